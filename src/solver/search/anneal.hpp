// Simulated annealing over shifts, swaps and unit transfers, among each task's candidate machines.
#pragma once

#include "problem/split/solution.hpp"
#include "solver/guide/guide.hpp"

namespace evenspan {

struct Cooling {
  double hot;  ///< Temperatures, in the guide's costs.
  double cold;
  double soft;  ///< The stiffness of Chain's energy, first and last.
  double stiff;
  double least_reach = 0;  ///< Of the candidates, which otherwise narrow with the temperature.
};

/// Where a search should aim: between what is likely out of reach and the best makespan known.
struct Aim {
  double floor;  ///< A proved bound, at which the search may stop.
  double likely_floor;
  double record;
  double greed;  ///< The share of that distance to ask for; at least the next makespan that can occur.

  double target(const Problem& problem) const;
};

/// Spends `quota` of the budget, unless it reaches the floor first. The result is empty unless it beats
/// the record.
Solution anneal(const Problem& problem, const Guide& guide, const Solution& start, Aim aim,
                const Cooling& cooling, std::uint64_t seed, Work quota, Budget& budget);

}  // namespace evenspan
