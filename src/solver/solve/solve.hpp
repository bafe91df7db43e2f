// What solve() and the study share.
#pragma once

#include <cmath>

#include "solver/solve/methods.hpp"
#include "solver/solve/session.hpp"

namespace evenspan {

/// Throws InputError for the first option that is out of range.
void check_options(const SolveOptions& options);

/// Evaluates a schedule from outside, with its best split if it has no units. Throws InputError if
/// infeasible.
Solution accept_schedule(const Instance& instance, bool divisible, Schedule schedule);

/// Runs a search in the session, from the schedule that it has or else from a first one.
StoppedBy run_search(const Part& part, Session& session);

/// What a built-in part gives, on its own clock. A search goes on from `start`, unless that is empty.
Solution run_part(const Part& part, const Materials& materials, Solution start = {});

/// Computes the bound that `options.bound` names, leaving the session without a schedule.
/// Returns the best makespan that it met on the way.
double run_bound(const SolveOptions& options, Session& session);

/// A bound for showing beside a schedule: where the two differ by rounding error alone, the makespan.
inline std::optional<double> settle_bound(std::optional<double> bound, double makespan) {
  constexpr double kRoundingError = 1e-14;
  if (bound && std::abs(*bound - makespan) <= kRoundingError * *bound) return makespan;
  return bound;
}

/// Throws std::logic_error if the bound lies above the makespan of a schedule, since one of them is wrong.
Status status_of(double makespan, std::optional<double> bound);

/// All that the bounds have recorded.
Certificate certificate_of(const Instance& instance, bool divisible, const Bounds& bounds);

/// Has the checker verify it, within the budget that the options give.
CertificateFinding verify(const Instance& instance, const Certificate& certificate,
                          const CheckOptions& options);

}  // namespace evenspan
