// The best splits of a fixed assignment.
#pragma once

#include "model/loads.hpp"

namespace evenspan {

struct BestSplit {
  std::vector<double> units;
  double makespan = 0;
};

/// Lemma 1's F(Z), to machine precision.
double lemma1_time(const Loads& loads, double units);

/// Lemma 1's shares. They sum to at most `units`, and machines without parallel work get none.
BestSplit lemma1_split(const Loads& loads, double units);

/// The exact best split into whole units, at least one each. Its cost does not grow with `units`.
BestSplit best_whole_split(const Loads& loads, double units);

inline BestSplit best_split(const Loads& loads, double units, bool divisible) {
  return divisible ? lemma1_split(loads, units) : best_whole_split(loads, units);
}

}  // namespace evenspan
