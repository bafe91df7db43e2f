// A schedule as a Gantt chart.
#pragma once

#include "evenspan/solve.hpp"

namespace evenspan {

/// A row for each machine with its units, and lines at the makespan and the bound. The axis reaches at least
/// to `horizon`.
std::string gantt_svg(const Instance& instance, const Result& result,
                      const std::string& title = "When each task runs", double horizon = 0);

}  // namespace evenspan
