// Demšar's critical-difference diagram.
#pragma once

#include "base/drawing/svg.hpp"
#include "study/summary/statistics.hpp"

namespace evenspan {

/// The methods along an axis of mean ranks. A bar joins each largest set that Nemenyi's test cannot tell
/// apart.
Figure draw_ranks(std::string id, const std::string& title, const std::vector<std::string>& names,
                  const Ranks& ranks);

}  // namespace evenspan
