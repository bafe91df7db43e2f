// Questions beyond one schedule: a method's worst case.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "evenspan/study.hpp"

namespace evenspan {

struct WorstOptions {
  std::string method{};  ///< A built-in one, or the name of a custom method or a command.
  std::string versus{};  ///< Another; empty means the optimum.
  std::vector<CustomMethod> custom_methods{};
  std::vector<std::string> commands{};  ///< As in StudyOptions.

  /// These six are as in GenerateOptions, and bound the search.
  int tasks = 0;
  int machines = 0;
  std::optional<std::int64_t> units{};
  std::string family = "paper";
  std::string a_range{};
  std::string b_range{};

  bool divisible = false;
  std::vector<double> betas{};
  std::optional<double> effort{};  ///< This and the time limit are for the whole search.
  std::optional<double> time_limit{};
  std::uint64_t seed = 1;  ///< The methods get it too.
  int threads = 0;
  Interrupted interrupted{};
};

struct WorstResult {
  Instance instance;     ///< It may have fewer tasks than were asked for.
  double ratio = 1;      ///< makespan / reference
  double makespan = 0;   ///< The method's.
  double reference = 0;  ///< That of a real schedule: the other method's, or the best that was found.
  bool proved = false;   ///< Whether the reference is proved optimal.
  Schedule schedule{};
  Schedule reference_schedule{};
  std::int64_t evaluations = 0;
  std::vector<std::string> warnings{};
};

/// Searches for the instance on which a method does worst, and simplifies it while the ratio holds.
WorstResult worst(const WorstOptions& options);

}  // namespace evenspan
