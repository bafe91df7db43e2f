#include "problem/split/within_limits.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace evenspan {
namespace {

/// Takes rounding errors off these machines' shares. No share loses more than its own last digits, since a
/// small one would otherwise pay for the rounding of a large one that is at its least.
void trim_to(const AllowedUnits& allowed, std::span<const int> machines, double units,
             std::vector<double>& shares) {
  for (double cut = 0x1p-52; cut <= 0x1p-46; cut *= 2) {
    double sum = 0;
    for (const int k : machines) sum += shares[k];
    if (sum <= units) return;
    for (const int k : machines) shares[k] = std::max(allowed.least(k), shares[k] * (1 - cut));
  }
}

}  // namespace

// Bitran and Hax's pegging: if the shares pass their caps by more than they miss their least, the level must
// rise, so those above stay at their caps. Otherwise it must fall, and those below stay at their least.
std::vector<double> divide_within(const AllowedUnits& allowed, double total, const Divider& divide) {
  std::vector<double> shares(allowed.machines());
  std::vector<int> free(shares.size());
  std::iota(free.begin(), free.end(), 0);
  for (double left = total; !free.empty();) {
    divide(free, left, shares);
    double excess = 0;
    for (const int k : free) excess += shares[k] - allowed.clamp(k, shares[k]);
    const auto peg = [&](int k) {
      if (excess > 0 ? shares[k] <= allowed.cap(k) : shares[k] >= allowed.least(k)) return false;
      left -= shares[k] = allowed.clamp(k, shares[k]);
      return true;
    };
    if (std::erase_if(free, peg) == 0) {
      trim_to(allowed, free, left, shares);
      break;
    }
    if (left <= 0) break;  // The free shares are too small to show in the sum, so they stand.
  }
  return shares;
}

std::vector<double> scale_within(const AllowedUnits& allowed, std::span<const double> weights) {
  return divide_within(allowed, allowed.total(),
                       [&](std::span<const int> free, double units, std::vector<double>& shares) {
                         double sum = 0;
                         for (const int k : free) sum += weights[k];
                         for (const int k : free) shares[k] = sum > 0 ? units * weights[k] / sum : 0;
                       });
}

std::vector<double> round_within(const AllowedUnits& allowed, std::span<const double> weights,
                                 std::span<const double> handicaps) {
  std::vector<double> units = scale_within(allowed, weights);
  std::vector<std::pair<double, int>> order;
  double left = allowed.total();
  for (int k = 0; k < allowed.machines(); ++k) {
    const double whole = std::floor(units[k]);
    if (whole < allowed.cap(k))
      order.emplace_back(whole - units[k] + (handicaps.empty() ? 0 : handicaps[k]), k);
    left -= units[k] = whole;
  }
  std::ranges::sort(order);
  for (const auto& [rank, k] : order) units[k] += left-- > 0 ? 1 : 0;
  return units;
}

bool keeps_within(const AllowedUnits& allowed, std::span<const double> units) {
  for (int k = 0; k < allowed.machines(); ++k) {
    if (units[k] != allowed.clamp(k, units[k])) return false;
  }
  return true;
}

}  // namespace evenspan
