// Sharing units among machines that each have a least and a most number.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "problem/model/rules.hpp"

namespace evenspan {

/// Sets the shares of the machines in `free` so that they sum to `units`, or all to 0. Each share must rise
/// with `units`.
using Divider = std::function<void(std::span<const int> free, double units, std::vector<double>& shares)>;

/// The shares at the one level at which, each clamped to its machine's limits, they sum to `total`; or to
/// less, where the caps allow no more.
std::vector<double> divide_within(const AllowedUnits& allowed, double total, const Divider& divide);

/// The same for shares of all units in proportion to `weights`.
std::vector<double> scale_within(const AllowedUnits& allowed, std::span<const double> weights);

/// Whole units in proportion to `weights`, within the limits. The largest remainders round up, each less its
/// `handicaps` entry if there are any, and ties go to the lowest machine.
std::vector<double> round_within(const AllowedUnits& allowed, std::span<const double> weights,
                                 std::span<const double> handicaps = {});

bool keeps_within(const AllowedUnits& allowed, std::span<const double> units);

}  // namespace evenspan
