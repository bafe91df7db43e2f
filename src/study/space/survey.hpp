// All that a report takes from a study's rows, in one scan.
#pragma once

#include "study/space/sample.hpp"
#include "study/summary/summary.hpp"

namespace evenspan {

struct Survey {
  Summary summary;
  Sample sample;  ///< Empty for a study without features.
};

/// If a method turns out to have no result at all, it is taken out of the scope's means and the rows are read
/// again. With a `metadata` path, each instance gets a line there.
Survey survey(Scope& scope, const Store& store, const Deadline& stop, const std::string& metadata = {});

/// From instance files, and folders of studies with features. Throws InputError.
std::vector<Mark> read_marks(const std::vector<std::string>& paths);

}  // namespace evenspan
