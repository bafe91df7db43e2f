// Checking a schedule, and a certificate, from any source.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "evenspan/solve.hpp"

namespace evenspan {

struct CheckOptions {
  bool divisible = false;
  std::optional<Certificate> certificate{};
  /// The solver's bound to show beside the schedule: by default full, or none with a certificate.
  std::optional<Bound> bound{};
  std::optional<double> effort{};      ///< Scales the budgets of that bound and of the certificate's check.
  std::optional<double> time_limit{};  ///< Seconds for each of them.
  std::uint64_t seed = 1;
  int threads = 0;
  Interrupted interrupted{};
  double bound_tolerance = kBoundTolerance;  ///< As in SolveOptions.
  /// Hears the part of the certificate's steps that is verified, on the calling thread.
  std::function<void(double)> callback{};
};

enum class Verification { absent, verified, rejected, undecided };

std::string to_string(Verification verification);

struct CheckResult {
  bool feasible = false;
  std::vector<std::string> violations{};
  /// The figures are empty for an infeasible schedule.
  std::optional<double> makespan{};
  std::vector<double> units{};  ///< As given, or else the best split.
  std::optional<double> best_split_makespan{};
  std::optional<double> lemma1{};
  std::optional<double> continuous_bound{};
  std::optional<double> lower_bound{};  ///< The higher of the solver's bound and the certified one.
  std::optional<double> gap_to_lemma1{};
  std::optional<double> gap_to_continuous{};
  std::optional<double> gap{};
  Status status = Status::infeasible;
  Verification certificate = Verification::absent;
  std::optional<double> certified_bound{};   ///< Verified here, by code that shares nothing with the solver.
  std::string certificate_note{};            ///< What was verified, or why not.
  std::optional<double> continuous_upper{};  ///< As in Result.
};

CheckResult check(const Instance& instance, const Schedule& schedule, const CheckOptions& options = {});

}  // namespace evenspan
