#include "split/ladder.hpp"
#include "construct/paper.hpp"
#include "evenspan/solve.hpp"
#include "model/limits.hpp"
#include "split/best_split.hpp"
#include "support/parallel.hpp"

namespace evenspan {
namespace {

Shares lemma1_shares(const Loads& loads, double units) {
  BestSplit split = lemma1_split(loads, units);
  return {std::move(split.units), split.makespan};
}

LadderTrial make_trial(const Loads& loads, double units, std::optional<double> beta, double makespan,
                       double lemma1) {
  const auto machines = static_cast<int>(loads.size());
  LadderTrial trial{beta, ladder_shares(machines, units, beta), makespan,
                    round_shares(machines, units, beta)};
  trial.rounded_makespan = makespan_of(loads, trial.units);
  trial.gap_to_lemma1 = gap_between(makespan, lemma1);
  return trial;
}

}  // namespace

Shares lemma1(const Instance& instance, const std::vector<int>& assignment) {
  check_assignment(instance, assignment);
  return lemma1_shares(loads_of(instance, assignment), static_cast<double>(instance.units()));
}

Ladder ladder(const Instance& instance, const LadderOptions& options) {
  check_betas(options.betas);
  const std::span<const double> betas = betas_or_default(options.betas);
  const auto units = static_cast<double>(instance.units());
  Ladder result;
  result.assignment = paper_assignment(instance, TaskList(instance));
  const Loads loads = loads_of(instance, result.assignment);
  result.lemma1 = lemma1_shares(loads, units);
  const double optimum = result.lemma1.makespan;
  BestSplit whole = best_whole_split(loads, units);
  result.best_whole = {std::move(whole.units), whole.makespan, gap_between(whole.makespan, optimum)};
  const double best = best_beta(loads, units);
  result.best_beta = make_trial(loads, units, best, ladder_makespan(loads, units, best), optimum);
  result.trials.resize(betas.size());
  with_threads(options.threads, [&] {
    const Trials trials = run_trials(loads, units, betas);
    result.beta = trials.beta;
    result.equal = make_trial(loads, units, std::nullopt, trials.makespans[0], optimum);
    parallel_for(betas.size(), 100.0 * instance.machines(), [&](std::size_t j) {
      result.trials[j] = make_trial(loads, units, betas[j], trials.makespans[j + 1], optimum);
    });
  });
  return result;
}

}  // namespace evenspan
