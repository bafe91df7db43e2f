#include "solver/lagrangian/pricer.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>

#include "solver/knapsack/knapsack.hpp"

namespace evenspan {
namespace {

struct PricingTuning {
  std::size_t most_kept_intervals = 40;  ///< With more, the next request starts from one interval again.
  int most_refinements = 400;            ///< For one request.
  int most_knapsacks = 24;               ///< In one interval.
  /// An interval is walked, not split, once its units cost this little. The dual keeps a task's mean price
  /// at 1.
  double leaf_cost = 0.1;
  double least_chord = 1e-6;     ///< A narrower interval, relative to its units, is bounded at its top alone.
  double widest_shape = 100;     ///< The shape of bound() is at most this times the mean units.
  double lasting_shortfall = 1;  ///< The part of an interval's shortfall that is expected again.
  double first_split = 4;        ///< An interval from 0 is cut at its top over this.
  Work polled_work = 1e5;        ///< A longer request looks at the clock.
};
constexpr PricingTuning kPricing;

}  // namespace

struct Pricer::Scratch {
  std::vector<double> prices;
  std::vector<double> weights;
  std::vector<double> ratios;
  std::vector<int> chosen;
  KnapsackSolver solver;
  Work work = 0;

  Work take_work() { return std::exchange(work, 0) + solver.take_work(); }
  bool exhausted(const PricingRequest& request) {
    work += solver.take_work();
    return work > request.most_work ||
           (work > kPricing.polled_work && request.deadline != nullptr && request.deadline->passed());
  }
};

Pricer::Scratch& Pricer::scratch() const {
  thread_local Scratch space;
  space.weights.resize(std::max<std::size_t>(space.weights.size(), items_.count));
  space.ratios.resize(space.weights.size());
  space.prices.resize(space.weights.size());
  return space;
}

Pricer::Pricer(const Problem& problem, int machine, const MachineDomain* domain)
    : problem_(&problem),
      domain_(domain),
      low_(problem.allowed().least(machine)),
      high_(problem.allowed().most(machine)),
      items_{nullptr, problem.a(machine), problem.b(machine), problem.tasks} {
  if (domain == nullptr) return;
  fixed_ = domain->fixed;
  low_ = domain->low;
  high_ = domain->high;
  times_.reserve(2 * domain->tasks.size());
  for (const int task : domain->tasks) times_.push_back(items_.a[task]);
  for (const int task : domain->tasks) times_.push_back(items_.b[task]);
  items_.count = static_cast<int>(domain->tasks.size());
}

void Pricer::pose(const Prices& prices, Scratch& space) {
  unit_price_ = prices.unit;
  items_.price = prices.tasks.data();
  if (domain_ == nullptr) return;
  for (int j = 0; j < items_.count; ++j) space.prices[j] = prices.tasks[domain_->tasks[j]];
  items_ = {space.prices.data(), times_.data(), times_.data() + items_.count, items_.count};
}

// Times the rate λ(u) = Λ u / (u + shape), each task's time and the capacity are linear in
// w = 1 / (u + shape). So the knapsack's bound is convex in w and lies below its chord c - s w, and
// c - s w - μ u peaks where u + shape = √(s / μ).
void Pricer::bound(Interval& interval, Scratch& space) const {
  const double low = std::max(interval.low, least_units_);
  const double high = std::max(interval.high, 1e-100);
  if (interval.high < low) {
    interval.upper = interval.relaxed = -kInfinity;
    return;
  }
  const bool chord = has_chord(low, high);
  const std::array<double, 2> inverse = {1 / high, chord ? 1 / low : 1 / high};
  const std::array<double, 2> rates = {interval.rate * taper(high),
                                       interval.rate * taper(chord ? low : high)};
  std::array<double, 2> gains{};
  kernel::gains(items_, rates.data(), inverse.data(), room(high), gains.data());
  space.work += 50 + 0.7 * items_.count;
  const double at_high = gains[0] + rates[0] * room(high);
  const double at_low = chord ? gains[1] + rates[1] * room(low) : at_high;
  double best = at_low - unit_price_ * low;
  if (at_high > at_low) {
    const double steepness = (at_high - at_low) * (low + shape_) * (high + shape_) / (high - low);
    const double peak = std::clamp(std::sqrt(steepness / unit_price_) - shape_, low, high);
    best = at_high - (at_high - at_low) * (high - peak) / (high - low) * (low + shape_) / (peak + shape_) -
           unit_price_ * peak;
  }
  interval.upper = interval.relaxed =
      best + problem_->rounding() * (std::abs(at_high) + std::abs(at_low) + unit_price_ * high);
}

bool Pricer::has_chord(double low, double high) const {
  return low > 0 && unit_price_ > 0 && high - low > kPricing.least_chord * high;
}

void Pricer::lay_intervals(double rate) {
  intervals_.assign(1, {low_, high_, rate});
  if (domain_ == nullptr) return;
  for (const double hole : domain_->holes) {
    intervals_.back().high = hole - 1;
    if (hole == intervals_.back().low) intervals_.pop_back();
    intervals_.push_back({hole + 1, high_, rate});
  }
}

// The bound is valid for any shape, and tight over wide intervals when it is b / a for the tasks that are
// packed.
void Pricer::fit_shape(Scratch& space) {
  const double units =
      std::max({least_units_, std::min(high_, problem_->units / problem_->machines), 1e-100});
  const double rate = break_ratio(units, 0, space);
  Load packed;
  for (int j = 0; j < items_.count; ++j) {
    if (space.ratios[j] >= rate && space.ratios[j] > 0)
      packed = {packed.a + items_.a[j], packed.b + items_.b[j]};
  }
  shape_ = packed.b > 0 ? std::min(packed.b / std::max(packed.a, 1e-200), kPricing.widest_shape * units) : 0;
  lay_intervals(rate / taper(units));
}

double Pricer::break_ratio(double units, double hint, Scratch& space) const {
  const double capacity = std::max(0.0, room(units));
  kernel::ratios(items_, 1, 1 / units, capacity, space.weights.data(), space.ratios.data());
  space.work += 40 + 1.2 * items_.count;
  return space.solver.break_ratio(
      {items_.price, space.weights.data(), space.ratios.data(), items_.count, capacity}, hint);
}

void Pricer::refresh(Interval& interval, Scratch& space) const {
  const double low = std::max(interval.low, least_units_);
  const double middle =
      std::max(low > 0 && unit_price_ > 0 ? std::sqrt(low * interval.high) : interval.high, 1e-100);
  const Interval before = interval;
  interval.rate = break_ratio(middle, interval.rate * taper(middle), space) / taper(middle);
  bound(interval, space);
  if (before.upper < interval.upper) interval = before;
  interval.fresh = true;
}

bool Pricer::is_leaf(const Interval& interval, double tolerance) const {
  return unit_price_ * (interval.high - interval.low) <= std::max(tolerance, kPricing.leaf_cost);
}

Pricer::Interval Pricer::split(Interval& interval) const {
  const double middle =
      interval.low > 0 ? std::sqrt(interval.low * interval.high) : interval.high / kPricing.first_split;
  interval.fresh = false;
  assert(interval.low < interval.high);
  Interval upper = interval;
  interval.high = problem_->divisible ? middle : std::clamp(std::floor(middle), interval.low, upper.high - 1);
  upper.low = problem_->divisible ? middle : interval.high + 1;
  return upper;
}

void Pricer::adopt(const std::vector<int>& chosen, double profit, double most_units,
                   PricingResult& result) const {
  Load load = fixed_;
  for (const int j : chosen) load = {load.a + items_.a[j], load.b + items_.b[j]};
  const double needed = std::min(most_units, units_needed(load, target_, problem_->divisible));
  const double units = domain_ != nullptr ? domain_->units_from(needed) : std::max(low_, needed);
  if (profit - unit_price_ * units <= result.earned) return;
  result.earned = profit - unit_price_ * units;
  result.improved = true;
  result.column.units = units;
  result.column.tasks = chosen;
  if (domain_ == nullptr) return;
  for (int& task : result.column.tasks) task = domain_->tasks[task];
}

// Walks down from the interval's top. K rises with u, so a knapsack at u also bounds all units below it, and
// the chain skips those that cost too much for that to matter.
void Pricer::settle(Interval& interval, const PricingRequest& request, PricingResult& result,
                    Scratch& space) const {
  const double low = std::max(interval.low, least_units_);
  const double quantum = problem_->divisible && problem_->uses_units() ? 0 : problem_->quantum();
  double upper = -kInfinity;
  double units = std::max(interval.high, 1e-100);
  for (int step = 1; units >= low; ++step) {
    // Weights a u + b are exact on whole numbers, where a + b / u are not.
    const double scale = problem_->uses_units() ? units : 1;
    double capacity = std::max(0.0, (target_ - fixed_.a) * scale - fixed_.b);
    const bool exact = quantum > 0 && target_ * scale < 0x1p48;
    if (exact) capacity = std::floor(capacity / quantum) * quantum;
    kernel::ratios(items_, scale, 1, capacity, space.weights.data(), space.ratios.data());
    space.work += 100 + 1.2 * items_.count;
    const PackingGoal goal{result.earned + unit_price_ * low, request.tolerance,
                           interval.rate * taper(units) / scale, exact ? quantum : 0, request.most_states};
    const Packing packing =
        space.solver.pack({items_.price, space.weights.data(), space.ratios.data(), items_.count, capacity},
                          goal, space.chosen);
    if (packing.profit > goal.floor) adopt(space.chosen, packing.profit, units, result);
    double next = -1;
    if (packing.profit > goal.floor && unit_price_ > 0 && step < kPricing.most_knapsacks &&
        !space.exhausted(request)) {
      next = (packing.profit - result.earned - request.tolerance) / unit_price_;
      next = problem_->divisible ? std::min(next, units * (1 - 1e-9)) : std::min(std::floor(next), units - 1);
    }
    if (next <= 0) next = -1;
    const double least_covered = std::max(low, problem_->divisible ? next : next + 1);
    upper = std::max(
        upper, packing.upper - unit_price_ * least_covered + problem_->rounding() * std::abs(packing.upper));
    units = next;
  }
  interval.upper = std::min(interval.upper, upper);
}

// Takes the highest interval one step further, until that one is close enough or settled.
void Pricer::refine(const PricingRequest& request, PricingResult& result, Scratch& space) {
  for (Interval& interval : intervals_) bound(interval, space);
  const double doubt = request.thorough ? 0 : kPricing.lasting_shortfall;
  const auto promise = [&](const Interval& interval) {
    return interval.upper - (interval.settled ? 0 : doubt * interval.shortfall);
  };
  for (int step = 0; step < kPricing.most_refinements; ++step) {
    Interval& interval = *std::ranges::max_element(intervals_, {}, promise);
    if (promise(interval) <= result.earned + request.tolerance || interval.settled) break;
    if (result.earned > -kInfinity && space.exhausted(request)) break;
    if (!interval.fresh) {
      refresh(interval, space);
    } else if (!is_leaf(interval, request.tolerance)) {
      Interval upper = split(interval);
      bound(interval, space);
      bound(upper, space);
      intervals_.push_back(upper);
    } else {
      settle(interval, request, result, space);
      interval.settled = true;
      interval.shortfall = interval.upper > -kInfinity ? interval.relaxed - interval.upper : 0;
    }
  }
}

PricingResult Pricer::price(const PricingRequest& request) {
  Scratch& space = scratch();
  pose(request.prices, space);
  target_ = request.target * (1 + problem_->rounding());
  least_units_ =
      domain_ != nullptr ? domain_->units_from(units_needed(fixed_, target_, problem_->divisible)) : low_;
  PricingResult result;
  result.earned = request.known;
  if (least_units_ > high_) return {-kInfinity, -kInfinity, false, {}, 0};
  if (items_.count == 0) {
    const double earned = -unit_price_ * least_units_;
    intervals_.assign(1, {least_units_, high_, 0, earned, earned});
    return {earned, earned, earned > request.known, {{}, least_units_}, 0};
  }
  if (intervals_.empty() && (!problem_->uses_units() || low_ == high_))
    intervals_.push_back({low_, high_, 0});

  if (intervals_.empty() || intervals_.size() > kPricing.most_kept_intervals) fit_shape(space);
  for (Interval& interval : intervals_) interval.fresh = interval.settled = false;
  refine(request, result, space);
  result.upper = std::ranges::max(intervals_, {}, &Interval::upper).upper;
  assert(request.prices.unit >= 0);  // Or more units would earn more, and no interval's bound would hold.
  assert(!result.improved || result.upper >= result.earned - 1e-9 * (1 + std::abs(result.earned)));
  result.work = 150 + space.take_work();
  return result;
}

ReducedCosts Pricer::reduced_costs(const Prices& prices, double upper, double allowance) {
  pose(prices, scratch());
  ReducedCosts costs{std::vector<double>(items_.count, kInfinity),
                     std::vector<double>(items_.count, kInfinity), kInfinity, 0};
  for (const Interval& interval : intervals_) {
    if (upper - interval.upper > allowance) continue;
    const double low = std::max(interval.low, least_units_);
    costs.low = std::min(costs.low, low);
    costs.high = std::max(costs.high, interval.high);
    const double least = std::max(0.0, upper - interval.upper);
    const double relaxed = upper - interval.relaxed;
    const double high = std::max(interval.high, 1e-100);
    const double other = has_chord(low, high) ? low : high;
    const double capacity = room(high);
    for (int j = 0; j < items_.count; ++j) {
      // A task's priced time is linear in w, so the interval's ends hold its extremes.
      const Load task{items_.a[j], items_.b[j]};
      const double shortest = task.time(high);
      const auto [cheapest, dearest] = std::minmax({shortest * taper(high), task.time(other) * taper(other)});
      const bool fits = shortest <= capacity;
      const double taking = relaxed + std::max(0.0, interval.rate * cheapest * (1 - 1e-12) - items_.price[j]);
      const double gain =
          shortest * (1 + 1e-15) <= capacity ? items_.price[j] - interval.rate * dearest * (1 + 1e-12) : 0;
      if (fits) costs.taking[j] = std::min(costs.taking[j], std::max(least, taking));
      costs.leaving[j] = std::min(costs.leaving[j], std::max(least, relaxed + std::max(0.0, gain)));
    }
  }
  return costs;
}

}  // namespace evenspan
