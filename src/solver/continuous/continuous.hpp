// The value C of the continuous relaxation, proved from both sides.
//
// The problem. A pattern of a machine is a real number of units u, within its limits, with a fraction
// 0 <= x_i <= 1 of each task, such that Σ x_i (a_i + b_i / u) <= T. C is the least T at which each machine
// can mix its patterns, with weights w that sum to 1, so that every task is covered once and the mean units
// sum to at most N. With a price π_i for each task and μ for a unit, its Lagrangian dual is
//
//   D(π, μ; T) = Σ π_i - μ N - Σ_machines max_u (K(u) - μ u),
//   K(u) = min_λ  λ T + Σ_i max(0, π_i - λ (a_i + b_i / u)),
//
// where K is a fractional knapsack and λ is its rate, the price of its time. D > 0 proves that C > T.
//
// The method is dual smoothing (Nesterov, 2005), followed to zero temperature by an inexact Newton method
// with conjugate gradients. Each machine has a few patterns with given units, and at a temperature τ:
//
// - max(0, ·) is rounded over a width of τ s_i, where the scale s_i is about the task's price. Its slope is
//   the fraction x_i, so only the pairs within that width of their price are split (knapsacks.hpp).
// - The maximum over u becomes a soft maximum over the patterns at a temperature θ, whose slopes are the
//   weights. θ is in proportion to τ.
// - λ and μ stay above 0 by barriers ε² / (λ T) and ε² / (μ N), with ε in proportion to τ.
// - A pattern is elastic: the part g of it may move to the units u* = √(λ B / μ) at which one more unit saves
//   just its price, as if its sum of b stayed B. So it follows T and μ without a new pattern for each move.
//
// Each round then does this (continuous.cpp):
//
// 1. Newton's method finds the prices and the T at which the smoothed D's gradient vanishes: there the
//    mix covers each task once (newton.hpp). It never forms a matrix (smoothed_dual.hpp), and so a step costs
//    in proportion to the pairs, whatever the instance's shape.
// 2. Near the end, the mix is mended to a true cover, which bounds C from above (cover.hpp).
// 3. The prices move along their tangent in τ, to a lower temperature.
// 4. There the true D is bounded over all real u, which bounds C from below and names the next patterns
//    (envelope.hpp).
//
// Only steps 2 and 4 are proofs. The rest may be as inexact as it likes.
#pragma once

#include <functional>

#include "base/system/budget.hpp"
#include "problem/model/prices.hpp"
#include "problem/model/problem.hpp"

namespace evenspan {

/// The mean of each machine's patterns.
struct Cover {
  std::vector<double> fractions;  ///< Task by task. Each task's sum to 1.
  std::vector<double> units;
};

struct ContinuousBound {
  Proof proof;               ///< Its target is at most C, and its prices rule that out for both variants.
  double upper = kInfinity;  ///< At least C.
  MachineRates machines{};   ///< Of one pattern for each. Empty without a proof.
  int rounds = 0;
  int steps = 0;
  std::function<Cover()> cover{};  ///< Of the mix that ends by `upper`, if there is one and it was kept.
};

/// Ends once upper <= (1 + tolerance) lower. It depends on the instance and the tolerance alone, unless the
/// deadline ends it, or `hurry` does once there is a proof. Both sides are valid whenever it ends. `laid_out`
/// only saves memory.
ContinuousBound continuous_bound(const Instance& instance, double tolerance, const Deadline& deadline = {},
                                 const std::function<bool()>& hurry = {}, const Problem* laid_out = nullptr,
                                 bool keep_cover = false);

}  // namespace evenspan
