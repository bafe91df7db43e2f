// A schedule as a Gantt chart.
#pragma once

#include "evenspan/solve.hpp"

namespace evenspan {

/// A row for each machine with its units, and lines at the makespan and the bound.
std::string gantt_svg(const Instance& instance, const Result& result);

}  // namespace evenspan
