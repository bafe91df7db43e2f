#include "problem/verify/knapsack.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace evenspan::plain {
namespace {

constexpr std::size_t kMostStates = 4'000'000;
constexpr std::size_t kManyStates = 500;
constexpr int kHalvings = 24;
constexpr double kMostFee = 256;  // Times the highest profit.
constexpr double kExactlyWhole = 1e15;

/// Whole weights cannot fill more of the capacity than a multiple of their common divisor.
double usable_capacity(const std::vector<Item>& items, double capacity) {
  if (!(capacity < kExactlyWhole)) return capacity;
  long long divisor = 0;
  for (const Item& item : items) {
    const auto whole = static_cast<long long>(item.weight);
    if (static_cast<double>(whole) != item.weight) return capacity;
    if (divisor != 1) divisor = std::gcd(divisor, whole);
  }
  const auto room = static_cast<long long>(capacity);
  return divisor > 0 ? static_cast<double>(room - room % divisor) : capacity;
}

}  // namespace

Knapsack::Knapsack(std::vector<Item> items, double capacity) : items_(std::move(items)) {
  std::erase_if(items_, [&](const Item& item) { return item.weight > capacity; });
  capacity_ = usable_capacity(items_, capacity);
  std::vector<std::pair<double, Item>> rated;
  rated.reserve(items_.size());
  for (const Item& item : items_) {
    if (item.profit > 0) rated.emplace_back(item.weight > 0 ? item.profit / item.weight : kEndless, item);
  }
  std::ranges::sort(rated, [](const auto& x, const auto& y) { return x.first > y.first; });
  items_.clear();
  double room = capacity_;
  for (const auto& [rate, item] : rated) {
    items_.push_back(item);
    if (item.weight <= room) {
      room -= item.weight;
      greedy_ += item.profit;
      ++greedy_count_;
    } else if (rate_ == 0) {
      rate_ = rate;
      fractional_count_ = greedy_count_ + room / item.weight;
    }
  }
  if (rate_ == 0) fractional_count_ = greedy_count_;
  // Weak duality: valid for any rate of 0 or more, however the order above was rounded.
  fractional_ = rate_ * capacity_;
  for (const Item& item : items_) fractional_ += std::max(0.0, item.profit - rate_ * item.weight);
  // A state below is the result of at most 2 count operations on sums of at most three times this bound.
  margin_ = 4 * static_cast<double>(items_.size() + 8) * kEpsilon * fractional_;
}

// Charge each item a fee. If that is above 0, a packing of at most `count` items is worth no more than its
// profits after the fee, plus `count` fees. If it is below 0, that holds for those of at least `count`. Any
// fee of the right sign gives a bound, and the best is where the fractional packing has just so many items.
Knapsack::Best Knapsack::on_side(double count, double sign, double enough, double& steps) const {
  Best best{greedy_, fractional()};
  const double highest = std::ranges::max(items_, {}, &Item::profit).profit;
  const auto size = static_cast<double>(items_.size());
  double low = 0;
  double high = kEndless;
  for (int halvings = 0; halvings < kHalvings && best.upper > enough && low < kMostFee * highest;) {
    const double fee = high < kEndless ? (low + high) / 2 : std::max(highest, 2 * low);
    std::vector<Item> items = items_;
    for (Item& item : items) item.profit -= sign * fee;
    const Knapsack charged(std::move(items), capacity_);
    const double error = 8 * kEpsilon * (charged.fractional() + (size + 1) * fee);
    best.upper = std::min(best.upper, charged.fractional() + sign * fee * count + error);
    best.found = std::max(best.found, charged.greedy_ + sign * fee * charged.greedy_count_);
    (sign * (charged.fractional_count_ - count) > 0 ? low : high) = fee;
    halvings += high < kEndless ? 1 : 0;
    steps -= 5 * size;
  }
  return best;
}

Knapsack::Best Knapsack::by_counting(double enough, double& steps) const {
  if (items_.empty()) return {0, fractional()};
  const double count = std::floor(fractional_count_);
  const Best fewer = on_side(count, 1, enough, steps);
  const Best more = on_side(count + 1, -1, std::max(enough, fewer.upper), steps);
  return {std::max(fewer.found, more.found), std::max(fewer.upper, more.upper)};
}

// No packing has two items that each weigh more than half the capacity. So it has none of them, or one and a
// packing of the room that this leaves.
Knapsack::Best Knapsack::by_long_items(double floor, double slack,
                                       double& steps) const {  // NOLINT(misc-no-recursion)
  std::vector<Item> shorter;
  std::vector<Item> longer;
  for (const Item& item : items_) (2 * item.weight > capacity_ ? longer : shorter).push_back(item);
  const Knapsack without(shorter, capacity_);
  Best all = without.best(floor, slack, steps);
  const double rate = shorter.empty() ? 0 : shorter[0].profit / shorter[0].weight;
  std::ranges::sort(longer, {}, [](const Item& item) { return std::pair(item.weight, -item.profit); });
  double dearest = 0;
  for (const Item& item : longer) {
    if (item.profit <= std::exchange(dearest, std::max(dearest, item.profit))) continue;
    const double room = capacity_ - item.weight;
    Best rest{0, rate * room};
    if (!(item.profit + rest.upper <= all.found + slack)) {
      steps -= 5 * static_cast<double>(shorter.size());
      if (steps < 0) return {all.found, fractional()};
      rest = Knapsack(shorter, room).best(all.found - item.profit, slack, steps);
    }
    all = {std::max(all.found, item.profit + rest.found),
           std::max(all.upper, item.profit + rest.upper + margin_)};
  }
  return all;
}

// Starts from the items that gain, and tries every set of changes to them, the cheapest first. A state is
// worth at most its profit plus rate times its room, and any further change takes at least the next one's
// loss off that.
Knapsack::Best Knapsack::best(double floor, double slack, double& steps,
                              bool may_count) const {  // NOLINT(misc-no-recursion)
  double best = std::max(floor, greedy_);
  std::vector<std::pair<double, Item>> changes;
  Item start{0, 0};
  double removable = 0;
  for (const Item& item : items_) {
    const double gain = item.profit - rate_ * item.weight;
    const bool in = gain > 0 && start.weight + item.weight <= capacity_;
    if (in) start = {start.profit + item.profit, start.weight + item.weight};
    const double loss = in ? gain : -gain;
    if (fractional_ - loss <= best + slack) continue;
    changes.emplace_back(loss, in ? Item{-item.profit, -item.weight} : item);
    removable += in ? item.weight : 0;
  }
  std::ranges::sort(changes, [](const auto& x, const auto& y) { return x.first < y.first; });
  best = std::max(best, start.profit);
  const bool start_is_long = std::ranges::any_of(items_, [&](const Item& item) {
    return 2 * item.weight > capacity_ && item.profit > rate_ * item.weight;
  });
  std::vector<Item> states{start};  // Undominated, by rising weight.
  std::vector<Item> changed;
  std::vector<Item> merged;
  for (const auto& [loss, change] : changes) {
    // An item that gains but had no room, by rounding, has a loss below 0. Nothing is dropped before it is
    // tried.
    std::erase_if(states, [&, least = loss](const Item& state) {
      return least >= 0 && state.profit + rate_ * (capacity_ - state.weight) - least <= best + slack;
    });
    if (states.empty()) break;
    steps -= 2 * static_cast<double>(states.size());
    if (steps < 0 || states.size() > kMostStates) return {best, fractional()};
    if (states.size() > kManyStates && std::exchange(may_count, false)) {
      const Best counted = by_counting(best + slack, steps);
      if (counted.upper - std::max(best, counted.found) < (fractional_ - best) / 2)
        return {std::max(best, counted.found), std::max(best, counted.upper)};
    }
    if (states.size() > kManyStates && start_is_long) return by_long_items(best, slack, steps);
    changed = states;
    for (Item& state : changed) state = {state.profit + change.profit, state.weight + change.weight};
    merged.resize(2 * states.size());
    std::ranges::merge(states, changed, merged.begin(), {}, &Item::weight, &Item::weight);
    removable += std::min(0.0, change.weight);
    states.clear();
    for (const Item& state : merged) {
      if (state.weight - removable > capacity_ * (1 + 4 * static_cast<double>(items_.size()) * kEpsilon))
        break;
      if (!states.empty() && state.profit <= states.back().profit) continue;
      states.push_back(state);
      if (state.weight <= capacity_) best = std::max(best, state.profit);
    }
  }
  return {best, best + slack + margin_};
}

}  // namespace evenspan::plain
