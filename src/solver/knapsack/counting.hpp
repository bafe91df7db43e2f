// A knapsack's bound from the number of its items (Martello and Toth, 1997). Where weights are nearly equal,
// most of the fractional bound's excess is its fraction of an item, which no search among the items removes.
//
// If the fractional packing has between c and c + 1 items, a real one has at most c or at least c + 1. Charge
// each item a fee ν, with ν >= 0 and k = c on the first side, and ν <= 0 and k = c + 1 on the second. On its
// side a packing has ν (k - count) >= 0, so for any rate r >= 0 it is worth at most
//
//   U(ν) = ν k + r capacity + Σ max(0, p_j - ν - r w_j).
//
// At the break ratio of the profits p - ν, U is convex in ν, and its slope is k less the fractional count.
// The method is Kelley's cutting planes on ν.
#pragma once

#include "solver/knapsack/knapsack.hpp"

namespace evenspan {

/// Lowers the packing's upper bound by that, and looks for a better packing near each side's fractional one.
/// Returns its work, beside the solver's own.
Work improve_by_counting(const Knapsack& knapsack, const PackingGoal& goal, KnapsackSolver& solver,
                         Packing& packing, std::vector<int>& chosen);

}  // namespace evenspan
