// What this build is, for the records that it writes.
#pragma once

#include <string>

namespace evenspan {

/// Raise this with any change that alters a study's rows under a work budget, so that a study which several
/// builds made says that their results may differ. tests/program/test_study.py notices a forgotten raise.
inline constexpr int kResultsRevision = 13;

/// The git commit of the sources, or "unknown".
std::string commit();

}  // namespace evenspan
