#include "problem/verify/prices.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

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
    machines_.reserve(node.machines.size());
    for (const Machine& machine : node.machines) machines_.emplace_back(market_, machine);
  }

  Verification rules_out_node() { return decide(machines_); }

  /// Each barred pair and span must lead to a node that the prices rule out.
  Verification rules_out_barred(const ProofStep& step) {
    // Ruling out the whole node only saves work, so a surplus that rounding may hide is not pursued.
    const double clear = kClearSurplus * market_.mean_price * market_.claim.instance.tasks();
    if (const Verification whole = decide(machines_, clear); whole != Verification::rejected) return whole;
    sharpen();
    for (std::size_t j = 0; j < step.tasks.size(); ++j) {
      if (const Verification own = rules_out_pair(step.tasks[j], step.machines[j]);
          own != Verification::verified)
        return own;
    }
    for (const auto& [machine, low, high] : step.barred_units) {
      Earnings kept = machines_[machine].within({low, high});
      if (ruled_out([&, own = machine](int k) { return k == own ? kept.upper() : machines_[k].upper(); }))
        continue;
      std::vector<Earnings> machines = machines_;
      machines[machine] = std::move(kept);
      if (const Verification own = decide(machines); own != Verification::verified) return own;
    }
    return Verification::verified;
  }

 private:
  double copies(std::size_t machine) const { return node_.machines[machine].count; }

  /// A machine that can do nothing at all leaves no schedule, whatever the others earn.
  template <class Upper>
  bool ruled_out(const Upper& upper) const {
    double surplus = income_;
    for (int k = 0; k < std::ssize(machines_); ++k) {
      const double own = upper(k);
      if (own == -kEndless) return true;
      surplus -= copies(k) * own;
    }
    return surplus > 0;
  }

  /// It rejects once the surplus is seen to be at most `least_surplus`.
  Verification decide(std::vector<Earnings>& machines, double least_surplus = 0) {
    const auto count = static_cast<double>(machines.size());
    std::vector<double> uppers(machines.size());
    std::ranges::transform(machines, uppers.begin(), &Earnings::upper);
    for (; market_.steps >= 0 && !stop_(); market_.steps -= count) {
      if (ruled_out([&](int k) { return uppers[k]; })) return Verification::verified;
      double most_surplus = income_;
      double fractional_surplus = income_;
      for (std::size_t k = 0; k < machines.size(); ++k) {
        most_surplus -= copies(k) * machines[k].lower();
        fractional_surplus -= copies(k) * machines[k].fractional_lower();
      }
      if (most_surplus <= least_surplus) return Verification::rejected;
      // Fractional knapsacks come first, for as long as they may be enough. At the continuous bound's prices
      // they are, while the 0/1 knapsacks are subset sums.
      const bool fractional = fractional_surplus > kClearSurplus * market_.mean_price;
      const auto doubt = [&](std::size_t k) {
        return copies(k) * (uppers[k] - (fractional ? machines[k].fractional_lower() : machines[k].lower()));
      };
      std::size_t vaguest = 0;
      for (std::size_t k = 0; k < machines.size(); ++k) vaguest = doubt(k) > doubt(vaguest) ? k : vaguest;
      machines[vaguest].refine(
          std::min(most_surplus, market_.mean_price) / (2.0 * market_.claim.instance.machines()), fractional);
      uppers[vaguest] = machines[vaguest].upper();
    }
    return Verification::undecided;
  }

  /// Brings the bounds close wherever they may decide a pair, once for all pairs.
  void sharpen() {
    double shortfall = -income_;
    for (Earnings& machine : machines_) {
      machine.sharpen(machine.lower());
      shortfall += machine.upper();
    }
    for (Earnings& machine : machines_) machine.sharpen(machine.upper() - 1.001 * shortfall);
  }

  Verification rules_out_pair(int task, int machine) {
    const auto open = [&](int k) { return node_.machines[k].may_take(task); };
    if (node_.owner[task] == machine) return Verification::rejected;
    if (!open(machine)) return Verification::verified;
    if (task != left_task_) {
      left_.resize(machines_.size());
      for (int k = 0; k < std::ssize(machines_); ++k)
        left_[k] = open(k) ? machines_[k].upper_leaving(task) : machines_[k].upper();
      left_task_ = task;
    }
    if (ruled_out([&](int k) { return k == machine ? machines_[k].upper_taking(task) : left_[k]; }))
      return Verification::verified;
    std::vector<Earnings> machines;
    machines.reserve(machines_.size());
    for (int k = 0; k < std::ssize(machines_); ++k)
      machines.push_back(k == machine ? machines_[k].taking(task)
                         : open(k)    ? machines_[k].leaving(task)
                                      : machines_[k]);
    return decide(machines);
  }

  const Node& node_;
  Market market_;
  const std::function<bool()>& stop_;
  double income_ = 0;
  std::vector<Earnings> machines_;
  int left_task_ = -1;
  std::vector<double> left_;  ///< What each machine earns at most without that task.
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
