// Schedules in JSON and CSV, from this program or any other.
#pragma once

#include <optional>

#include "base/text/text.hpp"
#include "evenspan/results.hpp"

namespace evenspan {

struct ScheduleFile {
  Schedule schedule;
  /// What is wrong with a well-formed file for this instance: unknown names, tasks missing or listed twice.
  /// A task without a usable machine is left on machine 0.
  std::vector<std::string> violations;
  bool divisible = false;                  ///< Whether the file says so.
  std::optional<double> claimed_makespan;  ///< What the file says of itself.
  std::optional<double> claimed_bound;
};

/// Throws InputError for a file that is not well formed. Machines that the file gives no units, beside
/// others that it does, get the least that the variant allows.
ScheduleFile parse_schedule(const Text& text, const Instance& instance, bool divisible,
                            const std::string& decimal);

struct Slot {
  double start;
  double end;
};

/// When each task runs, if each machine takes its tasks in the instance's order.
std::vector<Slot> timetable(const Instance& instance, const std::vector<int>& assignment,
                            const std::vector<double>& units);

}  // namespace evenspan
