// The charts of one family of a study, by the section of the report that shows them.
#pragma once

#include "base/drawing/chart.hpp"
#include "study/summary/population.hpp"

namespace evenspan {

using Figures = std::vector<Figure>;

/// In percent, with its interval.
void add_point(Series& series, double x, const Interval& fractions);
/// Adds it unless it shows nothing. Where a study has several families, each one's charts bear its name.
void add_chart(Figures& figures, const Population& family, Chart chart);

/// Each method's mean gap in each family.
Figures opening_chart(const Population& all);
/// The method's part of each gap and the bound's own, the split's and the assignment's, and the share of
/// optima.
Figures source_charts(const Population& family);
/// A heat map, and the gaps against each size that varies on its own.
Figures size_charts(const Population& family);
/// The same for the gap to the lower bound, where that can be higher than the continuous one.
Figures size_charts_of_lower_bound(const Population& family);
/// The gaps' distributions, quality against time, and performance profiles.
Figures spread_charts(const Population& family);
Figures trace_charts(const Population& family);
Figures ladder_charts(const Population& family);
Figures rank_charts(const Population& family);

}  // namespace evenspan
