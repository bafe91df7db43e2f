#include "split/within_limits.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace evenspan {
namespace {

/// Takes rounding errors off what the machines hold above their least.
void trim_to(const AllowedUnits& allowed, double total, std::vector<double>& shares) {
  for (double cut = 0x1p-52; std::accumulate(shares.begin(), shares.end(), 0.0) > total && cut <= 1;
       cut *= 2) {
    for (int k = 0; k < allowed.machines(); ++k) shares[k] -= cut * (shares[k] - allowed.least(k));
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
    // Nothing is left only if the free shares were too small to show in the sum, and then they stand.
    if (std::erase_if(free, peg) == 0 || left <= 0) break;
  }
  trim_to(allowed, total, shares);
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
