// The bound with real units and fractional knapsacks.
#pragma once

#include "bound/pricer.hpp"
#include "bound/relaxation.hpp"

namespace evenspan {

/// Prices under which no schedule ends by the target. Without prices, nothing is proved.
struct Proof {
  double target = 0;
  Prices prices;
};

/// The relaxation from which the bounds and the search start.
Relaxation root_relaxation(const Problem& problem, Budget& budget);

/// Task prices from machine prices: each task at its least cost.
Prices prices_of(const Problem& problem, const Relaxation& relaxation);

/// Valid for both variants, whenever the budget stops it.
Proof continuous_proof(const Problem& problem, const Relaxation& relaxation, Budget& budget);

/// The time of the longest task on its fastest machine with every unit that it could have.
Proof longest_task_proof(const Problem& problem);

}  // namespace evenspan
