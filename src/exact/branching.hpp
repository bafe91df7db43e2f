// Splitting a node, guided by the dual's fractional schedule.
#pragma once

#include <array>

#include "bound/dual.hpp"

namespace evenspan {

/// The dual's convex combination of columns, as shares of tasks and mean units.
class Blend {
 public:
  Blend(const Problem& problem, const Dual& dual);

  double share(int task, int machine) const {
    return shares_[static_cast<std::size_t>(machine) * tasks_ + task];
  }

  /// Each open task on the machine of the domain that has most of it.
  std::vector<int> round(const Domain& domain) const;

 private:
  int tasks_;
  std::vector<double> shares_;
};

std::vector<double> mean_units(const Dual& dual);

/// Two domains, the likelier first, that between them hold every schedule of `domain` or a mirror image of
/// it. The domain must have an open task.
std::array<Domain, 2> branch(const Problem& problem, const Domain& domain, const Dual& dual,
                             const Blend& blend, const std::vector<int>& twins);

}  // namespace evenspan
