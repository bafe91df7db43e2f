// Writing instances, exporting them for other solvers, and fitting them to measured times.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "evenspan/instance.hpp"

namespace evenspan {

struct WriteOptions {
  /// "json" or "csv"; by default as the path ends, else JSON. CSV keeps neither the units nor the measured
  /// ranges.
  std::string format{};
};

/// The file appears whole or not at all. "-" is standard output.
void write(const Instance& instance, const std::string& path, const WriteOptions& options = {});

struct ExportOptions {
  std::string format{};       ///< "lp" or "mps"; by default as the path ends, else LP.
  std::string formulation{};  ///< "bits" or "levels", either with "+cuts" after it; by default bits+cuts.
};

struct ExportResult {
  std::int64_t variables = 0;
  std::int64_t rows = 0;
  double scale = 1;  ///< The makespan is the model's T times this.
};

/// Writes the whole variant as a mixed-integer linear program.
ExportResult export_model(const Instance& instance, const std::string& path,
                          const ExportOptions& options = {});

struct FitOptions {
  /// Empty headings mean "task", "machine", "units" and "time" or "seconds".
  std::string task_column{};
  std::string machine_column{};
  std::string units_column{};
  std::string time_column{};
  std::string encoding{};  ///< As in ReadOptions.
  std::string decimal{};
};

struct PairFit {
  int task = 0;
  int machine = 0;
  double error = 0;           ///< The root mean square of the residuals, over the mean time.
  bool constrained = false;   ///< Whether a free fit would have made a or b negative.
  bool single_count = false;  ///< Measured at one unit count only, so that its time is taken as all serial.
};

struct FitResult {
  Instance instance;             ///< Its units are the sum of each machine's most measured units.
  std::vector<PairFit> pairs{};  ///< By falling error.
  std::int64_t measurements = 0;
  /// The fraction of the times' variation within pairs that the model explains; empty if there is none.
  std::optional<double> explained{};
};

/// Least squares for time = a + b / units with a, b >= 0, pair by pair, on a CSV file of measurements.
FitResult fit(const std::string& path, const FitOptions& options = {});

}  // namespace evenspan
