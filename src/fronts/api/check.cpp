// Puts the independent findings beside the solver's own split and bound.
#include "evenspan/check.hpp"

#include <array>

#include "base/system/parallel.hpp"
#include "problem/verify/certificate.hpp"
#include "problem/verify/schedule.hpp"
#include "solver/solve/solve.hpp"

namespace evenspan {
namespace {

void add_certificate(const Instance& instance, const Certificate& certificate, const CheckOptions& options,
                     CheckResult& result) {
  if (options.divisible && !certificate.divisible) {
    result.certificate = Verification::rejected;
    result.certificate_note = "it is for whole units, so it says nothing about a divisible schedule";
    return;
  }
  CertificateFinding finding;
  with_threads(options.threads, [&] { finding = verify(instance, certificate, options); });
  result.certificate = finding.verification;
  result.certificate_note = std::move(finding.note);
  if (finding.verification == Verification::verified) result.certified_bound = finding.bound;
}

}  // namespace

std::string to_string(Verification verification) {
  return std::array{"absent", "verified", "rejected", "undecided"}.at(static_cast<std::size_t>(verification));
}

CheckResult check(const Instance& instance, const Schedule& schedule, const CheckOptions& options) {
  const SolveOptions solving{.divisible = options.divisible,
                             .bound = options.bound.value_or(options.certificate ? Bound::none : Bound::full),
                             .effort = options.effort,
                             .time_limit = options.time_limit,
                             .seed = options.seed,
                             .interrupted = options.interrupted,
                             .bound_tolerance = options.bound_tolerance};
  check_options(solving);
  CheckResult result;
  result.violations = find_violations(instance, schedule, options.divisible);
  result.feasible = result.violations.empty();
  if (options.certificate) add_certificate(instance, *options.certificate, options, result);
  result.lower_bound = result.certified_bound;
  if (!result.feasible) return result;

  const Solution best = with_best_split(instance, options.divisible, schedule.assignment);
  result.units = schedule.units.empty() ? best.units : schedule.units;
  const double makespan = plain_makespan(instance, {schedule.assignment, result.units});
  Session session(instance, solving);
  session.offer(best);
  with_threads(options.threads, [&] { run_bound(solving, session); });
  result.makespan = makespan;
  result.best_split_makespan = best.makespan;
  result.lemma1 = settle_bound(lemma1(instance, schedule.assignment).makespan, makespan);
  result.continuous_bound = settle_bound(session.bounds().continuous, makespan);
  result.continuous_upper = session.bounds().continuous_upper;
  result.lower_bound = settle_bound(std::max(result.lower_bound, session.bounds().lower), makespan);
  if (options.certificate && options.certificate->bound > 0)
    result.certified_bound = settle_bound(result.certified_bound, makespan);
  result.gap_to_lemma1 = gap_between(makespan, result.lemma1);
  result.gap_to_continuous = gap_between(makespan, result.continuous_bound);
  result.gap = gap_between(makespan, result.lower_bound);
  result.status = status_of(makespan, result.lower_bound);
  return result;
}

}  // namespace evenspan
