// An instance from measured run times.
#pragma once

#include "evenspan/files.hpp"
#include "fit/timings.hpp"

namespace evenspan {

FitResult fit_timings(const Timings& timings, const FitOptions& options);

}  // namespace evenspan
