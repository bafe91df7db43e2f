// solve(), lower_bound() and relax().
#include "solver/solve/solve.hpp"
#include "files/fit/model_check.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/system/parallel.hpp"
#include "base/text/names.hpp"
#include "problem/split/idle_machines.hpp"

namespace evenspan {
namespace {

/// Of a time limit, for a bound beside a search. The search keeps the rest, and stops early if it meets the
/// bound.
constexpr double kTimeForBound = 0.4;

/// The paper's steps average a task's times over all machines, so a huge time that stands for "cannot run
/// here" decides their order.
std::optional<std::string> huge_time_warning(const Instance& instance) {
  constexpr double kApart = 50;    // A single value this far above all others is no measurement.
  constexpr double kBeyond = 1e4;  // Nor is any this far above what every task needs.
  double needed = 0;               // The longest of the tasks' shortest times.
  double longest = 0;
  double next_longest = 0;
  const double inverse = instance.machines() / static_cast<double>(instance.units());
  if (instance.data().machines == 1) return {};
  std::vector<int> originals;
  for (int k = 0; k < instance.machines(); ++k) {
    if (instance.original(k) == k) originals.push_back(k);
  }
  for (int i = 0; i < instance.tasks(); ++i) {
    double shortest = kInfinity;
    for (const int k : originals) {
      if (instance.barred(i, k)) continue;
      shortest = std::min(shortest, load_of(instance, i, k).time_by_inverse(inverse));
      const double time = std::max(instance.a(i, k), instance.b(i, k) * inverse);
      if (time > next_longest && time != longest)
        next_longest = time > longest ? std::exchange(longest, time) : time;
    }
    needed = std::max(needed, shortest);
  }
  if (needed == 0 || (longest < kBeyond * needed && longest < kApart * std::max(needed, next_longest)))
    return {};
  return fmt::format(
      "times such as {:g} look like barred pairs, since no task needs more than {:g}. This method takes them "
      "as real times and may use those pairs; write inf to bar a pair",
      longest, needed);
}

std::optional<std::string> tolerance_warning(const Session& session) {
  const Bounds& bounds = session.bounds();
  const double upper = bounds.continuous_upper.value_or(kInfinity);
  if (!bounds.continuous || upper <= (1 + session.tolerance()) * *bounds.continuous) return {};
  return fmt::format(
      "the continuous bound missed its tolerance of {:g}{}. It is still a bound, but the relaxation's value "
      "may be {}",
      session.tolerance(), session.deadline().limit() ? " within the time limit" : "",
      upper < kInfinity ? fmt::format("as high as {:.7g}", upper) : "much higher");
}

void fill_result(const Instance& instance, const Session& session, Result& result) {
  const Solution& best = session.best();
  const Bounds& bounds = session.bounds();
  const Loads loads = loads_of(instance, best.assignment);
  result.assignment = best.assignment;
  result.units = best.units;
  result.makespan = best.makespan;
  result.lemma1 = *settle_bound(lemma1_time(instance, loads), best.makespan);
  result.continuous_bound = settle_bound(bounds.continuous, best.makespan);
  result.continuous_upper = bounds.continuous_upper;
  result.lower_bound = settle_bound(bounds.lower, best.makespan);
  result.gap_to_lemma1 = gap_between(best.makespan, result.lemma1);
  result.gap_to_continuous = gap_between(best.makespan, result.continuous_bound);
  result.gap = gap_between(best.makespan, result.lower_bound);
  result.status = status_of(best.makespan, result.lower_bound);
  result.statistics = session.statistics();
  check_model(instance, result);
  if (auto warning = tolerance_warning(session)) result.warnings.push_back(*std::move(warning));
  if (!bounds.lower) return;
  result.certificate = certificate_of(instance, result.divisible, bounds);
  result.certified_bound =
      bounds.certified > 0 ? settle_bound(bounds.certified, best.makespan) : bounds.proof.target;
  if (bounds.certified > 0 && bounds.certified < *bounds.lower) {
    result.warnings.push_back(fmt::format(
        "the proof of the bound {} would hold more than {} numbers, so the certificate proves only {}",
        *bounds.lower, kMostProofNumbers, bounds.certified));
  }
}

Result solve_in_pool(const Instance& instance, const SolveOptions& given) {
  const Method method(given.method, given);
  const SolveOptions& options = method.last().options;
  Result result{
      .method = options.method, .seed = options.seed, .version = version(), .divisible = options.divisible};
  Session session(instance, options);
  session.spare_bound_for_gap();
  std::optional<Solution> start;
  if (options.start) {
    start = accept_schedule(instance, options.divisible, *options.start);
    keep_better(*start, with_best_split(instance, options.divisible, start->assignment));
  }
  SharedRelaxation relaxation(instance, session.tolerance());
  if (method.start.uses(BuiltIn::Uses::relaxation)) session.share(relaxation);
  const Deadline stop(options.time_limit, options.interrupted);
  const Materials materials{instance, relaxation, stop};
  const bool searches = method.last().is_search();
  Constructed made;
  if (!searches) {
    made = construct(method.start, materials);
    result.stopped_by = stop.reason();
    if (!method.split && (!start || made.solution.makespan <= start->makespan))
      result.beta = made.trials.beta;
  } else if (method.search) {
    made.solution = run_part(method.start, materials);
  }
  if (method.split && !made.solution.assignment.empty())
    made.solution = with_best_split(instance, options.divisible, std::move(made.solution.assignment));
  if (!method.last().proves()) {
    session.allow_time(searches ? kTimeForBound : 1);
    run_bound(options, session);
    if (session.deadline().reason() == StoppedBy::interrupt) result.stopped_by = StoppedBy::interrupt;
    session.allow_time(1);
  }
  if (!searches) session.offer(std::exchange(made.solution, {}));
  if (start) {
    use_idle_machines(instance, options.divisible, *start);
    session.offer(*std::move(start));
  }
  if (method.search) session.offer(std::move(made.solution));
  if (searches) result.stopped_by = run_search(method.last(), session);
  fill_result(instance, session, result);
  if (!searches && method.start.uses(BuiltIn::Uses::list)) {
    if (auto warning = huge_time_warning(instance)) result.warnings.push_back(*std::move(warning));
  }
  result.seconds = session.deadline().elapsed();
  return result;
}

}  // namespace

Result solve(const Instance& instance, const SolveOptions& options) {
  check_options(options);
  Result result;
  with_threads(options.threads, [&] { result = solve_in_pool(instance, options); });
  return result;
}

double lower_bound(const Instance& instance, SolveOptions options) {
  if (options.bound == Bound::none) throw InputError("lower_bound needs a bound; use continuous or full");
  options.method = options.bound == Bound::full ? "exact" : "lpt";
  return solve(instance, options).lower_bound.value_or(0);
}

Relaxation relax(const Instance& instance, const RelaxOptions& options) {
  check_options({.bound_tolerance = options.bound_tolerance});
  Relaxation relaxation;
  with_threads(options.threads, [&] {
    relaxation =
        *SharedRelaxation(instance, options.bound_tolerance).whole({std::nullopt, options.interrupted});
  });
  return relaxation;
}

}  // namespace evenspan
