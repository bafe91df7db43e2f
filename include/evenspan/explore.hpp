// Questions beyond one schedule: a method's worst case, and how much resource is enough.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "evenspan/study.hpp"

namespace evenspan {

struct WorstOptions {
  std::string method{};  ///< Spelled as in a study.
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
  std::vector<std::string> workers{};  ///< These two are as in StudyOptions.
  std::optional<double> timeout{};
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

struct FrontierOptions {
  /// Give one of these two, as "FROM:TO", "FROM:TO:STEP" or a list between commas.
  std::string units{};
  std::string machines{};  ///< For a list of durations: an instance of identical machines with b = 0.
  std::optional<double> deadline{};  ///< Looks only for the least count that meets it.
  bool divisible = false;
  std::optional<double> effort{};  ///< These three are for each point.
  std::optional<double> time_limit{};
  double gap = 0;
  std::uint64_t seed = 1;
  int threads = 0;
  Interrupted interrupted{};
};

struct FrontierPoint {
  std::int64_t units = 0;
  int machines = 0;
  double makespan = 0;
  double lower_bound = 0;
  Status status = Status::feasible;
};

struct Frontier {
  /// By rising count; neither makespan nor bound ever rises. With a deadline, only those that were needed.
  std::vector<FrontierPoint> points{};
  std::optional<FrontierPoint> least{};  ///< The first that meets the deadline.
  /// Whether the bounds rule out every count of the range below `least`, or without one every count of it.
  bool least_proved = false;
  Schedule schedule{};  ///< That of `least`.
  /// Where no point meets the deadline: a bound that holds for any count at all, in the range or beyond.
  std::optional<double> floor{};
  std::vector<std::string> warnings{};
};

/// The makespan against the units, or against the machines. The instance's own units are of no account.
Frontier frontier(const Instance& instance, const FrontierOptions& options);

}  // namespace evenspan
