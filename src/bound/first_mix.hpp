// The patterns and prices from which the continuous relaxation is solved.
#pragma once

#include "bound/mix.hpp"
#include "support/budget.hpp"

namespace evenspan {

/// Whether the instance is large enough for the smoothed linear relaxation to pay as a start.
bool starts_warm(const Instance& instance);

/// Gives the mix patterns, prices and a target, but no pairs. Returns how much more a task costs on its
/// second machine than on its first, on average and as a fraction; or nothing if every task takes no time
/// somewhere, or time ran out.
/// Equal rates suit instances where some machines are of no use, since their times are of another order.
std::optional<double> start_mix(Mix& mix, bool equal_rates, const Deadline& deadline);

}  // namespace evenspan
