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

/// The steps that can be switched. By default they are the paper's.
struct PaperSteps {
  enum class Fill { in_turn, round_robin, off };

  bool head = true;           ///< Step 4.
  Fill fill = Fill::in_turn;  ///< Step 5: each machine takes all that fit, or one in each round.
  bool earliest_end = false;  ///< Step 6: a task goes where it ends first, not where the load is least.
  bool equal = true;          ///< Whether step 11 counts the equal split.
};

/// Steps 4-6.
std::vector<int> paper_assignment(const Instance& instance, const TaskList& list, PaperSteps steps = {});

/// Step 6 on the whole of L.
std::vector<int> lpt_assignment(const Instance& instance, const TaskList& list);

}  // namespace evenspan
