// Annealing over the times themselves, for the instance on which a method does worst.
#pragma once

#include "evenspan/explore.hpp"

namespace evenspan {

/// worst() on checked options, inside a pool.
WorstResult hunt_worst_case(const WorstOptions& options, std::int64_t units);

}  // namespace evenspan
