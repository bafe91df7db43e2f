// What this build is, for the records that it writes.
#pragma once

#include <string>

namespace evenspan {

/// Raise this with any change that alters a study's rows under a work budget. A study is only
/// resumed by a build with the same value; tests/program/test_study.py notices a forgotten raise.
inline constexpr int kResultsRevision = 2;

/// The git commit of the sources, or "unknown".
std::string commit();

}  // namespace evenspan
