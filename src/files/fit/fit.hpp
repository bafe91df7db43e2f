// An instance from measured run times.
#pragma once

#include "evenspan/files.hpp"
#include "files/fit/timings.hpp"

namespace evenspan {

FitResult fit_timings(const Timings& timings, const FitOptions& options);

}  // namespace evenspan
