// What is still open at one node of the tree.
#pragma once

#include <vector>

#include "model/loads.hpp"
#include "model/problem.hpp"

namespace evenspan {

struct MachineDomain {
  std::vector<int> tasks;  ///< The open tasks that it may still take, rising.
  Load fixed;              ///< The tasks that it must take.
  double low = 0;          ///< Its units lie in [low, high].
  double high = 0;
};

struct Domain {
  static constexpr int kOpen = -1;

  std::vector<MachineDomain> machines;
  std::vector<int> owner;  ///< Each task's machine, or kOpen.

  /// Every task open on every machine.
  static Domain whole(const Problem& problem);

  void assign(const Problem& problem, int task, int machine);
  void forbid(int task, int machine);

  /// Draws the plain consequences for schedules that end by `target`. False if there is none.
  bool propagate(const Problem& problem, double target);

  std::size_t arcs() const;
};

}  // namespace evenspan
