// Verifying an instance's bound as a study runs.
#pragma once

#include "study/plan/plan.hpp"

namespace evenspan {

struct Certification {
  std::optional<double> bound;  ///< Empty if the checker rejected the certificate, or could not decide.
  std::string error;            ///< If it rejected it.
};

/// Keeps the instance and the certificate under rejected/ in the study's folder if the checker rejects it.
Certification certify(const std::string& study_folder, const Instance& instance, InstanceId id,
                      const Certificate& certificate, const Interrupted& interrupted);

}  // namespace evenspan
