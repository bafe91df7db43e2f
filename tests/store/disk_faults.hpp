// Makes this process's changes to files fail on request, by standing in for the C library's calls.
#pragma once

namespace disk {

enum class Fault {
  none,
  kill,  ///< A write is torn, and nothing changes after it. To the files, that is the same as the process's
         ///< death.
  full,  ///< A write is torn, and later ones fail. Files can still be renamed, cut and removed.
};

/// The fault strikes after this many more changes.
void arm(Fault fault, int changes);
/// Returns whether it struck.
bool disarm();

}  // namespace disk
