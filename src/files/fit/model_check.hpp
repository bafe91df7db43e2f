// Holds a schedule against the measurements that its instance was fitted to.
#pragma once

#include "evenspan/solve.hpp"

namespace evenspan {

/// Sets the result's measured_makespan, and warns where the schedule rests on a poor fit, or on units that
/// were never measured.
void check_model(const Instance& instance, Result& result);

}  // namespace evenspan
