// Large-neighbourhood search: repacks group after group of machines around one that ends too late.
#pragma once

#include "model/random.hpp"
#include "search/anneal.hpp"

namespace evenspan {

struct Regrouping {
  int machines;  ///< In each group.
  Work quota;    ///< For each group's beam.
};

/// Runs until the budget is spent, and returns the schedule that it ended on, no worse than `start`.
Solution regroup(const Problem& problem, const Relaxation& guide, Solution start, Aim aim,
                 const Regrouping& shape, Random& random, Budget& budget);

}  // namespace evenspan
