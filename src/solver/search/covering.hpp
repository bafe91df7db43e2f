// Looks for a schedule that ends by a target T, as a set covering problem. Each machine holds one column: a
// set S of tasks, and the least units u with which they end by T. The columns are a schedule once they cover
// every task and their units sum to at most N.
//
// The method is local search on the augmented Lagrangian of that problem. With a price π_i for each task, μ
// for a unit, and the number c_i of columns that hold task i, it maximises
//
//   Σ_k (Σ_{i in S_k} π_i - μ u_k) - ρ Σ_i |c_i - 1| - ρ' max(0, Σ_k u_k - N)
//
// by Metropolis moves on one column at a time. A task with c_i ≠ 1 is a defect. A column that takes an
// uncovered task and drops another passes the defect on at no penalty, so a defect walks along an ejection
// chain of any length until it meets its opposite. The prices follow the subgradient, 1 - c_i. The penalty ρ,
// and the temperature with it, follows the number of defects so that there are always a few.
#pragma once

#include "base/numeric/random.hpp"
#include "solver/search/anneal.hpp"

namespace evenspan {

struct CoverPrices {
  std::vector<double> tasks;  ///< Empty to start from the guide's.
  double unit = 0;
  double penalty = 0;
};

/// Spends the budget, unless it reaches the floor first, and leaves the prices as it has learnt them. The
/// result is empty unless it beats `start`.
Solution search_covers(const Problem& problem, const Guide& guide, const Solution& start, Aim aim,
                       CoverPrices& prices, Random& random, Budget& budget);

}  // namespace evenspan
