// What a run counts, for Result::statistics. Nothing that it does depends on these.
#pragma once

#include <map>
#include <string>

#include "base/system/budget.hpp"

namespace evenspan {

using Statistics = std::map<std::string, double>;

/// Adds the time from here to the end of its scope to "seconds_PHASE".
class PhaseTimer {
 public:
  PhaseTimer(Statistics& statistics, const char* phase)
      : total_(statistics[std::string("seconds_") + phase]) {}
  ~PhaseTimer() { total_ += watch_.seconds(); }
  PhaseTimer(const PhaseTimer&) = delete;
  PhaseTimer& operator=(const PhaseTimer&) = delete;

 private:
  double& total_;
  Stopwatch watch_;
};

}  // namespace evenspan
