#include "verify/certificate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>
#include <utility>

#include "verify/knapsack.hpp"

namespace evenspan {
namespace {

using plain::Real;

/// Four times the spacing of Real at 1. It is measured, since some platforms and emulators give a long double
/// only 53 bits, whatever the headers say.
Real rounding_unit() {
  Real spacing = 0x1p-63L;
  for (volatile Real one = 1; one + spacing == one;) spacing *= 2;
  return 4 * spacing;
}

/// A range of units, and a proved limit on what the machine earns with any of them.
struct Range {
  Real upper;
  Real low;
  Real high;

  bool operator<(const Range& other) const { return upper < other.upper; }
};

/// Closes in on one machine's max over u of K(u) - μ u, from above and from below.
class Machine {
 public:
  Machine(const Instance& instance, const Certificate& certificate, int index, Real total_price,
          double& steps)
      : instance_(instance),
        certificate_(certificate),
        index_(index),
        steps_(steps),
        // Stretching the target covers the rounding of every sum of times.
        target_(certificate.target * (1 + (instance.tasks() + 16) * rounding_unit())),
        mean_price_(total_price / instance.tasks()),
        lower_(certificate.divisible ? 0 : -certificate.unit_price) {
    const auto units = static_cast<Real>(instance.units());
    const Real high = certificate.divisible ? units : units - instance.machines() + 1;
    const Real low = certificate.divisible ? 0 : 1;
    ranges_.push({total_price - certificate.unit_price * low, certificate.unit_price > 0 ? low : high, high});
    for (int i = 0; i < instance.tasks(); ++i) uses_units_ |= instance.b(i, index) > 0;
  }

  Real upper() const { return ranges_.top().upper; }
  Real lower() const { return lower_; }

  /// Works on the range with the highest limit. `slack` is an error that may be left in it.
  void refine(Real slack) {
    const Range range = ranges_.top();
    ranges_.pop();
    if (range.low == range.high) return ranges_.push(bounded(range, slack));
    Real middle = range.low > 0 ? std::sqrt(range.low * range.high) : range.high / 4;
    if (!certificate_.divisible) middle = std::min(std::floor(middle), range.high - 1);
    ranges_.push(bounded({range.upper, range.low, middle}, slack));
    ranges_.push(bounded({range.upper, certificate_.divisible ? middle : middle + 1, range.high}, slack));
  }

 private:
  /// Times are multiplied by the units, which keeps whole numbers whole.
  plain::Knapsack knapsack(Real units) {
    const Real scale = uses_units_ ? units : 1;
    std::vector<plain::Item> items;
    items.reserve(instance_.tasks());
    for (int i = 0; i < instance_.tasks(); ++i) {
      items.push_back({certificate_.task_prices[i], instance_.a(i, index_) * scale + instance_.b(i, index_)});
    }
    steps_ -= 20 + 5.0 * instance_.tasks();
    return {std::move(items), target_ * scale};
  }

  /// With a fixed rate on a u + b <= T u, the knapsack's bound is convex in u. So is that less μ u, and
  /// then the ends of a range bound all of it. Likewise in 1 / u, with a rate on a + b / u <= T, except
  /// that the chord less μ u may peak inside.
  Real convex_bound(const Range& range, Real rate) const {
    const auto relaxed = [&](Real multiplier, Real x, Real y) {
      Real total = multiplier * target_ * x;
      for (int i = 0; i < instance_.tasks(); ++i) {
        if (instance_.a(i, index_) + instance_.b(i, index_) / range.high > target_) continue;
        total += std::max<Real>(0, certificate_.task_prices[i] - multiplier * (instance_.a(i, index_) * x +
                                                                               instance_.b(i, index_) * y));
      }
      return total;
    };
    const Real price = certificate_.unit_price;
    const Real by_units = std::max(relaxed(rate, range.low, 1) - price * range.low,
                                   relaxed(rate, range.high, 1) - price * range.high);
    if (range.low == 0) return by_units;
    const Real at_high = relaxed(rate * range.high, 1, 1 / range.high);
    const Real slope = std::max<Real>(0, at_high - relaxed(rate * range.high, 1, 1 / range.low)) /
                       (1 / range.low - 1 / range.high);
    const Real peak = std::clamp(std::sqrt(slope / price), range.low, range.high);
    return std::min(by_units, at_high - slope * (1 / peak - 1 / range.high) - price * peak);
  }

  Range bounded(Range range, Real slack) {
    const Real price = certificate_.unit_price;
    const plain::Knapsack top = knapsack(range.high);
    lower_ = std::max(lower_, top.greedy() - price * range.high);
    // K rises with u, so the top of the range bounds it all.
    Real relaxed = top.fractional() - price * range.low;
    if (uses_units_ && range.high > range.low * (1 + 1e-6L))
      relaxed = std::min(relaxed, convex_bound(range, top.rate()));
    const Real before = std::exchange(range.upper, std::min(range.upper, relaxed));
    // The 0/1 knapsack is dear, and only pays on a narrow range that the fractional one no longer improves.
    const bool narrow = price * (range.high - range.low) <= std::min(mean_price_ / 16, relaxed - lower_);
    const bool stuck = before - range.upper < (range.upper - lower_) / 4;
    if (!narrow || !stuck || range.upper <= lower_ + slack) return range;
    const Real floor = lower_ + price * range.low;
    const Real best = top.best(floor, slack, steps_);
    if (steps_ < 0) return range;
    if (best > floor) lower_ = std::max(lower_, best - price * range.high);
    range.upper = std::min(range.upper, best + slack - price * range.low);
    return range;
  }

  const Instance& instance_;
  const Certificate& certificate_;
  int index_;
  double& steps_;
  Real target_;
  Real mean_price_;
  Real lower_;
  bool uses_units_ = false;
  std::priority_queue<Range> ranges_;
};

std::string malformation(const Instance& instance, const Certificate& certificate) {
  if (std::ssize(certificate.task_prices) != instance.tasks()) {
    return fmt::format("it has {} task prices, but the instance has {} tasks", certificate.task_prices.size(),
                       instance.tasks());
  }
  const auto valid = [](double value) { return value >= 0 && std::isfinite(value); };
  const bool all_valid = valid(certificate.target) && valid(certificate.unit_price) &&
                         std::all_of(certificate.task_prices.begin(), certificate.task_prices.end(), valid);
  return all_valid ? "" : "its target and prices must be finite and not negative";
}

}  // namespace

CertificateFinding verify_certificate(const Instance& instance, const Certificate& certificate, double steps,
                                      const std::function<bool()>& stop) {
  if (std::string fault = malformation(instance, certificate); !fault.empty())
    return {Verification::rejected, std::move(fault)};
  if (certificate.target == 0) return {Verification::verified, "it claims only that no makespan is below 0"};
  const Real total_price =
      std::accumulate(certificate.task_prices.begin(), certificate.task_prices.end(), Real{0});
  const Real unit_cost = certificate.unit_price * static_cast<Real>(instance.units());
  const Real rounding =
      (total_price + unit_cost) * (instance.tasks() + 16) * instance.machines() * rounding_unit();
  std::vector<Machine> machines;
  machines.reserve(instance.machines());
  for (int k = 0; k < instance.machines(); ++k)
    machines.emplace_back(instance, certificate, k, total_price, steps);
  const char* variant = certificate.divisible ? "divisible" : "whole";
  for (; steps >= 0 && !stop(); steps -= instance.machines()) {
    Real least_surplus = total_price - unit_cost - rounding;
    Real most_surplus = total_price - unit_cost;
    Machine* vaguest = machines.data();
    for (Machine& machine : machines) {
      least_surplus -= machine.upper();
      most_surplus -= machine.lower();
      if (machine.upper() - machine.lower() > vaguest->upper() - vaguest->lower()) vaguest = &machine;
    }
    if (least_surplus > 0)
      return {Verification::verified,
              fmt::format("no schedule with {} units ends by {}", variant, certificate.target)};
    if (most_surplus <= 0) {
      return {Verification::rejected, fmt::format("at its prices the machines can pay for every task by {}, "
                                                  "so it proves nothing about this instance",
                                                  certificate.target)};
    }
    vaguest->refine(most_surplus / (2 * instance.machines()));
  }
  return {Verification::undecided,
          "its knapsacks could not be decided within the budget; raise --effort or --time-limit"};
}

}  // namespace evenspan
