// What is still open at one node of the tree.
#pragma once

#include <vector>

#include "problem/model/loads.hpp"
#include "problem/model/problem.hpp"

namespace evenspan {

struct MachineDomain {
  std::vector<int> tasks;  ///< The open tasks that it may still take, rising.
  Load fixed;              ///< The tasks that it must take.
  double low = 0;          ///< Its units lie in [low, high].
  double high = 0;
  std::vector<double> holes{};  ///< The whole numbers in that range that its units may not be, rising.

  /// The least allowed units from this many on, which may be above `high`.
  double units_from(double units) const;
  /// Takes one whole number out of the range.
  void bar_units(double units);
  /// Moves the ends off any holes.
  void trim_units();
};

struct Domain {
  static constexpr int kOpen = -1;

  std::vector<MachineDomain> machines;
  std::vector<int> owner;  ///< Each task's machine, or kOpen.

  /// Every pair open that is not barred.
  static Domain whole(const Problem& problem);

  void assign(const Problem& problem, int task, int machine);
  void forbid(int task, int machine);

  /// Draws the plain consequences for schedules that end by `target`. False if there is none.
  bool propagate(const Problem& problem, double target);

  std::size_t arcs() const;
};

/// A domain that waits on a stack. Like machines mostly have the same open tasks, so it holds those once for
/// each run of such machines.
class StoredDomain {
 public:
  explicit StoredDomain(Domain domain);

  Domain restored() const;
  /// About what it holds.
  std::size_t bytes() const;

 private:
  Domain domain_;
  std::vector<int> repeats_;  ///< The machines that have the tasks of the one before, rising.
};

}  // namespace evenspan
