// Solving a group of machines again, with their units fixed, by beam search.
#pragma once

#include "base/numeric/random.hpp"
#include "problem/split/solution.hpp"
#include "solver/guide/guide.hpp"
#include "solver/search/beam.hpp"

namespace evenspan {

struct Repacking {
  std::vector<int> machines;
  double target;
  Work quota;  ///< For the beam.
};

/// Reassigns the group's tasks among its machines, aiming at the target under `units`.
/// Returns the whole new assignment, which may be worse, or none if the target is out of reach.
std::vector<int> repack(const Problem& problem, const Guide& guide, const std::vector<int>& assignment,
                        const std::vector<double>& units, const Repacking& job, Random& random,
                        Budget& budget);

}  // namespace evenspan
