#include "verify/knapsack.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace evenspan::plain {
namespace {

constexpr std::size_t kMostStates = 4'000'000;

/// Whole weights cannot fill more of the capacity than a multiple of their common divisor.
Real usable_capacity(const std::vector<Item>& items, Real capacity) {
  long long divisor = 0;
  for (const Item& item : items) {
    if (item.weight > 1e15L || item.weight != std::floor(item.weight)) return capacity;
    if (divisor != 1) divisor = std::gcd(divisor, static_cast<long long>(item.weight));
  }
  return divisor > 0 && capacity < 1e15L ? std::floor(capacity / divisor) * divisor : capacity;
}

}  // namespace

Knapsack::Knapsack(std::vector<Item> items, Real capacity) : items_(std::move(items)) {
  std::erase_if(items_, [&](const Item& item) { return item.profit <= 0 || item.weight > capacity; });
  capacity_ = usable_capacity(items_, capacity);
  std::vector<std::pair<Real, Item>> rated;
  rated.reserve(items_.size());
  for (const Item& item : items_)
    rated.emplace_back(item.weight > 0 ? item.profit / item.weight : HUGE_VALL, item);
  std::sort(rated.begin(), rated.end(), [](const auto& x, const auto& y) { return x.first > y.first; });
  Real room = capacity_;
  for (std::size_t j = 0; j < rated.size(); ++j) {
    const Item& item = items_[j] = rated[j].second;
    if (item.weight <= room) {
      room -= item.weight;
      greedy_ += item.profit;
    } else if (rate_ == 0) {
      rate_ = rated[j].first;
    }
  }
  // Weak duality: valid for any rate of 0 or more, however the order above was rounded.
  fractional_ = rate_ * capacity_;
  for (const Item& item : items_) fractional_ += std::max<Real>(0, item.profit - rate_ * item.weight);
}

Real Knapsack::best(Real floor, Real slack, double& steps) const {
  Real best = std::max(floor, greedy_);
  // Going against the sign of an item's gain lowers the fractional bound by that gain, which settles most.
  std::vector<Item> open;
  Item settled{0, 0};
  for (const Item& item : items_) {
    const Real gain = item.profit - rate_ * item.weight;
    if (fractional_ - std::abs(gain) > best + slack) {
      open.push_back(item);
    } else if (gain > 0) {
      settled = {settled.profit + item.profit, settled.weight + item.weight};
    }
  }
  std::vector<Item> before(1, {0, 0});  // The sums of the first j open items.
  for (const Item& item : open)
    before.push_back({before.back().profit + item.profit, before.back().weight + item.weight});

  // The undominated packings of the items so far, by rising weight.
  std::vector<Item> states(settled.weight <= capacity_ ? 1 : 0, settled);
  std::vector<Item> merged;
  for (std::size_t j = 0; j < open.size() && steps >= 0; ++j) {
    merged = states;
    for (const Item& state : states) {
      if (state.weight + open[j].weight <= capacity_)
        merged.push_back({state.profit + open[j].profit, state.weight + open[j].weight});
    }
    std::inplace_merge(merged.begin(), merged.begin() + std::ssize(states), merged.end(),
                       [](const Item& x, const Item& y) { return x.weight < y.weight; });
    states.clear();
    Real highest = -1;
    std::size_t end = open.size();
    for (const Item& state : merged) {
      if (state.profit <= highest) continue;
      highest = state.profit;
      // Fill up with the items after j in order: whole ones give a packing, and a part of the next a bound.
      const Real room = capacity_ - state.weight + before[j + 1].weight;
      while (end > j + 1 && before[end].weight > room) --end;
      const Real whole = state.profit + before[end].profit - before[j + 1].profit;
      best = std::max(best, whole);
      const Real part =
          end < open.size() ? (room - before[end].weight) * open[end].profit / open[end].weight : 0;
      if (whole + part > best + slack) states.push_back(state);
    }
    steps = states.size() > kMostStates ? -1 : steps - static_cast<double>(merged.size());
  }
  return open.empty() && !states.empty() ? std::max(best, settled.profit) : best;
}

}  // namespace evenspan::plain
