// The bounds that one pass over the times, and a sort, give. Each is a set of prices, so the checker needs no
// rule for it.
//
// Let t_i be the least over the machines of a + b / u, at speed 1 and with as many units as any copy can
// have.
//
//   Pigeonhole:        the least k + 1 of the k m + 1    π = 1 for those k m + 1, of which a machine
//                      highest t_i, over the top speed   holds at most k. With k = 0, the longest task.
//   The mean load:     Σ t_i / Σ speeds                π_i = t_i, and a machine earns at most speed · T
//   The work per unit: Σ min_k b_ik / N                π_i = min_k b_ik and μ = T, since B_k <= T u_k
#pragma once

#include "problem/model/prices.hpp"
#include "problem/model/problem.hpp"

namespace evenspan {

/// The highest of the three. Its target is 0 if all are. Without `sorting`, k is 0.
Proof elementary_proof(const Instance& instance, bool divisible, bool sorting);

/// The mean load of a list, which is also the value of its continuous relaxation.
double mean_load(const DurationList& list);

}  // namespace evenspan
