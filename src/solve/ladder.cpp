#include "split/ladder.hpp"
#include "construct/paper.hpp"
#include "evenspan/solve.hpp"
#include "model/limits.hpp"
#include "model/parallel.hpp"
#include "split/best_split.hpp"

namespace evenspan {
namespace {

LadderTrial make_trial(const Loads& loads, double units, std::optional<double> beta, double makespan) {
  const auto machines = static_cast<int>(loads.size());
  LadderTrial trial{beta, ladder_shares(machines, units, beta), makespan,
                    round_shares(machines, units, beta)};
  trial.rounded_makespan = makespan_of(loads, trial.units);
  return trial;
}

}  // namespace

Split lemma1(const Instance& instance, const std::vector<int>& assignment) {
  check_assignment(instance, assignment);
  return lemma1_split(loads_of(instance, assignment), static_cast<double>(instance.units()));
}

Ladder ladder(const Instance& instance, const LadderOptions& options) {
  check_betas(options.betas);
  const std::span<const double> betas = betas_or_default(options.betas);
  const auto units = static_cast<double>(instance.units());
  Ladder result;
  result.assignment = paper_assignment(instance, TaskList(instance));
  const Loads loads = loads_of(instance, result.assignment);
  result.lemma1 = lemma1_split(loads, units);
  result.best_whole = best_whole_split(loads, units);
  result.trials.resize(betas.size());
  with_threads(options.threads, [&] {
    const Trials trials = run_trials(loads, units, betas);
    result.beta = trials.beta;
    result.equal = make_trial(loads, units, std::nullopt, trials.makespans[0]);
    parallel_for(betas.size(), 100.0 * instance.machines(), [&](std::size_t j) {
      result.trials[j] = make_trial(loads, units, betas[j], trials.makespans[j + 1]);
    });
  });
  return result;
}

}  // namespace evenspan
