// A few plain exchanges that shorten a schedule, where a search would cost too much.
#pragma once

#include "base/system/budget.hpp"
#include "problem/split/solution.hpp"

namespace evenspan {

/// Each exchange relieves the last machine to finish, and is followed by the best split.
Solution descend(const Instance& instance, bool divisible, std::vector<int> start, int most_exchanges,
                 Budget& budget);

}  // namespace evenspan
