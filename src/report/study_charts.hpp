// A study's charts, by the section of the report that shows them.
#pragma once

#include "report/chart.hpp"
#include "study/summary.hpp"

namespace evenspan {

/// The split's and the assignment's part of each gap, and the share of optima.
std::vector<Chart> source_charts(const Plan& plan, const Summary& summary);
/// The gap against tasks, machines and units.
std::vector<Chart> size_charts(const Plan& plan, const Summary& summary);
/// The gaps' distributions, quality against time, and performance profiles.
std::vector<Chart> spread_charts(const Plan& plan, const Summary& summary);
std::vector<Chart> ladder_charts(const Plan& plan, const Summary& summary);

}  // namespace evenspan
