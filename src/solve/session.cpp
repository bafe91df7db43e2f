#include "solve/session.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "construct/greedy.hpp"
#include "model/parallel.hpp"
#include "search/core.hpp"
#include "search/improver.hpp"
#include "search/rounding.hpp"

namespace evenspan {
namespace {

/// Below this, an attempt would spend most of its work on getting ready.
Work shortest_task(const Problem& problem) {
  return 3e4 + 60.0 * std::min(problem.tasks, kFreeTasksPerMachine * problem.machines) * problem.machines +
         200.0 * problem.tasks;
}

}  // namespace

Session::Session(const Instance& instance, const SolveOptions& options, std::size_t tree_memory)
    : instance_(instance),
      options_(options),
      tree_memory_(tree_memory),
      deadline_(options.time_limit, options.interrupted) {}

void Session::allow_time(double share) {
  if (options_.time_limit) deadline_.set_limit(share * *options_.time_limit);
}

void Session::report(double makespan) {
  if (!options_.callback || !reporting_) return;
  const std::lock_guard lock(report_lock_);
  if (deadline_.reason() == StoppedBy::interrupt) return;
  makespan = std::min(makespan, reported_.makespan);
  if (makespan == kInfinity) return;
  const auto bound = bounds_.lower ? std::optional(std::min(*bounds_.lower, makespan)) : std::nullopt;
  if (makespan == reported_.makespan && bound == reported_.lower_bound) return;
  reported_ = {deadline_.elapsed(), makespan, bound};
  if (!options_.callback(reported_)) deadline_.stop(StoppedBy::interrupt);
}

void Session::offer(Solution solution) {
  keep_better(best_, std::move(solution));
  report(best_.makespan);
}

void Session::forget_schedule() {
  best_ = {};
}

bool Session::prepare() {
  if (!prepared_ && !deadline_.passed()) {
    problem_.emplace(instance_, options_.divisible, deadline_);
    Budget unlimited(deadline_, kInfinity);
    if (!deadline_.passed()) root_ = root_relaxation(*problem_, unlimited);
    prepared_ = !deadline_.passed();
  }
  return prepared_ && !deadline_.passed();
}

void Session::raise_bound(double ruled_out) {
  if (ruled_out > 0) bounds_.lower = std::max(bounds_.lower.value_or(0), problem_->bound_above(ruled_out));
}

void Session::bound_continuously() {
  if (bounds_.continuous) return;
  bounds_.continuous = bounds_.lower = 0;
  if (!prepare()) return;
  Budget unlimited(deadline_, kInfinity);
  bounds_.proof = continuous_proof(*problem_, root_, unlimited);
  bounds_.continuous = bounds_.lower = bounds_.proof.target;
  report(best_.makespan);
}

void Session::start_from_relaxation() {
  const auto greedy = [&] {
    return with_best_split(instance_, options_.divisible, greedy_assignment(instance_, deadline_));
  };
  // The clock may run out before the relaxation is solved, and then a fair schedule must be at hand.
  Solution fallback = options_.time_limit && best_.assignment.empty() ? greedy() : Solution{};
  if (prepare()) {
    Budget unlimited(deadline_, kInfinity);
    const Relaxation guide = with_allowed_units(*problem_, root_, unlimited);
    if (!deadline_.passed())
      offer(with_best_split(*problem_, round_relaxation(*problem_, guide, options_.seed, unlimited)));
  }
  offer(std::move(fallback));
  if (best_.assignment.empty()) offer(greedy());
}

Work Session::work_limit(double effort_unit) const {
  if (options_.time_limit && !options_.effort) return kInfinity;
  const double pairs = static_cast<double>(instance_.tasks()) * instance_.machines();
  return options_.effort.value_or(1) * effort_unit * (1e6 * std::sqrt(pairs) + 100 * pairs);
}

StoppedBy Session::search() {
  if (best_.assignment.empty()) start_from_relaxation();
  return prepare() ? run_rounds(nullptr, work_limit(1)) : deadline_.reason();
}

StoppedBy Session::search_and_prove() {
  start_from_relaxation();
  bound_continuously();
  if (!prepare()) return reason_to_stop().value_or(StoppedBy::time);
  raise_bound(bounds_.proof.target);
  Prices prices = bounds_.proof.target > 0 ? bounds_.proof.prices : prices_of(*problem_, root_);
  Budget unlimited(deadline_, kInfinity);
  if (Proof longest = longest_task_proof(*problem_); longest.target > bounds_.proof.target)
    bounds_.proof = std::move(longest);
  raise_bound(bounds_.proof.target);
  if (!reason_to_stop() && problem_->pairs() <= 1e6)
    bounds_.proof = counting_proof(*problem_, std::move(bounds_.proof), goal(), unlimited);
  raise_bound(bounds_.proof.target);
  Prover prover(*problem_, bounds_.proof, std::move(prices), tree_memory_);
  const StoppedBy reason = run_rounds(&prover, work_limit(25));
  if (options_.certify) {
    Budget budget(deadline_, work_limit(5));
    prover.certify(budget);
  }
  bounds_.proof = prover.proof();
  if (bounds_.proof.target > 0) bounds_.proof.target = problem_->lift(bounds_.proof.target);
  return reason;
}

std::optional<StoppedBy> Session::reason_to_stop() const {
  const double bound = bounds_.lower.value_or(0);
  if (best_.makespan <= bound * (1 + kOptimalGap)) return StoppedBy::proof;
  if (best_.makespan <= bound * (1 + options_.gap)) return StoppedBy::gap;
  if (deadline_.passed()) return deadline_.reason();
  return std::nullopt;
}

double Session::goal() const {
  return std::min(just_below(best_.makespan), best_.makespan / (1 + options_.gap) * (1 + 1e-12));
}

// Under a work budget the shape of the rounds follows from the work alone; under a clock it follows the pool.
// A search spends all of its budget, so a large one starts wide. A proof may come at any time, so it does
// not.
double Session::first_width(bool proving, Work limit) const {
  constexpr Work kEach = 1e8;
  constexpr double kWidest = 160;  // Attempts differ in length, so 64 cores need more than 64.
  if (deadline_.limit()) return options_.threads > 0 ? options_.threads : pool_threads();
  return proving ? 1 : std::min(kWidest, limit / kEach);
}

// Rounds grow in the length of their tasks and in their number, and shrink as the time runs out.
Session::Round Session::shape_round(Work wanted, Work spent, Work limit, double least_width,
                                    double seconds_before) const {
  Work total = std::min(wanted, std::max(limit - spent, 0.1 * wanted));
  const Work shortest = shortest_task(*problem_);
  double width = std::max(std::sqrt(total / 1e6), least_width);
  if (deadline_.limit() && spent > 0) {
    const double now = deadline_.elapsed();
    const double rate = spent / std::max(now - seconds_before, 1e-6);
    total = std::min(
        total, rate * std::min(2.0, std::max(0.4 * (*deadline_.limit() - now), 0.02 * *deadline_.limit())));
    width = std::min(width, 4 * least_width);
  }
  const int count = static_cast<int>(std::clamp(std::min(width, total / shortest), 2.0, 1.0 * kMaxThreads));
  return {count, std::max(shortest, total / count)};
}

StoppedBy Session::run_rounds(Prover* prover, Work limit) {
  Improver improver(*problem_, root_, options_.seed);
  const double begin = deadline_.elapsed();
  Work spent = 0;
  int hurried = 0;
  const double least_width = first_width(prover != nullptr, limit);
  for (Work wanted = std::max(3.0, least_width) * shortest_task(*problem_); !reason_to_stop();) {
    if (spent >= limit) return StoppedBy::effort;
    const auto [width, slice] = shape_round(wanted, spent, limit, least_width, begin);
    std::vector<Work> quotas = prover != nullptr ? prover->plan(goal(), width, slice) : std::vector<Work>();
    const auto proving = static_cast<int>(quotas.size());
    const Work left = width * slice - std::accumulate(quotas.begin(), quotas.end(), 0.0);
    const int attempts = std::max(1, static_cast<int>(std::lround(left / slice)));
    quotas.resize(proving + attempts, std::max(0.2 * slice, left / attempts));

    Budget planning(deadline_, kInfinity);
    const double floor = prover != nullptr ? bounds_.lower.value_or(0) : 0;
    improver.plan(best_, floor, attempts, planning);
    std::vector<Work> used(quotas.size());
    parallel_for(quotas.size(), slice, [&](std::size_t task) {
      const auto index = static_cast<int>(task);
      Budget budget(deadline_, quotas[task]);
      report(index < proving ? prover->work(index, budget) : improver.attempt(index - proving, budget));
      used[task] = std::max(budget.spent(), 0.05 * quotas[task]);
    });
    spent = std::accumulate(used.begin(), used.end(), spent + planning.spent());

    // A prover that finished early has news, and a short round lets it act on that soon.
    const bool early = proving > 0 && std::accumulate(used.begin(), used.begin() + proving, 0.0) <
                                          0.5 * (width * slice - left);
    wanted = std::clamp(wanted * (early && ++hurried <= 20 ? 0.8 : 1.4), 1e5, 1e12);

    improver.collect(best_);
    if (prover != nullptr) {
      prover->collect(best_);
      raise_bound(prover->ruled_out());
      improver.suggest_units(prover->promising_units());
    }
    report(best_.makespan);
  }
  return reason_to_stop().value_or(StoppedBy::done);
}

}  // namespace evenspan
