// An instance from measured run times.
#pragma once

#include <optional>

#include "io/text.hpp"

namespace evenspan {

struct FitOptions {
  /// Empty headings mean "task", "machine", "units" and "time" or "seconds".
  std::string task_column{};
  std::string machine_column{};
  std::string units_column{};
  std::string time_column{};
  std::string decimal{};
};

struct PairFit {
  int task = 0;
  int machine = 0;
  double error = 0;           ///< The root mean square of the residuals, over the mean time.
  bool constrained = false;   ///< Whether a free fit would have made a or b negative.
  bool single_count = false;  ///< Measured at one unit count only, so that its time is taken as all serial.
};

struct Fit {
  Instance instance;           ///< Its units are the sum of each machine's most measured units.
  std::vector<PairFit> pairs;  ///< By falling error.
  std::size_t measurements;
  /// The share of the times' variation within pairs that the model explains; empty if there is none.
  std::optional<double> explained;
};

/// Least squares for time = a + b / units with a, b >= 0, pair by pair.
Fit fit_timings(const Text& text, const FitOptions& options);

}  // namespace evenspan
