#include "problem/verify/certificate.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <optional>
#include <set>
#include <span>
#include <tuple>

#include "problem/verify/knapsack.hpp"
#include "problem/verify/prices.hpp"

namespace evenspan {
namespace {

using plain::Claim;
using plain::kEpsilon;
using plain::Node;
using Rule = ProofStep::Rule;
using Fault = std::optional<CertificateFinding>;

constexpr double kLargestTarget = 1e120;
constexpr std::size_t kMostHeld = std::size_t{1} << 28U;   // The sizes of all nodes that wait for their turn.
constexpr std::size_t kBatchSize = std::size_t{1} << 20U;  // And of those that are verified together,
constexpr std::size_t kBatchNodes = 512;                   // which are at most these.

CertificateFinding rejection(std::string why) {
  return {Verification::rejected, std::move(why)};
}

Fault undecided() {
  return {{Verification::undecided,
           "its knapsacks could not be decided within the budget; raise --effort or --time-limit"}};
}

std::string malformation(const Instance& instance, bool divisible, const ProofStep& step) {
  const auto all_below = [](const std::vector<int>& numbers, int end) {
    return std::ranges::all_of(numbers, [&](int number) { return number >= 0 && number < end; });
  };
  const auto is_price = [](double price) { return price >= 0 && std::isfinite(price); };
  const auto is_units = [&](double units) {
    return units >= 0 && units <= static_cast<double>(instance.units()) &&
           (divisible || units == std::floor(units));
  };
  const auto is_span = [&](const ProofStep::BarredUnits& span) {
    return span.machine >= 0 && span.machine < instance.machines() && is_units(span.low) &&
           is_units(span.high) && span.low <= span.high;
  };
  const bool priced = step.rule == Rule::prices || step.rule == Rule::fix;
  if (priced && std::ssize(step.task_prices) != instance.tasks())
    return fmt::format("it has {} task prices, but the instance has {} tasks", step.task_prices.size(),
                       instance.tasks());
  if (!is_price(step.unit_price) || !std::ranges::all_of(step.task_prices, is_price))
    return "its prices must be finite and not negative";
  if (!all_below(step.machines, instance.machines()) || !all_below(step.tasks, instance.tasks()))
    return "it names a task or a machine that the instance does not have";
  if (!is_units(step.units) || !std::ranges::all_of(step.barred_units, is_span))
    return "it names units that no machine can have";
  if (step.rule == Rule::fix && step.tasks.size() != step.machines.size())
    return "its tasks and machines do not pair up";
  if (!priced && step.rule != Rule::empty &&
      (step.machines.empty() || step.tasks.empty() == (step.rule == Rule::task)))
    return "a branch needs machines, and tasks if and only if it is on a task";
  return step.rule == Rule::exactly && divisible ? "real units cannot be counted off one by one" : "";
}

/// The steps must form one whole tree, within the limits.
Fault misshapen(const Instance& instance, const Certificate& certificate) {
  std::size_t open = certificate.steps.empty() ? 0 : 1;
  std::size_t numbers = 0;
  for (std::size_t number = 0; number < certificate.steps.size(); ++number) {
    const ProofStep& step = certificate.steps[number];
    const std::string fault =
        open == 0 ? "it follows the tree's last leaf" : malformation(instance, certificate.divisible, step);
    if (!fault.empty()) return rejection(fmt::format("step {}: {}", number, fault));
    if (step.rule != Rule::fix) step.rule == Rule::empty || step.rule == Rule::prices ? --open : ++open;
    numbers += numbers_in(step);
    if (open > kMostProofDepth || numbers > kMostProofNumbers)
      return rejection(fmt::format("a proof may hold {} numbers, and {} open branches", kMostProofNumbers,
                                   kMostProofDepth));
  }
  if (open > 0) return rejection(fmt::format("its tree leaves {} branches open", open));
  return std::nullopt;
}

/// If any of the machines does a thing, they can swap their work so that the first does; and likewise the
/// tasks.
bool symmetric(const Claim& claim, const Node& node, const ProofStep& step) {
  const auto like_first = [&](int k) {
    return k == step.machines[0] || node.same_machines(claim, step.machines[0], k);
  };
  return std::ranges::all_of(step.machines, like_first) &&
         std::ranges::all_of(step.tasks, [&](int i) { return node.same_tasks(claim, step.tasks[0], i); });
}

/// Makes `one` the child in which the first machine does the thing, and returns that in which none does.
Node branch(const Claim& claim, Node& one, const ProofStep& step) {
  Node none = one;
  const int first = step.machines[0];
  if (step.rule == Rule::task) {
    const int task = step.tasks[0];
    none.empty = std::ranges::find(step.machines, one.owner[task]) != step.machines.end();
    if (none.empty) return none;
    one.empty = !one.machines[first].may_take(task);
    if (!one.empty) one.assign(claim, task, first);
    for (const int k : step.machines) {
      for (const int i : step.tasks) std::erase(none.machines[k].open, i);
    }
  } else if (step.rule == Rule::more) {
    one.machines[first].keep({claim.divisible ? step.units : step.units + 1, plain::kEndless});
    for (const int k : step.machines) none.machines[k].keep({0, step.units});
  } else {
    one.machines[first].keep({step.units, step.units});
    for (const int k : step.machines) none.machines[k].bar({step.units, step.units}, false);
  }
  return none;
}

void take_out(const Claim& claim, Node& node, const ProofStep& step) {
  std::vector<std::vector<int>> barred(node.machines.size());
  for (std::size_t j = 0; j < step.tasks.size(); ++j) {
    barred[step.machines[j]].push_back(step.tasks[j]);
    node.empty |= node.owner[step.tasks[j]] == step.machines[j];
  }
  for (std::size_t k = 0; k < barred.size(); ++k) {
    std::ranges::sort(barred[k]);
    std::erase_if(node.machines[k].open, [&](int i) { return std::ranges::binary_search(barred[k], i); });
  }
  for (const auto& [machine, low, high] : step.barred_units)
    node.machines[machine].bar({low, high}, claim.divisible);
}

/// Walks the tree in the order of its steps. The prices of many nodes are then verified side by side.
class TreeWalk {
 public:
  TreeWalk(const Claim& claim, const std::vector<ProofStep>& steps, double effort,
           const std::function<bool()>& stop)
      : claim_(claim), steps_(steps), effort_(effort), stop_(stop), open_{Node(claim)} {}

  Fault run(const std::function<void(double)>& progress) {
    for (std::size_t number = 0; number < steps_.size(); ++number) {
      if (Fault fault = take(number)) return fault;
      if (number + 1 < steps_.size() && batch_.size() < kBatchNodes && batch_size_ < kBatchSize) continue;
      if (Fault fault = verify_batch()) return fault;
      if (progress) progress(static_cast<double>(number + 1) / static_cast<double>(steps_.size()));
    }
    return std::nullopt;
  }

 private:
  Fault take(std::size_t number) {
    const ProofStep& step = steps_[number];
    Node node = std::move(open_.back());
    open_.pop_back();
    held_ -= std::min(held_, node.size());
    node.propagate(claim_);
    if (stop_()) return undecided();
    if (step.rule == Rule::empty && !node.empty)
      return rejection(fmt::format("step {}: its node is not plainly empty", number));
    if ((step.rule == Rule::prices || step.rule == Rule::fix) && !node.empty) {
      batch_.emplace_back(number, node);
      batch_size_ += node.size();
    }
    if (step.rule == Rule::empty || step.rule == Rule::prices) return std::nullopt;
    if (step.rule == Rule::fix) {
      take_out(claim_, node, step);
    } else if (node.empty || symmetric(claim_, node, step)) {
      hold(node.empty ? node : branch(claim_, node, step));
    } else {
      return rejection(fmt::format("step {}: its machines or its tasks cannot swap places", number));
    }
    hold(std::move(node));
    return held_ > kMostHeld ? Fault(rejection("its open branches take more than a gigabyte")) : std::nullopt;
  }

  void hold(Node node) {
    held_ += node.size();
    open_.push_back(std::move(node));
  }

  Fault verify_batch() {
    std::vector<Verification> verdicts(batch_.size());
    tbb::this_task_arena::isolate([&] {
      tbb::task_group_context context(tbb::task_group_context::isolated);
      tbb::parallel_for(
          std::size_t{0}, batch_.size(),
          [&](std::size_t j) {
            verdicts[j] =
                plain::verify_prices(claim_, batch_[j].second, steps_[batch_[j].first], effort_, stop_);
          },
          context);
    });
    for (std::size_t j = 0; j < batch_.size(); ++j) {
      if (verdicts[j] == Verification::rejected)
        return rejection(fmt::format("step {}: at its prices the machines can pay for what it rules out",
                                     batch_[j].first));
    }
    batch_.clear();
    batch_size_ = 0;
    return std::ranges::count(verdicts, Verification::verified) == std::ssize(verdicts) ? std::nullopt
                                                                                        : undecided();
  }

  const Claim& claim_;
  const std::vector<ProofStep>& steps_;
  double effort_;
  const std::function<bool()>& stop_;
  std::vector<Node> open_;  ///< The next is last.
  std::size_t held_ = 0;
  std::vector<std::pair<std::size_t, Node>> batch_;
  std::size_t batch_size_ = 0;
};

/// For each machine whose times are stored, the first with the same times.
std::map<int, int> first_alike(const Instance& instance) {
  const auto before = [&](int k, int other) {
    for (int i = 0; i < instance.tasks(); ++i) {
      const std::pair own(instance.a(i, k), instance.b(i, k));
      if (const std::pair theirs(instance.a(i, other), instance.b(i, other)); own != theirs)
        return own < theirs;
    }
    return false;
  };
  std::set<int, decltype(before)> distinct(before);
  std::map<int, int> firsts;
  for (int k = 0; k < instance.machines(); ++k) {
    if (instance.original(k) == k) firsts[k] = *distinct.insert(k).first;
  }
  return firsts;
}

/// The machines that have the same times, speed and limits, as one.
std::vector<plain::Machine> kinds_of(const Instance& instance) {
  const auto limit = [](const std::vector<double>& limits, int k) { return limits.empty() ? 0 : limits[k]; };
  const std::map<int, int> alike = first_alike(instance);
  std::map<std::tuple<int, double, double, double>, std::size_t> places;
  std::vector<plain::Machine> kinds;
  auto place = places.end();
  for (int k = 0; k < instance.machines(); ++k) {
    const std::tuple key(alike.at(instance.original(k)), instance.speed(k), limit(instance.min_units(), k),
                         limit(instance.max_units(), k));
    if (place == places.end() || place->first != key) place = places.try_emplace(key, kinds.size()).first;
    if (place->second == kinds.size()) kinds.push_back({.open = {}, .units = {}, .index = k, .count = 0});
    ++kinds[place->second].count;
  }
  return kinds;
}

/// Whether a node with so many machines would take far more memory than the instance does.
bool too_large(const Instance& instance, std::size_t machines) {
  return machines * instance.tasks() > std::max(kMostHeld, instance.data().a.size());
}

/// The greatest common divisor of all times, or 0 unless they are whole.
double quantum_of(const Instance& instance) {
  const std::vector<plain::Machine> kinds = kinds_of(instance);
  long long divisor = 0;
  for (int i = 0; i < instance.tasks(); ++i) {
    for (const plain::Machine& kind : kinds) {
      for (const double time : {instance.a(i, kind.index), instance.b(i, kind.index)}) {
        if (time == kBarred) continue;
        if (time > 0x1p50 || time != std::floor(time)) return 0;
        if (divisor != 1) divisor = std::gcd(divisor, static_cast<long long>(time));
      }
    }
  }
  return static_cast<double>(divisor);
}

/// A machine with u whole units ends at a multiple of q / u, for the quantum q. Whether every such time above
/// the target is at least the bound. Each quotient is rounded down unless it is exact.
bool no_makespan_between(const Instance& instance, bool divisible, double target, double bound) {
  constexpr std::int64_t kMostCounts = 1'000'000;
  const bool uses_units = std::ranges::any_of(instance.data().b, [](double b) { return b > 0; });
  std::int64_t counts = uses_units ? instance.units() - instance.machines() + 1 : 1;
  if (!instance.max_units().empty())
    counts = static_cast<std::int64_t>(
        std::min(static_cast<double>(counts), std::ranges::max(instance.max_units())));
  const double quantum = quantum_of(instance);
  if (quantum == 0 || (divisible && uses_units) || counts > kMostCounts ||
      target * static_cast<double>(counts) > 0x1p50)
    return false;
  for (std::int64_t count = 1; count <= counts; ++count) {
    const auto u = static_cast<double>(count);
    const double next = (std::floor(target * u / quantum * (1 - 2 * kEpsilon)) + 1) * quantum;
    if (next / u * (std::fmod(next, u) == 0 ? 1 : 1 - 2 * kEpsilon) < bound) return false;
  }
  return true;
}

/// Machines that differ only in speed can do no more than as many of the fastest. The pigeonhole bound's
/// prices rule those out.
bool rule_out_fastest(const Claim& claim, const ProofStep& step, double steps,
                      const std::function<bool()>& stop) {
  const Instance& instance = claim.instance;
  const std::vector<double>& speeds = instance.data().speeds;
  if (speeds.empty() || !instance.min_units().empty() || !instance.max_units().empty() ||
      !std::ranges::all_of(step.task_prices, [](double price) { return price == 0 || price == 1; }))
    return false;
  const auto fastest = static_cast<int>(std::ranges::max_element(speeds) - speeds.begin());
  Node node(claim, {{.open = {}, .units = {}, .index = fastest, .count = instance.machines()}});
  node.propagate(claim);
  return node.empty || plain::verify_prices(claim, node, step, steps, stop) == Verification::verified;
}

Fault root_fault(const Instance& instance, const Certificate& certificate, double steps,
                 const std::function<bool()>& stop) {
  const ProofStep step{
      .rule = Rule::prices, .task_prices = certificate.task_prices, .unit_price = certificate.unit_price};
  if (std::string fault = malformation(instance, certificate.divisible, step); !fault.empty())
    return rejection(std::move(fault));
  if (certificate.target == 0) return std::nullopt;
  const Claim claim(instance, certificate.divisible, certificate.target);
  if (plain::exceed_all_time(claim, certificate.task_prices)) return std::nullopt;
  if (rule_out_fastest(claim, step, steps, stop)) return std::nullopt;
  std::vector<plain::Machine> kinds = kinds_of(instance);
  if (too_large(instance, kinds.size()))
    return {{Verification::undecided, "the machines have too many speeds for its knapsacks"}};
  Node node(claim, std::move(kinds));
  node.propagate(claim);
  const Verification verdict =
      node.empty ? Verification::verified : plain::verify_prices(claim, node, step, steps, stop);
  if (verdict != Verification::rejected)
    return verdict == Verification::verified ? std::nullopt : undecided();
  return rejection(fmt::format(
      "at its prices the machines can pay for every task by {}, so it proves nothing about this instance",
      certificate.target));
}

}  // namespace

CertificateFinding verify_certificate(const Instance& instance, const Certificate& certificate, double steps,
                                      const std::function<bool()>& stop,
                                      const std::function<void(double)>& progress) {
  for (const double value : {certificate.target, certificate.tree_target, certificate.bound}) {
    if (!(value >= 0 && value <= kLargestTarget))
      return rejection("its targets and its bound must lie from 0 to 1e120");
  }
  if (certificate.steps.empty() && certificate.tree_target > 0)
    return rejection("its tree has a target, but no steps");
  const double target = std::max(certificate.target, certificate.tree_target);
  const double bound = std::max(target, certificate.bound);
  if (bound > target && (target == 0 || !no_makespan_between(instance, certificate.divisible, target, bound)))
    return rejection(fmt::format("a makespan may lie between its target {} and its bound {}", target, bound));
  const Claim claim(instance, certificate.divisible, certificate.tree_target);
  Fault fault = misshapen(instance, certificate);
  if (!fault) fault = root_fault(instance, certificate, steps, stop);
  if (!fault && !certificate.steps.empty() && too_large(instance, instance.machines()))
    fault = rejection("its root takes more than a gigabyte");
  if (!fault && !certificate.steps.empty())
    fault = TreeWalk(claim, certificate.steps, steps, stop).run(progress);
  if (fault) return *fault;
  if (target == 0) return {Verification::verified, "it claims only that no makespan is below 0"};
  return {Verification::verified,
          fmt::format("no schedule with {} units ends {} {}", certificate.divisible ? "divisible" : "whole",
                      bound > target ? "before" : "by", bound),
          bound};
}

}  // namespace evenspan
