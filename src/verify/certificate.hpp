// A certificate's claim, decided by plain code that shares nothing with the solver.
#pragma once

#include <functional>

#include "evenspan/check.hpp"

namespace evenspan {

struct CertificateFinding {
  Verification verification;
  std::string note;
};

/// Decides whether Σ π - μ N - Σ_k max_u (K_k(u) - μ u) > 0. It gives up after about `steps` steps,
/// or when `stop` returns true.
CertificateFinding verify_certificate(const Instance& instance, const Certificate& certificate, double steps,
                                      const std::function<bool()>& stop);

}  // namespace evenspan
