// A certificate's claim, decided by plain code that shares nothing with the solver. docs/bounds.md has the
// rules.
#pragma once

#include <functional>

#include "evenspan/check.hpp"

namespace evenspan {

/// A proof may hold this many numbers, and have this many branches open at once.
inline constexpr std::size_t kMostProofNumbers = 20'000'000;
inline constexpr std::size_t kMostProofDepth = 10'000;

/// What a step counts for against that limit.
inline std::size_t numbers_in(const ProofStep& step) {
  return 16 + step.machines.size() + step.tasks.size() + step.task_prices.size() +
         3 * step.barred_units.size();
}

struct CertificateFinding {
  Verification verification = Verification::absent;
  std::string note{};
  double bound = 0;  ///< If it is verified.
};

/// It gives up on any one set of prices after about `steps` steps, and on all when `stop` returns true.
/// `progress` hears the part of the proof that is done.
CertificateFinding verify_certificate(const Instance& instance, const Certificate& certificate, double steps,
                                      const std::function<bool()>& stop,
                                      const std::function<void(double)>& progress = {});

}  // namespace evenspan
