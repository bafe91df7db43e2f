// Large neighbourhood search: repacks group after group of machines around one that ends too late.
#pragma once

#include "base/numeric/random.hpp"
#include "solver/search/anneal.hpp"

namespace evenspan {

struct Neighbourhood {
  int machines;  ///< In each group.
  Work quota;    ///< For each group's beam.
};

/// Runs until the budget is spent, and returns the schedule that it ended on, no worse than `start`.
Solution search_neighbourhoods(const Problem& problem, const Guide& guide, Solution start, Aim aim,
                               const Neighbourhood& shape, Random& random, Budget& budget);

}  // namespace evenspan
