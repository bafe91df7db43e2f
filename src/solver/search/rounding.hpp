// From the relaxation to a schedule.
#pragma once

#include <span>
#include <vector>

#include "solver/guide/guide.hpp"

namespace evenspan {

/// The relaxation solved again for the nearest units that the variant allows.
Guide with_allowed_units(const Problem& problem, Guide guide, Budget& budget);

/// Follows the relaxation's fractions: each task goes to the one of its machines that is most behind its
/// fraction.
std::vector<int> round_guide(const Problem& problem, const Guide& guide, std::uint64_t seed, Budget& budget);

}  // namespace evenspan
