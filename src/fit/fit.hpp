// An instance from measured run times.
#pragma once

#include "evenspan/files.hpp"
#include "text/text.hpp"

namespace evenspan {

/// fit() on a text that is already decoded.
FitResult fit_timings(const Text& text, const FitOptions& options);

}  // namespace evenspan
