// A changed method must not pass as the old one. So before a study goes on, its own methods answer a few of
// the stored instances again.
#pragma once

#include "study/run/runner.hpp"
#include "study/store/manifest.hpp"

namespace evenspan {

/// Throws InputError if a method that repeats itself answers differently. Returns what study.json should
/// record.
std::vector<OwnRecord> check_same_methods(const Runner& runner, Manifest stored,
                                          std::vector<std::string>& warnings);

}  // namespace evenspan
