#include "problem/split/ladder.hpp"
#include "base/system/parallel.hpp"
#include "evenspan/solve.hpp"
#include "problem/model/limits.hpp"
#include "problem/split/best_split.hpp"
#include "solver/construct/paper.hpp"

namespace evenspan {
namespace {

Shares lemma1_shares(const Instance& instance, const Loads& loads) {
  BestSplit split = lemma1_split(instance, loads);
  return {std::move(split.units), split.makespan};
}

LadderTrial make_trial(const Instance& instance, const Loads& loads, std::optional<double> beta,
                       double makespan, double lemma1) {
  LadderTrial trial{beta, ladder_shares(instance, beta), makespan, round_shares(instance, beta)};
  trial.rounded_makespan = makespan_of(loads, trial.units);
  trial.gap_to_lemma1 = gap_between(makespan, lemma1);
  return trial;
}

}  // namespace

Shares lemma1(const Instance& instance, const std::vector<int>& assignment) {
  check_assignment(instance, assignment);
  return lemma1_shares(instance, loads_of(instance, assignment));
}

Split best_split(const Instance& instance, const std::vector<int>& assignment, bool divisible) {
  check_assignment(instance, assignment);
  const Loads loads = loads_of(instance, assignment);
  BestSplit best = best_split(instance, loads, divisible);
  return {std::move(best.units), best.makespan, gap_between(best.makespan, lemma1_time(instance, loads))};
}

Ladder ladder(const Instance& instance, const LadderOptions& options) {
  check_betas(options.betas);
  const std::span<const double> betas = betas_or_default(options.betas);
  Ladder result;
  result.assignment = paper_assignment(instance, TaskList(instance));
  const Loads loads = loads_of(instance, result.assignment);
  result.lemma1 = lemma1_shares(instance, loads);
  const double optimum = result.lemma1.makespan;
  BestSplit whole = best_whole_split(instance, loads);
  result.best_whole = {std::move(whole.units), whole.makespan, gap_between(whole.makespan, optimum)};
  const double best = best_beta(instance, loads);
  result.best_beta = make_trial(instance, loads, best, ladder_makespan(instance, loads, best), optimum);
  result.trials.resize(betas.size());
  with_threads(options.threads, [&] {
    const Trials trials = run_trials(instance, loads, betas);
    result.beta = trials.beta;
    result.equal = make_trial(instance, loads, std::nullopt, trials.makespans[0], optimum);
    parallel_for(betas.size(), 100.0 * instance.machines(), [&](std::size_t j) {
      result.trials[j] = make_trial(instance, loads, betas[j], trials.makespans[j + 1], optimum);
    });
  });
  return result;
}

}  // namespace evenspan
