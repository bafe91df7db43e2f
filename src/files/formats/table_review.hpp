// Finds the rows and columns of numbers that are no task and no machine: sums, counters, weights.
#pragma once

#include "base/text/text.hpp"

namespace evenspan {

/// A table's times, and where the file has each task and each machine.
struct TimesTable {
  InstanceData data;
  std::vector<const char*> task_places;
  std::vector<const char*> machine_places;
  bool rows_are_machines = false;
  /// What --columns calls each machine, where they are columns without a header.
  std::vector<std::string> machine_numbers{};
};

/// Drops, with a warning, what is certainly a summary of the rest. Throws InputError for what is likely no
/// machine, unless --columns chose it.
void review_table(const Text& text, const ReadOptions& options, TimesTable& table);

}  // namespace evenspan
