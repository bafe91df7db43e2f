#include "problem/verify/prices.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <tuple>
#include <utility>

#include "problem/verify/earnings.hpp"

namespace evenspan::plain {
namespace {

constexpr double kClearSurplus = 1e-9;  // Of the mean price: rounding may hide a smaller one.

/// The greatest common divisor of whole prices, or else 0.
double divisor_of(const std::vector<double>& prices) {
  long long divisor = 0;
  for (const double price : prices) {
    if (price > 0x1p50 || price != std::floor(price)) return 0;
    if (divisor != 1) divisor = std::gcd(divisor, static_cast<long long>(price));
  }
  return static_cast<double>(divisor);
}

/// Any prices will do, so these are scaled to about 1, by a power of two, and the tiniest are dropped. Then
/// nothing overflows.
Market market_of(const Claim& claim, const ProofStep& step, double steps) {
  constexpr double kTiniest = 1e-60;
  const double highest = std::max(step.unit_price, std::ranges::max(step.task_prices));
  const auto scaled = [&](double price) {
    return price > kTiniest * highest ? std::scalbn(price, -std::ilogb(highest)) : 0;
  };
  Market market{
      claim, step.task_prices, scaled(step.unit_price), 0, steps, scaled(divisor_of(step.task_prices))};
  for (double& price : market.task_prices) market.mean_price += price = scaled(price);
  market.mean_price /= claim.instance.tasks();
  return market;
}

/// Machines that can earn the same, since they have the same load, units and open tasks at the same times.
struct Orbit {
  Earnings earnings;
  double size;
};

/// For each machine of the node, the first that is in its orbit.
std::vector<int> first_of_orbits(const Instance& instance, const std::vector<Machine>& machines) {
  const auto before = [&](int one, int other) {
    const Machine& x = machines[one];
    const Machine& y = machines[other];
    if (const auto order = std::tuple(x.a, x.b, x.open.size()) <=> std::tuple(y.a, y.b, y.open.size());
        std::is_neq(order))
      return std::is_lt(order);
    for (std::size_t j = 0; j < x.open.size(); ++j) {
      const auto task_of = [&](const Machine& machine) {
        const int i = machine.open[j];
        return std::tuple(i, instance.a(i, machine.index), instance.b(i, machine.index));
      };
      if (task_of(x) != task_of(y)) return task_of(x) < task_of(y);
    }
    return x.units < y.units;
  };
  std::set<int, decltype(before)> distinct(before);
  std::vector<int> firsts(machines.size());
  for (int k = 0; k < std::ssize(machines); ++k) firsts[k] = *distinct.insert(k).first;
  return firsts;
}

class Judge {
 public:
  Judge(const Claim& claim, const Node& node, const ProofStep& step, double steps,
        const std::function<bool()>& stop)
      : node_(node), market_(market_of(claim, step, steps)), stop_(stop) {
    double prices = 0;
    for (std::size_t i = 0; i < node.owner.size(); ++i)
      prices += node.owner[i] == Node::kOpen ? market_.task_prices[i] : 0;
    const double units = market_.unit_price * static_cast<double>(claim.instance.units());
    // The errors of this sum, of each machine's bound, and of the sum of those.
    const double errors = claim.instance.tasks() + 16.0 * claim.instance.machines();
    income_ = prices - units - errors * kEpsilon * (prices + units);
    for (const int first : first_of_orbits(claim.instance, node.machines)) {
      const Machine& machine = node.machines[orbit_of_.size()];
      const bool leads = first == std::ssize(orbit_of_);
      orbit_of_.push_back(leads ? orbits_.size() : orbit_of_[first]);
      if (leads) orbits_.push_back({{market_, machine}, 0});
      orbits_[orbit_of_.back()].size += machine.count;
    }
  }

  Verification rules_out_node() { return decide(orbits_); }

  /// Each barred pair and span must lead to a node that the prices rule out. What holds for one machine holds
  /// for its whole orbit.
  Verification rules_out_barred(const ProofStep& step) {
    // Ruling out the whole node only saves work, so a surplus that rounding may hide is not pursued.
    const double clear = kClearSurplus * market_.mean_price * market_.claim.instance.tasks();
    if (const Verification whole = decide(orbits_, clear); whole != Verification::rejected) return whole;
    sharpen();
    std::vector<int> last_task(orbits_.size(), -1);
    for (std::size_t j = 0; j < step.tasks.size(); ++j) {
      const int task = step.tasks[j];
      const int machine = step.machines[j];
      if (node_.owner[task] == machine) return Verification::rejected;
      if (std::exchange(last_task[orbit_of_[machine]], task) == task) continue;
      if (const Verification own = rules_out_pair(task, orbit_of_[machine]); own != Verification::verified)
        return own;
    }
    std::set<std::pair<std::size_t, Span>> spans;
    for (const auto& [machine, low, high] : step.barred_units)
      spans.insert({orbit_of_[machine], {low, high}});
    for (const auto& [orbit, span] : spans) {
      if (const Verification own = rules_out_span(span, orbit); own != Verification::verified) return own;
    }
    return Verification::verified;
  }

 private:
  /// Whether the income exceeds these bounds on what a machine of each orbit earns, where one machine of the
  /// orbit `odd` earns at most `odd_upper` instead. A machine that can do nothing at all leaves no schedule,
  /// whatever the others earn.
  bool ruled_out(const std::vector<Orbit>& orbits, const std::vector<double>& uppers, std::size_t odd,
                 double odd_upper) const {
    if (odd_upper == -kEndless) return true;
    double surplus = income_ - odd_upper;
    for (std::size_t j = 0; j < orbits.size(); ++j) {
      const double size = orbits[j].size - (j == odd ? 1 : 0);
      if (size > 0 && uppers[j] == -kEndless) return true;
      surplus -= size > 0 ? size * uppers[j] : 0;
    }
    return surplus > 0;
  }

  static std::vector<double> uppers_of(const std::vector<Orbit>& orbits) {
    std::vector<double> uppers(orbits.size());
    for (std::size_t j = 0; j < orbits.size(); ++j) uppers[j] = orbits[j].earnings.upper();
    return uppers;
  }

  /// It rejects once the surplus is seen to be at most `least_surplus`.
  Verification decide(std::vector<Orbit>& orbits, double least_surplus = 0) {
    const auto count = static_cast<double>(orbits.size());
    std::vector<double> uppers = uppers_of(orbits);
    for (; market_.steps >= 0 && !stop_(); market_.steps -= count) {
      if (ruled_out(orbits, uppers, 0, uppers[0])) return Verification::verified;
      double most_surplus = income_;
      double fractional_surplus = income_;
      for (const auto& [earnings, size] : orbits) {
        most_surplus -= size * earnings.lower();
        fractional_surplus -= size * earnings.fractional_lower();
      }
      if (most_surplus <= least_surplus) return Verification::rejected;
      // Fractional knapsacks come first, for as long as they may be enough. At the continuous bound's prices
      // they are, while the 0/1 knapsacks are subset sums.
      const bool fractional = fractional_surplus > kClearSurplus * market_.mean_price;
      // The doubt is that of one machine, as the slack is. Weighted by size, a large orbit would be picked
      // for ever.
      const auto doubt = [&](std::size_t j) {
        const Earnings& earnings = orbits[j].earnings;
        return uppers[j] - (fractional ? earnings.fractional_lower() : earnings.lower());
      };
      std::size_t vaguest = 0;
      for (std::size_t j = 0; j < orbits.size(); ++j) vaguest = doubt(j) > doubt(vaguest) ? j : vaguest;
      orbits[vaguest].earnings.refine(
          std::min(most_surplus, market_.mean_price) / (2.0 * market_.claim.instance.machines()), fractional);
      uppers[vaguest] = orbits[vaguest].earnings.upper();
    }
    return Verification::undecided;
  }

  /// Decides the node in which one machine of the orbit `odd` has these earnings instead.
  Verification decide_with(std::vector<Orbit> orbits, std::size_t odd, Earnings earnings) {
    if (--orbits[odd].size == 0) orbits.erase(orbits.begin() + static_cast<std::ptrdiff_t>(odd));
    orbits.push_back({std::move(earnings), 1});
    return decide(orbits);
  }

  /// Brings the bounds close wherever they may decide a pair, once for all pairs. The errors in what the
  /// machines earn at best add up, so each must be the smaller the more machines there are.
  void sharpen() {
    const double part = 1.0 / market_.claim.instance.machines();
    double shortfall = -income_;
    for (auto& [earnings, size] : orbits_) {
      earnings.sharpen(earnings.lower(), part);
      shortfall += size * earnings.upper();
    }
    for (auto& [earnings, size] : orbits_) earnings.sharpen(earnings.upper() - 1.001 * shortfall, 1);
    uppers_ = uppers_of(orbits_);
  }

  Verification rules_out_span(Span span, std::size_t orbit) {
    Earnings kept = orbits_[orbit].earnings.within(span);
    return ruled_out(orbits_, uppers_, orbit, kept.upper()) ? Verification::verified
                                                            : decide_with(orbits_, orbit, std::move(kept));
  }

  Verification rules_out_pair(int task, std::size_t orbit) {
    const Earnings& taker = orbits_[orbit].earnings;
    if (!taker.may_take(task)) return Verification::verified;
    if (std::exchange(left_task_, task) != task) {
      left_ = uppers_;
      for (std::size_t j = 0; j < orbits_.size(); ++j) {
        if (orbits_[j].earnings.may_take(task)) left_[j] = orbits_[j].earnings.upper_leaving(task);
      }
    }
    if (ruled_out(orbits_, left_, orbit, taker.upper_taking(task))) return Verification::verified;
    std::vector<Orbit> leaving;
    leaving.reserve(orbits_.size() + 1);
    for (const auto& [earnings, size] : orbits_)
      leaving.push_back({earnings.may_take(task) ? earnings.leaving(task) : earnings, size});
    return decide_with(std::move(leaving), orbit, taker.taking(task));
  }

  const Node& node_;
  Market market_;
  const std::function<bool()>& stop_;
  double income_ = 0;
  std::vector<Orbit> orbits_;
  std::vector<std::size_t> orbit_of_;  ///< By machine.
  std::vector<double> uppers_;         ///< By orbit, once they are sharpened.
  int left_task_ = -1;
  std::vector<double> left_;  ///< What a machine of each orbit earns at most without that task.
};

}  // namespace

// On a machine of speed s, no task that fits earns more than r s for each step of its time, where r is the
// highest price over a at speed 1. So the machine earns at most r s T. The sums, and the quotients in r and
// in each time, are off by less than (n + m + 8) ε together.
bool exceed_all_time(const Claim& claim, const std::vector<double>& task_prices) {
  const Instance& instance = claim.instance;
  const InstanceData& data = instance.data();
  if (data.speeds.empty()) return false;
  const double fastest = std::ranges::max(data.speeds);
  const Market market = market_of(claim, {.task_prices = task_prices}, 0);
  double income = 0;
  double rate = 0;
  for (int i = 0; i < data.tasks; ++i) {
    income += market.task_prices[i];
    if (market.task_prices[i] > 0 && data.a[i] / fastest <= claim.target)
      rate = std::max(rate, market.task_prices[i] / data.a[i]);
  }
  double time = 0;
  for (const double speed : data.speeds) time += speed * claim.target;
  return time > 1e-150 && income > rate * time * (1 + (data.tasks + instance.machines() + 8.0) * kEpsilon);
}

Verification verify_prices(const Claim& claim, const Node& node, const ProofStep& step, double steps,
                           const std::function<bool()>& stop) {
  Judge judge(claim, node, step, steps, stop);
  return step.rule == ProofStep::Rule::fix ? judge.rules_out_barred(step) : judge.rules_out_node();
}

}  // namespace evenspan::plain
