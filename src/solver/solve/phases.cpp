// The methods `exact` and `search`, as their phases in order. session.cpp has what they share.
#include <algorithm>

#include "problem/model/thresholds.hpp"
#include "solver/packing/rounded_sizes.hpp"
#include "solver/solve/rounds.hpp"
#include "solver/solve/session.hpp"

namespace evenspan {
namespace {

struct PhaseTuning {
  double proof_effort = 25;      ///< The work of `exact`, as a multiple of that of `search`.
  Work rounding_work = 5e7;      ///< The bounds from rounded sizes get this much work.
  Work rounding_per_task = 300;  ///< They get this much more for each task.
};
constexpr PhaseTuning kPhases;

}  // namespace

StoppedBy Session::search_and_prove() {
  // Under a time limit a schedule comes first. Otherwise the relaxation does, which then takes less memory.
  const Proof& elementary = elementary_bounds(true);
  if (options_.time_limit) find_first_schedule();
  const ContinuousBound& relaxation = relax(Haste::hurried);
  if (!options_.time_limit) find_first_schedule();
  take_bounds(elementary, relaxation);

  if (!lay_out()) return reason_to_stop().value_or(StoppedBy::time);
  if (layout().shape() == Layout::Shape::kinds) round_the_guide();
  bound_by_rounded_sizes();
  const Problem* problem = layout().problem();
  if (problem == nullptr) return run_rounds(nullptr, bounds_.lower.value_or(0), kPhases.proof_effort);
  Prices prices = first_prices(relaxation);
  bound_by_counting(*problem);

  Prover prover(*problem, bounds_.proof, std::move(prices), options_.seed, limits_.tree_memory);
  if (close_start_) prover.expect_short_proof();
  if (options_.certify) prover.record(limits_.proof_numbers);
  const StoppedBy reason = run_rounds(&prover, bounds_.lower.value_or(0), kPhases.proof_effort);
  keep_proof(prover);
  return reason;
}

StoppedBy Session::search() {
  if (best_.assignment.empty()) {
    find_first_schedule();
    if (layout().shape() == Layout::Shape::kinds) round_the_guide();
  }
  return lay_out() ? run_rounds(nullptr, 0, 1) : deadline_.reason();
}

void Session::find_first_schedule() {
  const bool guided = layout().shape() == Layout::Shape::matrix;
  const auto quick = [&] {
    return layout().quick_schedule(guided ? 0 : elementary_bounds().target, deadline_);
  };
  // The clock may run out before the guide is solved, and then a fair schedule must be at hand.
  Solution fallback = !guided || (options_.time_limit && best_.assignment.empty()) ? quick() : Solution{};
  if (guided) round_the_guide();
  offer(std::move(fallback));
  if (best_.assignment.empty()) offer(quick());
}

/// On like machines this waits for the bound, which costs less there, since it works on kinds.
void Session::round_the_guide() {
  if (!lay_out()) return;
  const PhaseTimer timer(statistics_, "first_schedule");
  offer(layout().rounded_guide(options_.seed, deadline_));
  statistics_["work_guide"] = layout().guide_spent();
}

void Session::bound_by_rounded_sizes() {
  const DurationList* list = layout().list();
  if (list == nullptr || reason_to_stop()) return;
  const PhaseTimer timer(statistics_, "rounded_sizes");
  Budget budget(deadline_, kPhases.rounding_work + kPhases.rounding_per_task * instance_.tasks());
  bounds_.proof = rounded_size_proof(*list, layout().lattice(), std::move(bounds_.proof), goal(), budget);
  statistics_["work_rounded_sizes"] = budget.spent();
  raise_bound(bounds_.proof.target);
  if (options_.certify) bounds_.certified = layout().lattice().bound_above(bounds_.proof.target);
}

/// The relaxation's, if it proved anything, and else the guide's.
Prices Session::first_prices(const ContinuousBound& relaxation) {
  Prices prices = relaxation.proof.target > 0 ? relaxation.proof.prices
                  : layout().shape() == Layout::Shape::matrix
                      ? prices_of(*layout().problem(), layout().guide())
                      : bounds_.proof.prices;
  prices.tasks.resize(instance_.tasks());
  return prices;
}

void Session::bound_by_counting(const Problem& problem) {
  const PhaseTimer timer(statistics_, "cheap_bounds");
  raise_bound(bounds_.proof.target);
  if (reason_to_stop() || layout().distinct_pairs() > kThresholds.held_pairs) return;
  Budget unlimited(deadline_, kInfinity);
  bounds_.proof = counting_proof(problem, std::move(bounds_.proof), goal(), unlimited);
  raise_bound(bounds_.proof.target);
}

void Session::keep_proof(Prover& prover) {
  prover.add_statistics(statistics_);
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
  const Work limit = work_limit(layout().searched_pairs(), options_, effort);
  std::unique_ptr<Search> search =
      layout().search(listed ? elementary_bounds().target : 0, options_.seed, limit);
  const double least = listed ? layout().lattice().bound_above(elementary_bounds().target) : 0;
  RoundDealer dealer(deadline_, limit, prover != nullptr, options_.threads);
  while (!reason_to_stop()) {
    if (best_.makespan <= least * (1 + kOptimalGap)) return StoppedBy::done;
    if (dealer.used_up()) return StoppedBy::effort;
    const Round round = dealer.next_round(search->shortest_attempt());
    // On like machines one round of pricing can cost many of the search's, and seldom gains as much.
    const bool proving =
        prover != nullptr && (layout().shape() == Layout::Shape::matrix || !dealer.prover_owes());
    const int attempts =
        dealer.deal(proving ? prover->plan(goal(), round.width, round.slice) : std::vector<Work>());
    search->plan(best_, prover != nullptr ? bounds_.lower.value_or(0) : floor, attempts, dealer.planning());
    dealer.run([&](int task, Budget& budget) { report(prover->work(task, budget)); },
               [&](int task, Budget& budget) { report(search->attempt(task, budget)); });
    search->collect(best_, statistics_);
    if (proving) {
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

}  // namespace evenspan
