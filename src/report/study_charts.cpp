#include "report/study_charts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "report/study_tables.hpp"

namespace evenspan {
namespace {

using Kind = Chart::Kind;

void add_point(Series& series, double x, const Moments& fractions) {
  if (const auto mean = fractions.mean())
    series.points.push_back({x, 100 * *mean, 100 * fractions.margin().value_or(0)});
}

Chart size_chart(const Plan& plan, const Summary& summary, const char* name, const char* symbol,
                 double CellFigures::*size) {
  Chart chart{fmt::format("gap-by-{}", name),
              fmt::format("Gap against the number of {}, with 95% intervals", name),
              fmt::format("{}, {}", name, symbol), "mean " + gap_name(plan) + ", %"};
  for (std::size_t method = 0; method < plan.method_names.size(); ++method) {
    std::map<double, Moments> pooled;
    for (const CellFigures& cell : summary.cells) pooled[cell.*size].merge(cell.methods[method].gap);
    Series& series = chart.series.emplace_back(Series{plan.method_names[method]});
    for (const auto& [x, gaps] : pooled) add_point(series, x, gaps);
    chart.log_x = !pooled.empty() && pooled.rbegin()->first > 30 * pooled.begin()->first;
  }
  return chart;
}

Chart cumulative_chart(Chart chart, const Plan& plan, const Summary& summary, Histogram MethodSpread::*part) {
  constexpr int kFirstBin = 26;  // Just below a gap of 0.001%.
  chart.kind = Kind::steps;
  chart.log_x = true;
  for (std::size_t method = 0; method < plan.method_names.size(); ++method) {
    const Histogram& histogram = summary.spreads[method].*part;
    const auto total = static_cast<double>(histogram.total());
    Series& series = chart.series.emplace_back(Series{plan.method_names[method]});
    double below = 0;
    for (int bin = 0; bin + 1 < Histogram::kBins && total > 0; ++bin) {
      below += static_cast<double>(histogram.count(bin));
      if (bin == kFirstBin || (bin > kFirstBin && histogram.count(bin) > 0))
        series.points.push_back({std::max(1e-3, 100 * Histogram::upper_edge(bin)), 100 * below / total});
    }
  }
  return chart;
}

}  // namespace

std::vector<Chart> source_charts(const Plan& plan, const Summary& summary) {
  Chart sources{"gap-sources",
                "What the split costs, and what the assignment costs",
                "",
                "mean gap, %",
                Kind::bars,
                false,
                {{"makespan to Lemma 1"}},
                plan.method_names};
  Chart optima{"optima",
               "Schedules proved optimal",
               "",
               "instances, %",
               Kind::bars,
               false,
               {{"proved optimal"}},
               plan.method_names};
  if (plan.has_bound()) sources.series.push_back({"Lemma 1 to the bound"});
  for (int method = 0; method < std::ssize(plan.method_names); ++method) {
    const MethodFigures figures = summary.overall(method);
    add_point(sources.series[0], method, figures.split);
    if (plan.has_bound()) add_point(sources.series[1], method, figures.assignment);
    if (const auto share = figures.optimal.mean())
      optima.series[0].points.push_back({1.0 * method, 100 * *share});
  }
  if (!plan.has_bound()) return {sources};
  return {sources, optima};
}

std::vector<Chart> size_charts(const Plan& plan, const Summary& summary) {
  return {size_chart(plan, summary, "tasks", "n", &CellFigures::tasks),
          size_chart(plan, summary, "machines", "m", &CellFigures::machines),
          size_chart(plan, summary, "units", "N", &CellFigures::units)};
}

std::vector<Chart> spread_charts(const Plan& plan, const Summary& summary) {
  Chart timing{"quality-by-time",
               "Quality against time, with 95% intervals",
               "mean seconds for an instance",
               "mean " + gap_name(plan) + ", %",
               Kind::lines,
               true};
  for (int method = 0; method < std::ssize(plan.method_names); ++method) {
    const MethodFigures figures = summary.overall(method);
    add_point(timing.series.emplace_back(Series{plan.method_names[method]}),
              std::max(1e-9, figures.seconds.mean().value_or(0)), figures.gap);
  }
  return {cumulative_chart({"gap-distribution", "Distribution of the gaps", gap_name(plan) + ", %",
                            "instances with at most this gap, %"},
                           plan, summary, &MethodSpread::gaps),
          timing,
          cumulative_chart({"performance-profile", "Performance profiles",
                            "makespan above the best method's, %", "instances within this, %"},
                           plan, summary, &MethodSpread::to_best)};
}

std::vector<Chart> ladder_charts(const Plan& plan, const Summary& summary) {
  double total = 0;
  for (const TrialFigures& trial : summary.trials) total += static_cast<double>(trial.wins);
  if (total == 0) return {};
  Chart gaps{"ladder-gap",
             "Each β against Lemma 1, with 95% intervals",
             "β",
             "mean makespan above Lemma 1, %",
             Kind::lines,
             false,
             {{"ladder"}, {"equal split"}}};
  Chart wins{"ladder-wins",
             fmt::format("How often each β wins (the equal split: {:.1f}%)",
                         100 * static_cast<double>(summary.trials[0].wins) / total),
             "β",
             "instances won, %",
             Kind::lines,
             false,
             {{"ladder"}}};
  for (std::size_t j = 1; j < summary.trials.size(); ++j) {
    const double beta = plan.options.betas[j - 1];
    add_point(gaps.series[0], beta, summary.trials[j].to_lemma1);
    add_point(gaps.series[1], beta, summary.trials[0].to_lemma1);
    wins.series[0].points.push_back({beta, 100 * static_cast<double>(summary.trials[j].wins) / total});
  }
  for (Series* series : {gaps.series.data(), &gaps.series[1], wins.series.data()})
    std::ranges::sort(series->points, {}, &Point::x);
  return {gaps, wins};
}

}  // namespace evenspan
