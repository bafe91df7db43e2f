// The paper's splits: equal, the β ladder, and step 12's rounding.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "problem/model/loads.hpp"

namespace evenspan {

inline constexpr std::size_t kMaxBetas = 10'000'000;

/// `betas`, or the paper's 3, 6, ..., 24 if it is empty.
std::span<const double> betas_or_default(const std::vector<double>& betas);
/// Throws InputError unless every β is above 1 and at most 1e12.
void check_betas(std::span<const double> betas);

/// Real shares of the units: steps 8-10 for this β, or the equal split without one. Machines that would break
/// a limit are held at it, and the others share the rest in the same proportions.
std::vector<double> ladder_shares(const Instance& instance, std::optional<double> beta);

/// Step 12 on those shares. Remainders are compared exactly, so ties are real ties.
std::vector<double> round_shares(const Instance& instance, std::optional<double> beta);

/// The makespan under those shares.
double ladder_makespan(const Instance& instance, const Loads& loads, std::optional<double> beta);

/// The least β under whose real shares the makespan is least, among all that check_betas() allows.
double best_beta(const Instance& instance, const Loads& loads);

struct Trials {
  std::vector<double> makespans;  ///< The equal split's, then each β's.
  std::optional<double> beta;     ///< Step 11's choice.
};

/// Steps 7-11. Without `equal`, step 11 chooses among the ladders alone.
Trials run_trials(const Instance& instance, const Loads& loads, std::span<const double> betas,
                  bool equal = true);

}  // namespace evenspan
