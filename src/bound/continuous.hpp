// The value C of the continuous relaxation, proved from both sides. mix.hpp defines it.
#pragma once

#include <functional>

#include "bound/prices.hpp"
#include "model/problem.hpp"
#include "support/budget.hpp"

namespace evenspan {

struct ContinuousBound {
  Proof proof;               ///< Its target is at most C, and its prices rule that out for both variants.
  double upper = kInfinity;  ///< At least C.
  MachinePrices machines{};  ///< Of one pattern for each. Empty if the method could not start.
  int rounds = 0;
  int steps = 0;
};

/// Ends once upper <= (1 + tolerance) lower. It depends on the instance and the tolerance alone, unless the
/// deadline ends it, or `hurry` does once there is a proof. Both sides are valid whenever it ends. `laid_out`
/// only saves memory.
ContinuousBound continuous_bound(const Instance& instance, double tolerance, const Deadline& deadline = {},
                                 const std::function<bool()>& hurry = {}, const Problem* laid_out = nullptr);

}  // namespace evenspan
