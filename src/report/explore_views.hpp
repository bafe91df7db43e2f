// A worst case for people to read.
#pragma once

#include "evenspan/explore.hpp"

namespace evenspan {

std::string to_text(const WorstOptions& options, const WorstResult& result);
/// Both schedules on one scale, and the times.
std::string to_html(const WorstOptions& options, const WorstResult& result);

}  // namespace evenspan
