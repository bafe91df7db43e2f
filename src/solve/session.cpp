#include "solve/session.hpp"

#include <algorithm>
#include <cassert>

#include "exact/elementary.hpp"
#include "model/thresholds.hpp"
#include "packing/rounded_sizes.hpp"
#include "solve/rounds.hpp"
#include "split/idle_machines.hpp"

namespace evenspan {
namespace {

struct SessionTuning {
  double proof_effort = 25;      ///< The work of `exact`, as a multiple of that of `search`.
  Work rounding_work = 5e7;      ///< For the bounds from rounded sizes,
  Work rounding_per_task = 300;  ///< with this.
  double gap_margin = 1e-12;     ///< So that a goal which is ruled out meets --gap despite rounding.
  double width_per_gap =
      0.2;  ///< Under --gap, the continuous bound of a large instance may be this part of that gap wide.

  double time_for_continuous = 0.3;  ///< Of a time limit, where a search or a proof follows.
  double proof_beside_packing =
      0.4;  ///< Of the prover's usual work, on lists and kinds while the search still gains.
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
  return layout_ ? *layout_ : layout_.emplace(instance_, options_.divisible);
}

const Proof& Session::elementary(bool proving) {
  return elementary_ ? *elementary_
                     : elementary_.emplace(elementary_proof(instance_, options_.divisible,
                                                            proving || layout().list() != nullptr));
}

const ContinuousBound& Session::converged(bool alone) {
  if (converged_) return *converged_;
  const PhaseTimer timer(statistics_, "continuous_bound");
  if (const DurationList* list = layout().list()) return converged_.emplace(list_bound(instance_, *list));
  const auto hurry = [&] {
    return !alone && options_.time_limit &&
           deadline_.elapsed() > kSession.time_for_continuous * *options_.time_limit;
  };
  const ContinuousBound& bound = converged_.emplace(
      shared_ != nullptr ? *shared_->bound(deadline_, hurry)
                         : continuous_bound(instance_, tolerance_, deadline_, hurry, layout().problem()));
  statistics_["continuous_rounds"] = bound.rounds;
  statistics_["continuous_steps"] = bound.steps;
  return bound;
}

bool Session::prepare() {
  const MachineRates start = large() || deadline_.passed() ? MachineRates() : converged(false).machines;
  const PhaseTimer timer(statistics_, "relaxation");
  return layout().prepare(start, deadline_);
}

void Session::raise_bound(double ruled_out) {
  if (ruled_out > 0)
    bounds_.lower = std::max(bounds_.lower.value_or(0), layout().lattice().bound_above(ruled_out));
}

void Session::bound_continuously() {
  if (bounds_.continuous) return;
  const Proof& plain = elementary();
  const ContinuousBound& bound = converged(true);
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

void Session::find_first_schedule() {
  const bool guided = layout().shape() == Layout::Shape::matrix;
  const auto quick = [&] { return layout().quick_schedule(guided ? 0 : elementary().target, deadline_); };
  // The clock may run out before the guide is solved, and then a fair schedule must be at hand.
  Solution fallback = !guided || (options_.time_limit && best_.assignment.empty()) ? quick() : Solution{};
  if (prepare()) {
    const PhaseTimer timer(statistics_, "first_schedule");
    offer(layout().rounded_guide(options_.seed, deadline_));
  }
  offer(std::move(fallback));
  if (best_.assignment.empty()) offer(quick());
}

StoppedBy Session::search() {
  if (best_.assignment.empty()) find_first_schedule();
  return prepare() ? run_rounds(nullptr, 0, 1) : deadline_.reason();
}

void Session::raise_by_counting(const Problem& problem) {
  const PhaseTimer timer(statistics_, "cheap_bounds");
  raise_bound(bounds_.proof.target);
  if (reason_to_stop() || layout().distinct_pairs() > kThresholds.held_pairs) return;
  Budget unlimited(deadline_, kInfinity);
  bounds_.proof = counting_proof(problem, std::move(bounds_.proof), goal(), unlimited);
  raise_bound(bounds_.proof.target);
}

StoppedBy Session::search_and_prove() {
  // A schedule comes first where the clock may run out. Otherwise the bound does, which takes less memory.
  elementary(true);
  if (!options_.time_limit && !bounds_.continuous) converged(false);
  find_first_schedule();
  if (!bounds_.continuous) converged(false);
  bound_continuously();
  if (!prepare()) return reason_to_stop().value_or(StoppedBy::time);
  if (const DurationList* list = layout().list(); list != nullptr && !reason_to_stop()) {
    const PhaseTimer timer(statistics_, "rounded_sizes");
    Budget budget(deadline_, kSession.rounding_work + kSession.rounding_per_task * instance_.tasks());
    bounds_.proof = rounded_size_proof(*list, layout().lattice(), std::move(bounds_.proof), goal(), budget);
    statistics_["work_rounded_sizes"] = budget.spent();
    raise_bound(bounds_.proof.target);
    if (options_.certify) bounds_.certified = layout().lattice().bound_above(bounds_.proof.target);
  }
  const Problem* problem = layout().problem();
  if (problem == nullptr) return run_rounds(nullptr, bounds_.lower.value_or(0), kSession.proof_effort);
  const Proof& start = converged_ && converged_->proof.target > 0 ? converged_->proof : bounds_.proof;
  Prices prices = layout().shape() == Layout::Shape::matrix && bounds_.continuous == 0.0
                      ? prices_of(*problem, layout().guide())
                      : start.prices;
  prices.tasks.resize(instance_.tasks());
  raise_by_counting(*problem);
  Prover prover(*problem, bounds_.proof, std::move(prices), options_.seed, limits_.tree_memory);
  if (close_start_) prover.expect_short_proof();
  if (options_.certify) prover.record(limits_.proof_numbers);
  const StoppedBy reason = run_rounds(&prover, bounds_.lower.value_or(0), kSession.proof_effort);
  prover.add_statistics(statistics_);
  keep_proof(prover);
  return reason;
}

void Session::keep_proof(Prover& prover) {
  bounds_.proof = prover.proof();
  TreeProof tree = prover.take_tree_proof();
  const double recorded = std::max(bounds_.proof.target, tree.target);
  if (tree.target > bounds_.proof.target) bounds_.tree = std::make_shared<const TreeProof>(std::move(tree));
  if (bounds_.proof.target > 0) bounds_.proof.target = layout().lattice().lift(bounds_.proof.target);
  if (options_.certify && recorded > 0) bounds_.certified = layout().lattice().bound_above(recorded);
}

// In each round the search attacks the best schedule from above, while the prover tries to rule out the
// makespans just below it. Then each hears what the other found.
StoppedBy Session::run_rounds(Prover* prover, double floor, double effort) {
  const PhaseTimer timer(statistics_, "rounds");
  const bool listed = layout().list() != nullptr;
  std::unique_ptr<Search> search = layout().search(listed ? elementary().target : 0, options_.seed);
  const Work limit = work_limit(layout().searched_pairs(), options_, effort);
  RoundDealer dealer(deadline_, limit, prover != nullptr, options_.threads);
  int idle_rounds = 0;
  for (double before = kInfinity; !reason_to_stop();) {
    if (dealer.used_up()) return StoppedBy::effort;
    const Round round = dealer.next_round(search->shortest_attempt());
    idle_rounds = best_.makespan < before ? 0 : idle_rounds + 1;
    const Work slice =
        round.slice *
        (layout().shape() == Layout::Shape::matrix || idle_rounds > 0 ? 1 : kSession.proof_beside_packing);
    before = best_.makespan;
    const int attempts =
        dealer.deal(prover != nullptr ? prover->plan(goal(), round.width, slice) : std::vector<Work>());
    search->plan(best_, prover != nullptr ? bounds_.lower.value_or(0) : floor, attempts, dealer.planning());
    dealer.run([&](int task, Budget& budget) { report(prover->work(task, budget)); },
               [&](int task, Budget& budget) { report(search->attempt(task, budget)); });
    search->collect(best_, statistics_);
    if (prover != nullptr) {
      prover->collect(best_);
      raise_bound(prover->ruled_out());
      if (!listed) search->suggest_units(prover->promising_units());
    }
    report(best_.makespan);
    ++statistics_["rounds"];
    statistics_["budget_used"] = dealer.spent() / limit;
  }
  return reason_to_stop().value_or(StoppedBy::done);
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
