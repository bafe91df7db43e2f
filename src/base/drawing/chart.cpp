#include "base/drawing/chart.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "base/drawing/table.hpp"

namespace evenspan {
namespace {

constexpr double kTop = 40;
constexpr double kRight = kFigureWidth - 20;
constexpr double kBelow = 46;
constexpr std::size_t kMostMarkers = 30;
constexpr double kNoise = 1e-6;  // In percent: the margin of a proof, which counts as 0.

struct Extent {
  double low_x = HUGE_VAL;
  double high_x = -HUGE_VAL;
  double low_y = 0;
  double high_y = 0;
  double least_y = HUGE_VAL;  ///< The smallest size that is not 0.
  std::set<double> xs;

  Axis y_axis(const Chart& chart, double from, double to) const {
    return Axis::from_zero(low_y, chart.shares ? HUGE_VAL : least_y, high_y, from, to);
  }
};

Extent extent_of(const Chart& chart) {
  Extent extent;
  for (const Series& series : chart.series) {
    for (const Point& point : series.points) {
      extent.low_x = std::min(extent.low_x, point.x);
      extent.high_x = std::max(extent.high_x, point.x);
      if (point.y < -kNoise) extent.low_y = std::min(extent.low_y, point.y);
      if (std::abs(point.y) > kNoise) extent.least_y = std::min(extent.least_y, std::abs(point.y));
      if (point.y + point.above > kNoise) extent.high_y = std::max(extent.high_y, point.y + point.above);
      if (extent.xs.size() <= kMostMarkers) extent.xs.insert(point.x);
    }
  }
  return extent;
}

Legend legend_of(const Chart& chart, double top) {
  std::vector<std::string> names;
  for (const Series& series : chart.series) names.push_back(series.name);
  return {chart.kind == Chart::Kind::bars && names.size() == 1 ? std::vector<std::string>() : names, top};
}

void draw_legend(const Chart& chart, const Legend& legend, Canvas& canvas) {
  for (std::size_t j = 0; j < legend.places.size(); ++j) {
    const auto [x, y] = legend.places[j];
    if (chart.kind == Chart::Kind::bars) {
      canvas.rectangle(x + 10, y - 6, 16, 12, colour(j));
    } else {
      canvas.path(fmt::format("M{:.1f} {:.1f}h28", x, y), j);
    }
    if (chart.kind == Chart::Kind::lines) canvas.marker(x + 14, y, j);
  }
  legend.draw(canvas);
}

void draw_series(const Chart& chart, std::size_t index, const Axis& x, const Axis& y, double dodge,
                 Canvas& canvas) {
  const std::vector<Point>& points = chart.series[index].points;
  std::string steps;
  double last_x = -HUGE_VAL;
  for (const Point& point : points) {
    const double at = x(point.x) + dodge;
    if (points.size() > 2000 && at - last_x < 0.5) continue;
    steps += fmt::format(fmt::runtime(steps.empty()                      ? "M{:.1f} {:.1f}"
                                      : chart.kind == Chart::Kind::steps ? "H{:.1f}V{:.1f}"
                                                                         : "L{:.1f} {:.1f}"),
                         last_x = at, y(point.y));
    if (point.below + point.above > 0)
      canvas.line(at, y(point.y - point.below), at, y(point.y + point.above), colour(index));
    if (chart.kind == Chart::Kind::lines && points.size() <= kMostMarkers)
      canvas.marker(at, y(point.y), index);
  }
  if (chart.kind == Chart::Kind::steps && !steps.empty()) steps += fmt::format("H{}", kRight);
  canvas.path(steps, index);
}

std::string plot_svg(const Chart& chart) {
  constexpr double kLeft = 64;
  const auto series = static_cast<double>(chart.series.size());
  const double bottom = kTop + 240;
  const Extent extent = extent_of(chart);
  const double inset = chart.kind == Chart::Kind::lines ? 18 : 0;
  const Axis x(extent.low_x, extent.high_x, chart.log_x, kLeft + inset, kRight - inset);
  const Axis y = extent.y_axis(chart, bottom, kTop);
  const Legend legend = legend_of(chart, bottom + kBelow);
  Canvas canvas(kFigureWidth, legend.bottom + 4, chart.title);
  // A few well-spaced counts are their own best ticks.
  std::vector<Tick> own;
  bool spaced = extent.xs.size() <= 12 && chart.kind == Chart::Kind::lines;
  for (const double value : extent.xs) {
    spaced &= value == std::floor(value) && (own.empty() || x(value) - x(own.back().value) > 30);
    own.push_back({value, fmt::format("{:.7g}", value)});
  }
  canvas.x_axis(x, spaced ? own : x.ticks(), kTop, bottom, (kLeft + kRight) / 2, chart.x_label);
  canvas.y_axis(y, kLeft, kRight, (kTop + bottom) / 2, chart.y_label + (y.logarithmic() ? " (log.)" : ""));
  // Series that share their x values stand slightly apart, so that their error bars show.
  const double spread = spaced && series > 2 ? std::min(4.0, 28 / series) : 0;
  for (std::size_t j = 0; j < chart.series.size(); ++j)
    draw_series(chart, j, x, y, spread * (static_cast<double>(j) - (series - 1) / 2), canvas);
  draw_legend(chart, legend, canvas);
  return canvas.finish();
}

std::string bars_svg(const Chart& chart) {
  constexpr double kBar = 15;
  constexpr double kNumber = 36;  // Room for the one that follows the longest bar.
  constexpr std::size_t kLongestName = 28;
  std::size_t longest = 0;
  for (const std::string& name : chart.categories)
    longest = std::max(longest, std::min(kLongestName, name.size()));
  const double left = 24 + Canvas::kCharacter * static_cast<double>(longest);
  const double row = kBar * static_cast<double>(chart.series.size()) + 10;
  const double bottom = kTop + row * static_cast<double>(chart.categories.size());
  const Axis axis = extent_of(chart).y_axis(chart, left, kRight - kNumber);
  const Legend legend = legend_of(chart, bottom + kBelow);
  Canvas canvas(kFigureWidth, legend.bottom + 4, chart.title);
  canvas.x_axis(axis, axis.ticks(), kTop, bottom, (left + kRight - kNumber) / 2,
                chart.y_label + (axis.logarithmic() ? " (log.)" : ""));
  for (std::size_t j = 0; j < chart.categories.size(); ++j) {
    canvas.text(left - 10, kTop + row * (static_cast<double>(j) + 0.5) + 4,
                printable(chart.categories[j], kLongestName), "end");
  }
  for (std::size_t j = 0; j < chart.series.size(); ++j) {
    for (const Point& point : chart.series[j].points) {
      const double top = kTop + row * point.x + 5 + kBar * static_cast<double>(j);
      const auto [from, to] = std::minmax({axis(0), axis(point.y)});
      const double reach = axis(point.y + point.above);
      canvas.rectangle(from, top, to - from, kBar - 2, colour(j));
      canvas.line(axis(point.y - point.below), top + 6.5, reach, top + 6.5, "#222");
      canvas.text(std::max(to, reach) + 4, top + 11, short_number(point.y), "start");
    }
  }
  canvas.line(axis(0), kTop, axis(0), bottom, "#777");
  draw_legend(chart, legend, canvas);
  return canvas.finish();
}

}  // namespace

bool shows_something(const Chart& chart) {
  const Extent extent = extent_of(chart);
  return extent.low_y < extent.high_y;
}

Figure draw(const Chart& chart) {
  return {chart.id, chart.kind == Chart::Kind::bars ? bars_svg(chart) : plot_svg(chart)};
}

}  // namespace evenspan
