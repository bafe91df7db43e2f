// The makespan against the units or the machines, and the least of them that meets a deadline.
#pragma once

#include "evenspan/explore.hpp"

namespace evenspan {

/// frontier(), inside a pool of threads.
Frontier trace_frontier(const Instance& instance, const FrontierOptions& options);

/// A makespan up to this meets the deadline, since a sum of decimal times may round to a hair over.
inline double latest_end(double deadline) {
  return deadline * (1 + 1e-12);
}

}  // namespace evenspan
