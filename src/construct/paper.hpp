// The assignments of Buchalski's heuristic and of its LPT baseline.
#pragma once

#include <vector>

#include "evenspan/instance.hpp"

namespace evenspan {

/// Steps 1-3. Times are scaled to N a + m b, which is exact on whole numbers, so that ties are real.
struct TaskList {
  explicit TaskList(const Instance& instance);

  std::vector<int> order;  ///< List L: by falling mean time under the equal split.
  double total = 0;        ///< The scaled times of all pairs, which is m² T_avg.
};

/// Steps 4-6.
std::vector<int> paper_assignment(const Instance& instance, const TaskList& list);

/// Step 6 on the whole of L.
std::vector<int> lpt_assignment(const Instance& instance, const TaskList& list);

}  // namespace evenspan
