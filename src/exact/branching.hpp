// Splitting a node, guided by the dual's fractional schedule.
#pragma once

#include <array>

#include "bound/lagrangian.hpp"

namespace evenspan {

/// The dual's convex combination of columns, as fractions of tasks and mean units.
class FractionalSchedule {
 public:
  FractionalSchedule(const Problem& problem, const LagrangianDual& dual);

  double fraction(int task, int machine) const {
    return fractions_[static_cast<std::size_t>(machine) * tasks_ + task];
  }

  /// Each open task on the machine of the domain that has most of it.
  std::vector<int> round(const Domain& domain) const;

 private:
  int tasks_;
  std::vector<double> fractions_;
};

std::vector<double> mean_units(const LagrangianDual& dual);

/// Two domains, the likelier first, that between them hold every schedule of `domain` or a mirror image of
/// it. The domain must have an open task.
std::array<Domain, 2> branch(const Problem& problem, const Domain& domain, const LagrangianDual& dual,
                             const FractionalSchedule& fractional, const std::vector<int>& twins);

}  // namespace evenspan
