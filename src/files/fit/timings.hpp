// Measured run times from tables, Slurm's sacct and hyperfine.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "base/text/text.hpp"
#include "evenspan/files.hpp"

namespace evenspan {

struct Timings {
  std::string source;  ///< The files' names, for messages.
  std::vector<std::string> tasks;
  std::vector<std::string> machines;
  std::vector<Measurement> rows;  ///< By task, machine, units and time. A time may be kBarred.
  std::int64_t job_steps = 0;
  std::int64_t failed_jobs = 0;
  std::vector<std::string> warnings;
};

std::span<const Measurement> of_pair(const std::vector<Measurement>& rows, int task, int machine);

/// Throws InputError unless there is at least one measurement.
Timings read_timings(std::vector<Text> texts, const FitOptions& options);
Timings load_timings(const std::vector<std::string>& paths, const FitOptions& options);

}  // namespace evenspan
