#include "problem/verify/earnings.hpp"

#include <algorithm>
#include <cmath>

namespace evenspan::plain {
namespace {

// These steer the work, and have no bearing on what is proved.
constexpr double kNarrow = 1.0 / 16;  // Of the mean price: what the units of a narrow range cost.
constexpr double kSharp = 1e-9;       // Of the mean price: the slack in sharpening.
constexpr double kLeastUnits = 1e-60;
constexpr std::size_t kFewRanges = 24;
constexpr int kMostSharpened = 400;

}  // namespace

Earnings::Earnings(Market& market, const Machine& machine)
    : market_(&market),
      index_(machine.index),
      tasks_(machine.open),
      a_(machine.a),
      b_(machine.b),
      uses_units_(machine.b > 0) {
  for (const int task : tasks_) uses_units_ |= market.claim.instance.b(task, index_) > 0;
  for (const Span& units : machine.units) ranges_.push_back({units, kEndless});
}

double Earnings::upper() const {
  double most = -kEndless;
  for (const Range& range : ranges_) most = std::max(most, range.upper);
  return most;
}

/// Times are multiplied by the units, which keeps whole numbers whole.
Item Earnings::item(int task, double units) const {
  const Instance& instance = market_->claim.instance;
  return {market_->task_prices[task],
          instance.a(task, index_) * (uses_units_ ? units : 1) + instance.b(task, index_)};
}

double Earnings::room(double units) const {
  return (market_->claim.target - a_) * (uses_units_ ? units : 1) - b_;
}

Knapsack Earnings::knapsack(double units) const {
  std::vector<Item> items;
  items.reserve(tasks_.size());
  for (const int task : tasks_) items.push_back(item(task, units));
  market_->steps -= 20 + 5 * static_cast<double>(tasks_.size());
  return {std::move(items), room(units)};
}

/// With a fixed rate on a u + b <= T u, the knapsack's bound is convex in u. So is that less μ u, and then
/// the ends of a range bound all of it. Likewise in 1 / u, with a rate on a + b / u <= T, except that the
/// chord less μ u may peak inside. A room below 0 is raised to 0, which keeps both convex.
double Earnings::convex_bound(Span units, double rate) const {
  const Instance& instance = market_->claim.instance;
  const double top_room = room(units.high);
  const auto relaxed = [&](double own_rate, double x, double y) {
    double total = own_rate * std::max(0.0, (market_->claim.target - a_) * x - b_ * y);
    for (const int i : tasks_) {
      if (item(i, units.high).weight > top_room) continue;
      total += std::max(
          0.0, market_->task_prices[i] - own_rate * (instance.a(i, index_) * x + instance.b(i, index_) * y));
    }
    return total * (1 + static_cast<double>(tasks_.size() + 16) * kEpsilon);
  };
  const double price = market_->unit_price;
  const auto [low, high] = units;
  const double by_units =
      std::max(relaxed(rate, low, 1) - price * low, relaxed(rate, high, 1) - price * high);
  if (low < kLeastUnits || high < low * (1 + 1e-4)) return by_units;
  const double at_high = relaxed(rate * high, 1, 1 / high);
  const double slope =
      std::max(0.0, at_high - relaxed(rate * high, 1, 1 / low)) * (low * high / (high - low));
  const double peak = std::clamp(std::sqrt(slope / price), low, high);
  return std::min(by_units, at_high - slope * ((high - peak) / (peak * high)) - price * peak);
}

/// What the units at the top of the range cost more than those at its bottom, if they are of any use.
double Earnings::doubt(const Range& range) const {
  return uses_units_ ? market_->unit_price * (range.units.high - range.units.low) : 0;
}

/// K rises with u, so the top of a range bounds it all.
void Earnings::relax(Range& range) {
  const double price = market_->unit_price;
  const auto [low, high] = range.units;
  if (room(high) < 0) {
    range.upper = range.relaxed = -kEndless;
    return;
  }
  const Knapsack top = knapsack(high);
  lower_ = std::max(lower_, earned_ + top.greedy() - price * low - doubt(range));
  range.rate = top.rate();
  range.relaxed = earned_ + top.fractional() - price * low;
  fractional_lower_ = std::max(fractional_lower_, range.relaxed - doubt(range));
  range.upper = std::min(range.upper, earned_ + market_->whole(top.fractional()) - price * low);
  if (doubt(range) > 0) range.upper = std::min(range.upper, earned_ + convex_bound(range.units, top.rate()));
}

void Earnings::solve(Range& range, double floor, double slack) {
  const double price = market_->unit_price;
  const double least = floor - earned_ + price * range.units.low;
  const Knapsack top = knapsack(range.units.high);
  // Where profits are whole, only a packing that is better by a whole quantum matters.
  const double step = market_->quantum - 4 * (top.margin() + market_->error());
  const bool stepped = step > market_->quantum / 2 && step > slack;
  const auto [found, upper] = top.best(stepped ? market_->whole(least) : least, stepped ? step : slack,
                                       market_->steps, !range.solved);
  if (found > least) lower_ = std::max(lower_, earned_ + found - price * range.units.low - doubt(range));
  range.upper = std::min(range.upper, earned_ + market_->whole(upper) - price * range.units.low);
  range.solved = true;
}

void Earnings::split(std::size_t place) {
  const auto [low, high] = ranges_[place].units;
  const bool divisible = market_->claim.divisible;
  double middle = std::clamp(low > 0 ? std::sqrt(low * high) : high / 4, low, high);
  if (!divisible) middle = std::min(std::floor(middle), high - 1);
  ranges_.push_back({{divisible ? middle : middle + 1, high}, ranges_[place].upper});
  ranges_[place] = {{low, middle}, ranges_[place].upper};
  relax(ranges_[place]);
  relax(ranges_.back());
}

void Earnings::refine(double slack, bool fractional) {
  market_->steps -= 10 + static_cast<double>(ranges_.size());
  if (ranges_.empty()) return;
  const auto top = std::ranges::max_element(ranges_, {}, &Range::upper);
  if (top->relaxed == kEndless) return relax(*top);
  // The 0/1 knapsack is dear. It pays on a range whose units cost little beside what is in doubt, or where
  // the fractional one has needed many ranges.
  const double cost = doubt(*top);
  const bool many = ranges_.size() > kFewRanges + tasks_.size() / kFewRanges;
  const bool narrow = cost <= kNarrow * market_->mean_price && (many || cost <= (top->relaxed - lower_) / 4);
  if (cost == 0 || top->units.high < kLeastUnits || (narrow && !fractional && !top->solved))
    return solve(*top, lower_, slack);
  split(top - ranges_.begin());
}

void Earnings::sharpen(double floor, double part) {
  for (std::size_t place = 0;
       place < std::min<std::size_t>(ranges_.size(), kMostSharpened) && market_->steps >= 0;) {
    Range& range = ranges_[place];
    const bool narrow = doubt(range) <= part * kNarrow * market_->mean_price;
    if (range.upper <= floor || (range.solved && narrow)) {
      ++place;
    } else if (range.relaxed == kEndless) {
      relax(range);
    } else if (narrow) {
      solve(range, floor, kSharp * market_->mean_price);
    } else {
      split(place);
    }
  }
}

double Earnings::bound_taking(const Range& range, int task) const {
  const auto [profit, weight] = item(task, range.units.high);
  if (weight > room(range.units.high)) return -kEndless;
  return std::min(range.upper,
                  range.relaxed + std::min(0.0, profit - range.rate * weight * (1 - 4 * kEpsilon)));
}

double Earnings::bound_leaving(const Range& range, int task) const {
  const auto [profit, weight] = item(task, range.units.high);
  if (weight > room(range.units.high)) return range.upper;
  return std::min(range.upper, range.relaxed - std::max(0.0, profit - range.rate * weight));
}

double Earnings::upper_taking(int task) const {
  double most = -kEndless;
  for (const Range& range : ranges_) most = std::max(most, bound_taking(range, task));
  return most;
}

double Earnings::upper_leaving(int task) const {
  double most = -kEndless;
  for (const Range& range : ranges_) most = std::max(most, bound_leaving(range, task));
  return most;
}

/// A copy that keeps only the upper bounds.
Earnings Earnings::changed() const {
  Earnings copy = *this;
  copy.lower_ = copy.fractional_lower_ = -kEndless;
  for (Range& range : copy.ranges_) range = {range.units, range.upper};
  return copy;
}

Earnings Earnings::taking(int task) const {
  Earnings copy = changed();
  for (std::size_t j = 0; j < ranges_.size(); ++j) copy.ranges_[j].upper = bound_taking(ranges_[j], task);
  std::erase(copy.tasks_, task);
  copy.a_ += market_->claim.instance.a(task, index_);
  copy.b_ += market_->claim.instance.b(task, index_);
  copy.earned_ += market_->task_prices[task];
  return copy;
}

Earnings Earnings::leaving(int task) const {
  Earnings copy = changed();
  for (std::size_t j = 0; j < ranges_.size(); ++j) copy.ranges_[j].upper = bound_leaving(ranges_[j], task);
  std::erase(copy.tasks_, task);
  return copy;
}

Earnings Earnings::within(Span span) const {
  Earnings copy = changed();
  for (Range& range : copy.ranges_)
    range.units = {std::max(range.units.low, span.low), std::min(range.units.high, span.high)};
  std::erase_if(copy.ranges_, [](const Range& range) { return range.units.low > range.units.high; });
  return copy;
}

}  // namespace evenspan::plain
