// Looks for an assignment with  Σ_{i on k} p_ik <= 1  on every machine, for times p that are scaled to the
// target.
//
// The method is beam search. It places the tasks one by one, and keeps the partial assignments that are
// likeliest to be completed. That chance is estimated as a product over the machines, as if each took every
// remaining task independently, with the fraction that the guide gives it (completion_odds.hpp).
#pragma once

#include <vector>

#include "solver/guide/guide.hpp"

namespace evenspan {

/// `problem` has no b, and times scaled so that each capacity is 1; machine k's loads are multiples of
/// steps[k] where that is above 0. The quota sets the width. Returns the assignment that overruns least, or
/// none if time ran out.
std::vector<int> beam_search(const Problem& problem, const Guide& guide, const std::vector<double>& steps,
                             Work quota, std::uint64_t seed, Budget& budget);

}  // namespace evenspan
