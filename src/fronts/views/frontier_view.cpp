// A frontier for people to read.
#include <fmt/format.h>

#include <algorithm>

#include "base/drawing/chart.hpp"
#include "base/drawing/table.hpp"
#include "evenspan/results.hpp"
#include "study/explore/frontier.hpp"

namespace evenspan {
namespace {

std::string resource(const FrontierOptions& options) {
  return options.machines.empty() ? "units" : "machines";
}

std::string unmet(const FrontierOptions& options, const Frontier& frontier, double deadline) {
  if (frontier.floor > latest_end(deadline)) {
    return fmt::format(
        "No number of {} can meet the deadline {}: with however many, no schedule ends before {:.10g}.",
        resource(options), deadline, frontier.floor.value_or(0));
  }
  if (frontier.points.empty()) return "No count was tried.";
  const FrontierPoint& last = frontier.points.back();
  if (frontier.least_proved) {
    return fmt::format(
        "No count in this range can meet the deadline {}: with {} {}, no schedule ends before {:.10g}. More "
        "may do.",
        deadline, last.units, resource(options), last.lower_bound);
  }
  return fmt::format(
      "No schedule was found that meets the deadline {}, and none is ruled out with {} {}; raise --effort or "
      "--time-limit.",
      deadline, last.units, resource(options));
}

std::string headline(const FrontierOptions& options, const Frontier& frontier) {
  if (!options.deadline) {
    return fmt::format("{} of the {} points are proved optimal.",
                       std::ranges::count(frontier.points, Status::optimal, &FrontierPoint::status),
                       frontier.points.size());
  }
  if (!frontier.least) return unmet(options, frontier, *options.deadline);
  const FrontierPoint& least = *frontier.least;
  const auto own = std::ranges::find(frontier.points, least.units, &FrontierPoint::units);
  std::string proof = "That is not proved to be the least; raise --effort or --time-limit.";
  if (frontier.least_proved) {
    proof = own == frontier.points.begin()
                ? "That is the least of this range, which starts there."
                : fmt::format("That is proved to be the least{}: with {}, no schedule ends before {:.10g}.",
                              own[-1].units + 1 < least.units ? " of this range" : "", own[-1].units,
                              own[-1].lower_bound);
  }
  return fmt::format("{} {} meet the deadline {}, with a makespan of {:.10g}.\n{}", least.units,
                     resource(options), *options.deadline, least.makespan, proof);
}

Table points_table(const Frontier& frontier) {
  constexpr int kDigits = 9;
  Table table{"frontier",
              "The points",
              "No schedule with those units and machines ends before the lower bound.",
              {"units", "machines", "makespan", "lower_bound", "status"}};
  for (const FrontierPoint& point : frontier.points) {
    table.rows.push_back({count(static_cast<double>(point.units)),
                          count(point.machines),
                          significant(point.makespan, kDigits),
                          significant(point.lower_bound, kDigits),
                          {to_string(point.status)}});
  }
  return table;
}

}  // namespace

std::string to_text(const FrontierOptions& options, const Frontier& frontier) {
  return to_text(points_table(frontier)) + "\n" + headline(options, frontier) + "\n";
}

std::string to_html(const FrontierOptions& options, const Frontier& frontier) {
  constexpr double kWideRange = 100;  // Past this ratio of counts, their axis is logarithmic.
  Chart chart{.id = "frontier",
              .title = "The makespan against the " + resource(options),
              .x_label = resource(options),
              .y_label = "time",
              .series = {{"makespan"}, {"lower bound"}}};
  for (const FrontierPoint& point : frontier.points) {
    const auto x = static_cast<double>(point.units);
    chart.series[0].points.push_back({x, point.makespan});
    chart.series[1].points.push_back({x, point.lower_bound});
    chart.log_x = x > kWideRange * chart.series[0].points[0].x;
  }
  if (const std::vector<Point> all = chart.series[0].points; options.deadline && !all.empty())
    chart.series.push_back(
        {"deadline", {{all.front().x, *options.deadline}, {all.back().x, *options.deadline}}});
  return html_page("How many " + resource(options) + " are enough",
                   fmt::format("<p>{}</p>\n", escape_markup(headline(options, frontier))) + draw(chart).svg +
                       to_html(points_table(frontier)));
}

std::string to_csv(const Frontier& frontier) {
  return to_csv(points_table(frontier));
}

}  // namespace evenspan
