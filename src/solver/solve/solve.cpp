#include "solver/solve/solve.hpp"

#include <fmt/format.h>

#include <cmath>

#include "problem/verify/schedule.hpp"

namespace evenspan {

void check_options(const SolveOptions& options) {
  check_betas(options.betas);
  if (options.effort && !(*options.effort > 0 && *options.effort <= 1e12)) {
    throw InputError(fmt::format("effort = {} must be above 0 and at most 1e12", *options.effort));
  }
  if (options.time_limit && !(*options.time_limit > 0 && std::isfinite(*options.time_limit))) {
    throw InputError(fmt::format("time limit = {} must be a number of seconds above 0", *options.time_limit));
  }
  constexpr double kFinestTolerance = 1e-6;
  constexpr double kCoarsestTolerance = 0.1;
  if (!(options.bound_tolerance >= kFinestTolerance && options.bound_tolerance <= kCoarsestTolerance)) {
    throw InputError(
        fmt::format("bound tolerance = {} must be a fraction from 1e-6 to 0.1", options.bound_tolerance));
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

StoppedBy run_search(const Part& part, Session& session) {
  const StoppedBy reason = part.proves() ? session.search_and_prove() : session.search();
  session.use_idle_machines();
  return reason;
}

Solution run_part(const Part& part, const Materials& materials, Solution start) {
  if (part.is_constructive()) return construct(part, materials).solution;
  Session session(materials.instance, part.options);
  session.set_reporting(false);
  session.offer(std::move(start));
  run_search(part, session);
  return session.best();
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

Certificate certificate_of(const Instance& instance, bool divisible, const Bounds& bounds) {
  Certificate certificate{divisible, bounds.proof.target, bounds.proof.prices.tasks, bounds.proof.prices.unit,
                          bounds.certified};
  certificate.task_prices.resize(instance.tasks());
  for (double& price : certificate.task_prices) price = std::max(0.0, price);
  if (bounds.tree) {
    certificate.tree_target = bounds.tree->target;
    certificate.steps = bounds.tree->steps;
  }
  return certificate;
}

CertificateFinding verify(const Instance& instance, const Certificate& certificate,
                          const CheckOptions& options) {
  constexpr double kSteps = 1e9;          // For one set of prices at an effort of 1: some seconds,
  constexpr double kStepsPerPair = 1000;  // and these, so that large instances can be decided at all.
  const Deadline deadline(options.time_limit, options.interrupted);
  const auto pairs = static_cast<double>(instance.data().a.size());
  const double steps = options.time_limit && !options.effort
                           ? kInfinity
                           : options.effort.value_or(1) * (kSteps + kStepsPerPair * pairs);
  return verify_certificate(
      instance, certificate, steps, [&] { return deadline.passed(); }, options.callback);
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

}  // namespace evenspan
