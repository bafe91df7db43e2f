#include "solver/solve/session.hpp"

#include <algorithm>
#include <cassert>

#include "problem/model/thresholds.hpp"
#include "problem/split/idle_machines.hpp"
#include "solver/exact/elementary.hpp"

namespace evenspan {
namespace {

struct SessionTuning {
  double gap_margin = 1e-12;  ///< So that a goal which is ruled out meets --gap despite rounding.
  /// Under --gap, the two sides of a large instance's continuous bound may be this part of that gap apart.
  double width_per_gap = 0.2;
  double time_for_continuous = 0.3;  ///< Of a time limit, where a search or a proof follows.
};
constexpr SessionTuning kSession;

}  // namespace

Session::Session(const Instance& instance, const SolveOptions& options, SessionLimits limits)
    : instance_(instance),
      options_(options),
      limits_(limits),
      tolerance_(options.bound_tolerance),
      deadline_(options.time_limit, options.interrupted) {}

void Session::allow_time(double fraction) {
  if (options_.time_limit) deadline_.set_limit(fraction * *options_.time_limit);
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
  assert(solution.assignment.empty() ||
         solution.makespan == makespan_of(loads_of(instance_, solution.assignment), solution.units));
  keep_better(best_, std::move(solution));
  report(best_.makespan);
}

void Session::offer_close(Solution solution) {
  close_start_ = !solution.assignment.empty();
  offer(std::move(solution));
}

void Session::forget_schedule() {
  best_ = {};
}

bool Session::large() const {
  return 1.0 * instance_.tasks() * instance_.machines() >= kThresholds.cheap_pairs;
}

void Session::spare_bound_for_gap() {
  if (large()) tolerance_ = std::max(tolerance_, kSession.width_per_gap * options_.gap);
}

Layout& Session::layout() {
  return layout_ ? *layout_ : layout_.emplace(instance_, options_);
}

// Programs rely on `--bound continuous` giving the continuous bound itself where all machines differ.
const Proof& Session::elementary_bounds(bool proving) {
  if (elementary_) return *elementary_;
  const bool alike = layout().list() != nullptr || layout().distinct_pairs() < layout().pairs();
  return elementary_.emplace(elementary_proof(instance_, options_.divisible, proving || alike));
}

const ContinuousBound& Session::relax(Haste haste) {
  if (converged_) return *converged_;
  const PhaseTimer timer(statistics_, "continuous_bound");
  if (const DurationList* list = layout().list()) return converged_.emplace(list_bound(instance_, *list));
  const Stopwatch watch;
  const auto hurry = [&] {
    return haste == Haste::hurried && options_.time_limit &&
           watch.seconds() > kSession.time_for_continuous * *options_.time_limit;
  };
  const ContinuousBound& bound = converged_.emplace(
      shared_ != nullptr ? *shared_->bound(deadline_, hurry)
                         : continuous_bound(instance_, tolerance_, deadline_, hurry, layout().problem()));
  statistics_["continuous_rounds"] = bound.rounds;
  statistics_["continuous_steps"] = bound.steps;
  return bound;
}

bool Session::lay_out() {
  const MachineRates start = large() || deadline_.passed() ? MachineRates() : relax(Haste::hurried).machines;
  const PhaseTimer timer(statistics_, "relaxation");
  return layout().prepare(start, deadline_);
}

void Session::raise_bound(double ruled_out) {
  if (ruled_out > 0)
    bounds_.lower = std::max(bounds_.lower.value_or(0), layout().lattice().bound_above(ruled_out));
}

void Session::bound_continuously() {
  if (bounds_.continuous) return;
  const Proof& elementary = elementary_bounds();
  take_bounds(elementary, relax(Haste::patient));
}

void Session::take_bounds(const Proof& plain, const ContinuousBound& bound) {
  bounds_.continuous = bound.proof.target;
  if (bound.upper < kInfinity) bounds_.continuous_upper = bound.upper;
  bounds_.proof = plain.target >= bound.proof.target ? plain : bound.proof;
  double proved = bounds_.proof.target;
  // Finding the lattice takes a pass over the times, which a large instance may have no time left for.
  if (plain.target >= bound.proof.target && proved > 0 &&
      (layout().distinct_pairs() <= kThresholds.held_pairs || !deadline_.passed()))
    proved = layout().lattice().bound_above(proved);
  bounds_.lower = std::max(bounds_.lower.value_or(0), proved);
  if (options_.certify) bounds_.certified = proved;
  report(best_.makespan);
}

void Session::use_idle_machines() {
  evenspan::use_idle_machines(instance_, options_.divisible, best_);
}

std::optional<StoppedBy> Session::reason_to_stop() const {
  const double bound = bounds_.lower.value_or(0);
  assert(bound <= best_.makespan * (1 + kOptimalGap));
  if (best_.makespan <= bound * (1 + kOptimalGap)) return StoppedBy::proof;
  if (best_.makespan <= bound * (1 + options_.gap)) return StoppedBy::gap;
  if (question_ && (best_.makespan <= *question_ || bound > *question_)) return StoppedBy::done;
  if (deadline_.passed()) return deadline_.reason();
  return std::nullopt;
}

double Session::goal() const {
  return std::min(just_below(best_.makespan),
                  question_.value_or(best_.makespan / (1 + options_.gap)) * (1 + kSession.gap_margin));
}

}  // namespace evenspan
