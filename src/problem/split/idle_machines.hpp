// Giving work to machines that a schedule leaves empty for no reason.
#pragma once

#include "problem/split/solution.hpp"

namespace evenspan {

/// Moves tasks from machines that have two or more to empty ones with the same times, as far as that does not
/// lengthen the schedule. It then has its best split. Returns whether anything moved.
bool use_idle_machines(const Instance& instance, bool divisible, Solution& solution);

}  // namespace evenspan
