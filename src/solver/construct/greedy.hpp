// A fast construction that heeds each machine's own times.
#pragma once

#include <vector>

#include "base/system/budget.hpp"

namespace evenspan {

/// Takes the tasks by falling shortest time under the equal split. Each goes where its finishing time,
/// plus a charge for the time that it wastes there, is least. Past the deadline, the rest are dealt round.
std::vector<int> greedy_assignment(const Instance& instance, const Deadline& deadline = {});

}  // namespace evenspan
