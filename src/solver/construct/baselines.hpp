// The standard mapping heuristics for unrelated machines, on the times under the equal split.
#pragma once

#include <vector>

#include "base/system/budget.hpp"

namespace evenspan {

/// Each step gives one task the machine that would complete it first. The rules differ in which task.
enum class Baseline {
  mct,        ///< The next in the instance's order.
  min_min,    ///< The one that would end first.
  max_min,    ///< The one that would end last.
  sufferage,  ///< The one that would end most later on its second-best machine.
};

/// Ties go to the lowest task, and then to the lowest machine. Past the deadline, the rest go as in mct.
std::vector<int> baseline_assignment(const Instance& instance, Baseline rule, const Deadline& deadline);

}  // namespace evenspan
