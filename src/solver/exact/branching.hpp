// Splitting a node, guided by the dual's fractional schedule.
#pragma once

#include <array>

#include "solver/lagrangian/lagrangian.hpp"

namespace evenspan {

/// The dual's convex combination of columns, as fractions of tasks.
class FractionalSchedule {
 public:
  FractionalSchedule(const Problem& problem, const WarmStart& dual);

  double fraction(int task, int machine) const {
    return fractions_[static_cast<std::size_t>(machine) * tasks_ + task];
  }

  /// Each open task on the machine of the domain that has most of it.
  std::vector<int> round(const Domain& domain) const;

 private:
  int tasks_;
  std::vector<double> fractions_;
};

/// Each machine's units in the fractional schedule. Those of an orbit spread out over its columns'.
std::vector<double> likely_units(const Problem& problem, const WarmStart& dual);

/// Two ways for a schedule to go. The machines of an orbit can swap their whole work, and equal tasks their
/// places. So if any of the machines does a thing, then in some schedule as good the first one does.
struct Branch {
  using Rule = ProofStep::Rule;

  /// task: the first machine runs the first task; or no machine runs any of the tasks.
  /// more: the first machine has more units than the cut; or none has.
  /// exactly: the first machine has just that many whole units; or none has.
  Rule rule = Rule::task;
  Orbit machines;
  std::vector<int> tasks;
  double cut = 0;
  bool one_is_likelier = true;

  Domain one(const Problem& problem, Domain domain) const;
  Domain none(Domain domain) const;
};

/// The domain must have an open task.
Branch choose_branch(const Problem& problem, const Domain& domain, const WarmStart& dual,
                     const FractionalSchedule& fractional);
/// The same without prices: on the open task that takes longest at best, and its quickest machine.
Branch longest_task_branch(const Problem& problem, const Domain& domain);

}  // namespace evenspan
