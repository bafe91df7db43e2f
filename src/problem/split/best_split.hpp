// The best split of a fixed assignment:  min max_k (A_k + B_k / u_k)  such that Σ u_k <= N, within the
// limits.
//
// For real units this is Buchalski's Lemma 1: the root F of Σ B_k / (F - A_k) = N, found by Newton's method.
// For whole units it is marginal allocation: from the real shares of N - m units, rounded down, each further
// unit goes to the machine that ends last.
#pragma once

#include "problem/model/loads.hpp"

namespace evenspan {

struct BestSplit {
  std::vector<double> units;
  double makespan = 0;
};

/// Lemma 1's F(Z), to machine precision.
double lemma1_time(const Instance& instance, const Loads& loads);

/// Lemma 1's shares. They sum to at most N, and machines without parallel work get their minimum.
BestSplit lemma1_split(const Instance& instance, const Loads& loads);

/// The exact best split into whole units, at least one each. Its cost does not grow with N.
BestSplit best_whole_split(const Instance& instance, const Loads& loads);

inline BestSplit best_split(const Instance& instance, const Loads& loads, bool divisible) {
  return divisible ? lemma1_split(instance, loads) : best_whole_split(instance, loads);
}

}  // namespace evenspan
