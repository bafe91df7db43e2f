// A schedule's feasibility and makespan, by plain code that shares nothing with the solver.
#pragma once

#include <string>
#include <vector>

#include "evenspan/solve.hpp"

namespace evenspan {

/// Every way in which the schedule breaks the model. Empty units are no fault.
std::vector<std::string> find_violations(const Instance& instance, const Schedule& schedule, bool divisible);

/// For a schedule with units and without violations.
double plain_makespan(const Instance& instance, const Schedule& schedule);

}  // namespace evenspan
