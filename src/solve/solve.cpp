#include "solve/solve.hpp"

#include <fmt/format.h>

#include <cmath>

#include "model/names.hpp"
#include "model/parallel.hpp"
#include "verify/schedule.hpp"

namespace evenspan {
namespace {

std::vector<std::string> range_warnings(const Instance& instance, const Loads& loads,
                                        const std::vector<double>& units) {
  std::vector<std::string> warnings;
  for (std::size_t k = 0; k < instance.measured_units().size(); ++k) {
    const UnitRange& range = instance.measured_units()[k];
    const bool idle = loads[k].a == 0 && loads[k].b == 0;
    if (idle || (units[k] >= range.low && units[k] <= range.high)) continue;
    const std::string name = name_or_number(instance.machine_names(), static_cast<int>(k));
    warnings.push_back(fmt::format(
        "machine {} gets {:g} units, outside the measured range {:g} to {:g}; its times are extrapolated",
        name, units[k], range.low, range.high));
  }
  return warnings;
}

/// The paper's steps average a task's times over all machines, so a huge time that stands for "cannot run
/// here" decides their order.
std::optional<std::string> huge_time_warning(const Instance& instance) {
  constexpr double kApart = 50;    // A single value this far above all others is no measurement.
  constexpr double kBeyond = 1e4;  // Nor is any this far above what every task needs.
  double needed = 0;               // The longest of the tasks' shortest times.
  double longest = 0;
  double next_longest = 0;
  const double share = static_cast<double>(instance.units()) / instance.machines();
  for (int i = 0; i < instance.tasks(); ++i) {
    double shortest = kInfinity;
    for (int k = 0; k < instance.machines(); ++k) {
      shortest = std::min(shortest, instance.a(i, k) + instance.b(i, k) / share);
      const double time = std::max(instance.a(i, k), instance.b(i, k) / share);
      if (time > next_longest && time != longest)
        next_longest = time > longest ? std::exchange(longest, time) : time;
    }
    needed = std::max(needed, shortest);
  }
  if (needed == 0 || (longest < kBeyond * needed && longest < kApart * std::max(needed, next_longest)))
    return {};
  return fmt::format(
      "times such as {:g} look like barred pairs, since no task needs more than {:g}. This method takes them "
      "as "
      "real times and may use those pairs; greedy, search and exact avoid them",
      longest, needed);
}

void fill_result(const Instance& instance, const Session& session, Result& result) {
  const Solution& best = session.best();
  const Bounds& bounds = session.bounds();
  const Loads loads = loads_of(instance, best.assignment);
  result.assignment = best.assignment;
  result.units = best.units;
  result.makespan = best.makespan;
  result.lemma1 = *settle_bound(lemma1_time(loads, static_cast<double>(instance.units())), best.makespan);
  result.continuous_bound = settle_bound(bounds.continuous, best.makespan);
  result.lower_bound = settle_bound(bounds.lower, best.makespan);
  result.gap_to_lemma1 = gap_between(best.makespan, result.lemma1);
  result.gap_to_continuous = gap_between(best.makespan, result.continuous_bound);
  result.gap = gap_between(best.makespan, result.lower_bound);
  result.status = status_of(best.makespan, result.lower_bound);
  if (bounds.lower) {
    Certificate& certificate = result.certificate.emplace();
    certificate = {result.divisible, bounds.proof.target, bounds.proof.prices.tasks,
                   bounds.proof.prices.unit};
    result.certified_bound = certificate.target;
    certificate.task_prices.resize(instance.tasks());
    for (double& price : certificate.task_prices) price = std::max(0.0, price);
  }
  result.warnings = range_warnings(instance, loads, best.units);
}

Result solve_in_pool(const Instance& instance, const SolveOptions& options) {
  const Method method = parse_method(options.method);
  Result result{
      .method = options.method, .seed = options.seed, .version = version(), .divisible = options.divisible};
  Session session(instance, options);
  std::optional<Solution> start;
  if (options.start) {
    start = accept_schedule(instance, options.divisible, *options.start);
    keep_better(*start, with_best_split(instance, options.divisible, start->assignment));
  }
  std::optional<Constructed> made;
  if (!is_randomised(method)) {
    const auto list = method == Method::greedy ? std::nullopt : std::optional<TaskList>(instance);
    made = construct(method, instance, list ? &*list : nullptr, options.divisible,
                     betas_or_default(options.betas));
    if (!start || made->solution.makespan <= start->makespan) result.beta = made->trials.beta;
  }
  if (method != Method::exact) {
    // A search keeps most of the time for itself; it stops early if it meets the bound.
    session.allow_time(made ? 1 : 0.4);
    run_bound(options, session);
    if (made && session.deadline().reason() == StoppedBy::interrupt) result.stopped_by = StoppedBy::interrupt;
    session.allow_time(1);
  }
  if (made) session.offer(std::move(made->solution));
  if (start) session.offer(*std::move(start));
  if (!made) result.stopped_by = run_randomised(method, instance, options, session);
  fill_result(instance, session, result);
  if (made && method != Method::greedy) {
    if (auto warning = huge_time_warning(instance)) result.warnings.push_back(*std::move(warning));
  }
  result.seconds = session.deadline().elapsed();
  return result;
}

}  // namespace

void check_options(const SolveOptions& options) {
  check_betas(options.betas);
  if (options.effort && !(*options.effort > 0 && *options.effort <= 1e12)) {
    throw InputError(fmt::format("effort = {} must be above 0 and at most 1e12", *options.effort));
  }
  if (options.time_limit && !(*options.time_limit > 0 && std::isfinite(*options.time_limit))) {
    throw InputError(fmt::format("time limit = {} must be a number of seconds above 0", *options.time_limit));
  }
  if (!(options.gap >= 0 && std::isfinite(options.gap))) {
    throw InputError(
        fmt::format("gap = {} must be a fraction of 0 or more, such as 0.001 for 0.1%", options.gap));
  }
}

Solution accept_schedule(const Instance& instance, bool divisible, Schedule schedule) {
  const std::vector<std::string> violations = find_violations(instance, schedule, divisible);
  if (!violations.empty()) throw InputError("the schedule is infeasible: " + violations.front());
  if (schedule.units.empty()) return with_best_split(instance, divisible, std::move(schedule.assignment));
  const double makespan = makespan_of(loads_of(instance, schedule.assignment), schedule.units);
  return {std::move(schedule.assignment), std::move(schedule.units), makespan};
}

StoppedBy run_randomised(Method method, const Instance& instance, const SolveOptions& options,
                         Session& session) {
  if (method == Method::paper_search) {
    const TaskList list(instance);
    session.offer(construct(Method::paper_split, instance, &list, options.divisible, {}).solution);
  }
  return method == Method::exact ? session.search_and_prove() : session.search();
}

double run_bound(const SolveOptions& options, Session& session) {
  session.set_reporting(false);
  if (options.bound == Bound::continuous) session.bound_continuously();
  if (options.bound == Bound::full) session.search_and_prove();
  const double makespan = session.best().makespan;
  status_of(makespan, session.bounds().lower);  // For its check alone.
  session.forget_schedule();
  session.set_reporting(true);
  return makespan;
}

std::optional<double> settle_bound(std::optional<double> bound, double makespan) {
  if (bound && std::abs(*bound - makespan) <= 1e-14 * *bound) return makespan;
  return bound;
}

Status status_of(double makespan, std::optional<double> bound) {
  if (bound && !(*bound <= makespan * (1 + kOptimalGap))) {
    throw std::logic_error(
        fmt::format("internal error: the bound {} lies above a schedule that ends at {}. Please report this, "
                    "with the input",
                    *bound, makespan));
  }
  return bound && makespan <= *bound * (1 + kOptimalGap) ? Status::optimal : Status::feasible;
}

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

}  // namespace evenspan
