#include "study/report/study_charts.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "study/report/heat_map.hpp"
#include "study/report/rank_diagram.hpp"
#include "study/report/slices.hpp"
#include "study/report/study_tables.hpp"
#include "study/report/wording.hpp"

namespace evenspan {
namespace {

using Kind = Chart::Kind;
using OfEach = std::function<Interval(std::size_t method)>;

/// A bar for each method and each of the series that has any values.
Chart bars(Chart chart, const Scope& scope, const std::vector<std::pair<std::string, OfEach>>& all_series) {
  chart.kind = Kind::bars;
  chart.categories = scope.labels;
  for (const auto& [name, value] : all_series) {
    Series series{name};
    for (std::size_t method = 0; method < scope.size(); ++method)
      add_point(series, static_cast<double>(method), value(method));
    if (!series.points.empty()) chart.series.push_back(std::move(series));
  }
  return chart;
}

struct SizedGap {
  std::string id;
  std::string name;
  Gap gap;
};

Figure heat_map(const Population& family, const SizedGap& gap) {
  std::map<std::pair<double, double>, std::vector<const Cell*>> by_size;
  for (const Cell* cell : family.cells()) by_size[{cell->tasks, cell->machines}].push_back(cell);
  std::vector<HeatPanel> panels;
  for (std::size_t method = 0; method < family.scope().size(); ++method) {
    HeatPanel panel{family.scope().labels[method]};
    for (const auto& [sizes, cells] : by_size) {
      if (const auto mean = family.of(cells).mean(method, gap.gap).mean) panel.values[sizes] = 100 * *mean;
    }
    if (!panel.values.empty()) panels.push_back(std::move(panel));
  }
  if (panels.empty()) return {};
  return draw_heat_map(id_for(family, gap.id + "-map"),
                       title_for(family, fmt::format("The {} {}, %", mean_name(family), gap.name)), panels);
}

Chart size_chart(const Population& family, const Slice& slice, Size size, const SizedGap& gap) {
  const char* name = std::array{"tasks", "machines", "units"}.at(static_cast<std::size_t>(size));
  const char* symbol =
      std::array{"n", "m", slice.per_machine ? "N / m" : "N"}.at(static_cast<std::size_t>(size));
  Chart chart{
      fmt::format("{}-by-{}", gap.id, name),
      fmt::format("The {} against the {}{}{}", gap.name, name, slice.held.empty() ? "" : ", at ", slice.held),
      fmt::format("{}, {}", name, symbol), mean_name(family) + " gap, %"};
  chart.log_x = slice.cells.rbegin()->first > 30 * slice.cells.begin()->first;
  for (std::size_t method = 0; method < family.scope().size(); ++method) {
    Series& series = chart.series.emplace_back(Series{family.scope().labels[method]});
    for (const auto& [x, cells] : slice.cells) add_point(series, x, family.of(cells).mean(method, gap.gap));
  }
  return chart;
}

Figures charts_by_size(const Population& family, const SizedGap& gap) {
  Figures figures;
  if (Figure map = heat_map(family, gap); !map.svg.empty()) figures.push_back(std::move(map));
  for (const Size size : {Size::tasks, Size::machines, Size::units}) {
    if (const Slice slice = widest_slice(family, size); !slice.cells.empty())
      add_chart(figures, family, size_chart(family, slice, size, gap));
  }
  return figures;
}

/// The share of the instances up to each gap.
Series cumulative(const std::string& name, const Histogram& histogram) {
  constexpr double kLeastShown = 1e-3;  // In percent.
  const double total = histogram.total();
  Series series{name};
  if (total > 0) series.points.push_back({kLeastShown, 0});
  double below = 0;
  for (const Histogram::Bin& bin : histogram.bins()) {
    const double edge = 100 * bin.upper_edge();
    below += bin.count;
    if (edge <= kLeastShown) series.points.clear();
    if (std::isfinite(edge)) series.points.push_back({std::max(kLeastShown, edge), 100 * below / total});
  }
  return series;
}

Chart steps(Chart chart, bool shares) {
  chart.kind = Kind::steps;
  chart.log_x = true;
  chart.shares = shares;
  return chart;
}

template <class Points>
Chart time_chart(Chart chart, const Population& family, Points points_of) {
  for (std::size_t method = 0; method < family.scope().size(); ++method) {
    Series& series = chart.series.emplace_back(Series{family.scope().labels[method]});
    for (const auto [seconds, value] : points_of(family.spread(method).curves[0]))
      series.points.push_back({seconds, 100 * value});
  }
  return chart;
}

}  // namespace

void add_point(Series& series, double x, const Interval& fractions) {
  if (const std::optional<double> mean = fractions.mean) {
    series.points.push_back({x, 100 * *mean, 100 * (*mean - fractions.low.value_or(*mean)),
                             100 * (fractions.high.value_or(*mean) - *mean)});
  }
}

void add_chart(Figures& figures, const Population& family, Chart chart) {
  std::erase_if(chart.series, [](const Series& series) { return series.points.empty(); });
  if (!shows_something(chart)) return;
  chart.id = id_for(family, chart.id);
  chart.title = title_for(family, chart.title);
  figures.push_back(draw(chart));
}

Figures opening_chart(const Population& all) {
  const Scope& scope = all.scope();
  std::vector<std::pair<std::string, OfEach>> series;
  const std::vector<Population> families = all.families();
  series.reserve(families.size());
  for (const Population& family : families) {
    series.emplace_back("family " + family_label(scope.plan, family.family()),
                        [&](std::size_t method) { return family.mean(method); });
  }
  const Chart chart = bars({"gap-overview", "How far each method ends from " + reference_name(scope), "",
                            mean_name(all) + " gap, %"},
                           scope, series);
  return shows_something(chart) && scope.size() * families.size() > 1 ? Figures{draw(chart)} : Figures{};
}

Figures source_charts(const Population& family) {
  const Scope& scope = family.scope();
  const auto mean_of = [&](Gap gap) -> OfEach {
    return [&, gap](std::size_t method) { return Interval{family.mean(method, gap).mean}; };
  };
  const std::string axis = mean_name(family) + " gap, %";
  Figures figures;
  if (const std::optional<GapParts> parts = family.parts(scope.focus);
      parts && parts->bound_low > kBoundTolerance) {
    const std::string least = family.count(OfInstance::proved) == family.instances() ? "" : ", at least";
    const OfEach own = [&](std::size_t method) {
      const std::optional<GapParts> its = family.parts(method);
      return its ? Interval{its->method_low()} : Interval{};
    };
    add_chart(figures, family,
              bars({"gap-parts", "The gap to the continuous bound, and whose it is", "", axis}, scope,
                   {{"whole gap", mean_of(Gap::lead)},
                    {"the method's part" + least, own},
                    {"the bound's own part" + least, mean_of(Gap::bound_low)}}));
  }
  if (scope.yardstick() != Yardstick::lemma1) {
    add_chart(figures, family,
              bars({"gap-sources", "The two steps from a makespan down to the lower bound", "", axis}, scope,
                   {{"makespan to Lemma 1", mean_of(Gap::split)},
                    {"Lemma 1 to the bound", mean_of(Gap::assignment)}}));
  }
  Chart optima = bars({"optima", "Schedules proved optimal", "", "instances, %"}, scope,
                      {{"proved optimal", [&](std::size_t method) {
                          return Interval{family(method, OfMethod::optimal).mean};
                        }}});
  optima.shares = true;
  add_chart(figures, family, optima);
  return figures;
}

Figures size_charts(const Population& family) {
  return charts_by_size(family, {has_higher_bound(family.scope().plan) ? "continuous-gap" : "gap",
                                 lead_gap_name(family.scope()), Gap::lead});
}

Figures size_charts_of_lower_bound(const Population& family) {
  if (!has_higher_bound(family.scope().plan)) return {};
  return charts_by_size(family, {"gap", gap_name(family.scope()), Gap::yardstick});
}

Figures spread_charts(const Population& family) {
  constexpr double kLeastSeconds = 1e-9;
  const Scope& scope = family.scope();
  Chart gaps = steps({"gap-distribution", "Distribution of the gaps", gap_name(scope) + ", %",
                      "instances with at most this gap, %"},
                     true);
  Chart profile = steps({"performance-profile", "Performance profiles", "makespan above the shortest, %",
                         "instances within this, %"},
                        true);
  Chart timing{"quality-by-time",
               "The " + lead_gap_name(scope) + " against time",
               "mean seconds for an instance",
               mean_name(family) + " gap, %",
               Kind::lines,
               true};
  for (std::size_t method = 0; method < scope.size(); ++method) {
    const Distributions spread = family.spread(method);
    gaps.series.push_back(cumulative(scope.labels[method], spread.gaps));
    profile.series.push_back(cumulative(scope.labels[method], spread.to_best));
    add_point(timing.series.emplace_back(Series{scope.labels[method]}),
              std::max(kLeastSeconds, family(method, OfMethod::seconds).mean.value_or(0)),
              family.mean(method));
  }
  Figures figures;
  if (family.instances() > 1 && scope.yardstick() != Yardstick::best_method) add_chart(figures, family, gaps);
  if (scope.size() > 1) add_chart(figures, family, timing);
  if (family.instances() > 1 && scope.size() > 1) add_chart(figures, family, profile);
  return figures;
}

Figures trace_charts(const Population& family) {
  const Scope& scope = family.scope();
  if (!scope.plan.options.trace) return {};
  const std::string gap = scope.plan.has_bound() ? gap_name(scope) : "gap to the best makespan";
  Figures figures;
  add_chart(
      figures, family,
      time_chart(steps({"gap-by-time", "The " + gap + " as the runs go on", "seconds", "mean gap, %"}, false),
                 family, [](const TimeCurves& curves) { return curves.gaps(); }));
  for (std::size_t target = 0; target < TimeCurves::kTargets.size(); ++target) {
    const double above = 100 * TimeCurves::kTargets[target];
    const bool best = short_number(above) == "0";
    const Chart chart{best ? "time-to-best" : "time-to-target",
                      best ? "Runs that have reached the best makespan"
                           : fmt::format("Runs that are within {:g}% of the best makespan", above),
                      "seconds", "runs, %"};
    add_chart(figures, family, time_chart(steps(chart, true), family, [&](const TimeCurves& curves) {
                return curves.reached(target);
              }));
  }
  return figures;
}

Figures ladder_charts(const Population& family) {
  const std::size_t trials = family.summary().at.trials();
  Chart gaps{"ladder-gap", "Each β against Lemma 1", "β", "mean makespan above Lemma 1, %"};
  gaps.series = {{"ladder"}, {"equal split"}, {"best real β"}};
  Chart wins{"ladder-wins", "How often each trial wins", "β", "instances won, %"};
  wins.series = {{"ladder"}, {"equal split"}};
  wins.shares = true;
  for (std::size_t j = 1; j < trials; ++j) {
    const double beta = family.scope().plan.options.betas[j - 1];
    add_point(gaps.series[0], beta, family(j, OfTrial::gap).interval());
    add_point(gaps.series[1], beta, family(std::size_t{0}, OfTrial::gap).interval());
    add_point(gaps.series[2], beta, family(OfInstance::shape_loss).interval());
    add_point(wins.series[0], beta, {family(j, OfTrial::won).mean});
    add_point(wins.series[1], beta, {family(std::size_t{0}, OfTrial::won).mean});
  }
  Figures figures;
  for (Chart* chart : {&gaps, &wins}) {
    for (Series& series : chart->series) std::ranges::sort(series.points, {}, &Point::x);
    add_chart(figures, family, *chart);
  }
  return figures;
}

Figures rank_charts(const Population& family) {
  if (!has_ranks(family)) return {};
  return {
      draw_ranks(id_for(family, "critical-difference"),
                 title_for(family, "Mean ranks: a bar joins methods that Nemenyi's test cannot tell apart"),
                 family.scope().labels, family.ranks())};
}

}  // namespace evenspan
