#include "base/drawing/scatter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/drawing/table.hpp"

namespace evenspan {
namespace {

struct PanelLayout {
  double top = Canvas::kBelowTitle;
  double height = 290;  ///< Of a panel.
  double left = 60;     ///< Of each panel's plot,
  double right = 12;
  double above = 22;
  double below = 62;
  double key = 50;  ///< The height of the colours' key.
  int layers = 8;   ///< The clouds are drawn in turns, so that none hides the others.
};
constexpr PanelLayout kPanels;

Axis axis_of(const Panel& panel, std::size_t side, double from, double to) {
  constexpr double kLeastShown = 1e-2;  // In percent. Smaller gaps would stretch the axis for nothing.
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  double least = HUGE_VAL;
  const auto add = [&](double value) {
    low = std::min(low, value);
    high = std::max(high, value);
    if (value > kLeastShown) least = std::min(least, value);
  };
  for (const std::vector<Cloud>* clouds : {&panel.clouds, &panel.marks}) {
    for (const Cloud& cloud : *clouds) {
      for (const Place& place : cloud.places) {
        add(place[side]);
        if (panel.diagonal) add(place[1 - side]);
      }
    }
  }
  for (std::size_t j = 0; side == 0 && j < panel.band.size(); ++j) add(panel.band[j].x);
  const Panel::Scale scale = side == 0 ? panel.x_scale : panel.y_scale;
  return scale == Panel::Scale::from_zero ? gap_axis(low, least, high, from, to)
                                          : Axis(low, high, scale == Panel::Scale::logarithmic, from, to);
}

void draw_band(const std::vector<BandPoint>& band, const Axis& x, const Axis& y, Canvas& canvas) {
  std::string curve;
  std::string outline;
  for (const BandPoint& point : band) {
    curve += fmt::format("{}{:.1f} {:.1f}", curve.empty() ? 'M' : 'L', x(point.x), y(point.y));
    outline += fmt::format("{}{:.1f} {:.1f}", outline.empty() ? 'M' : 'L', x(point.x), y(point.high));
  }
  for (std::size_t j = band.size(); j-- > 0;)
    outline += fmt::format("L{:.1f} {:.1f}", x(band[j].x), y(band[j].low));
  canvas.shape(outline, fmt::format(R"(fill="{}" fill-opacity="0.35")", colour(3)));
  canvas.shape(curve, fmt::format(R"(fill="none" stroke="{}" stroke-width="1.8")", colour(3)));
}

/// Black, with a white edge that sets it off from any cloud.
void draw_mark(double x, double y, std::size_t number, Canvas& canvas) {
  canvas.marker(x, y, number,
                fmt::format(R"(fill="{}" stroke="#fff" stroke-width="1")", number < 6 ? "#000" : colour(3)));
}

void draw_cloud_panel(const Panel& panel, double left, double top, double width, double height,
                      Canvas& canvas) {
  const double right = left + width - kPanels.right;
  const double bottom = top + height - kPanels.below;
  left += kPanels.left;
  top += kPanels.above;
  const Axis x = axis_of(panel, 0, left, right);
  const Axis y = axis_of(panel, 1, bottom, top);
  canvas.text(left, top - 9, printable(panel.title, static_cast<std::size_t>((right - left) / 7)), "start",
              R"(font-weight="bold")");
  const std::vector<std::string> label =
      wrap(panel.x_label, static_cast<std::size_t>((right - left + 20) / Canvas::kCharacter));
  canvas.x_axis(x, x.ticks(), top, bottom, (left + right) / 2, label.empty() ? "" : label[0]);
  if (label.size() > 1)
    canvas.text((left + right) / 2, bottom + 52, panel.x_label.substr(label[0].size() + 1), "middle");
  canvas.y_axis(y, left, right, (top + bottom) / 2, panel.y_label);
  if (panel.diagonal) canvas.line(left, bottom, right, top, "#555");
  std::size_t count = 0;
  for (const Cloud& cloud : panel.clouds) count += cloud.places.size();
  for (int layer = 0; layer < kPanels.layers; ++layer) {
    for (const Cloud& cloud : panel.clouds) {
      std::vector<Place> places;
      for (std::size_t j = layer; j < cloud.places.size(); j += kPanels.layers)
        places.push_back({x(cloud.places[j][0]), y(cloud.places[j][1])});
      canvas.dots(places, cloud.colour, count < 300 ? 5.5 : 2.5,
                  panel.clouds.size() == 1 && count >= 300 ? 0.25 : 0.85);
    }
  }
  if (!panel.band.empty()) draw_band(panel.band, x, y, canvas);
  for (std::size_t j = 0; j < panel.marks.size(); ++j) {
    for (const Place& place : panel.marks[j].places) draw_mark(x(place[0]), y(place[1]), j, canvas);
  }
}

void draw_key(const ColourKey& key, double top, Canvas& canvas) {
  constexpr int kLength = 440;
  canvas.text(kPanels.left, top + 4, key.title, "start");
  for (int step = 0; step < kLength; step += 4)
    canvas.rectangle(kPanels.left + step, top + 12, 4.5, 12, shade(1.0 * step / kLength).c_str());
  for (const Tick& tick : key.scale.ticks())
    canvas.text(kPanels.left + kLength * key.scale(tick.value), top + 39, tick.label, "middle");
}

}  // namespace

Axis gap_axis(double low, double least, double high, double from, double to) {
  constexpr double kWideRange = 20;
  return low >= least && high > kWideRange * low ? Axis(low, high, true, from, to)
                                                 : Axis::from_zero(0, least, high, from, to);
}

Figure draw_panels(std::string id, const std::string& title, const std::vector<Panel>& panels,
                   const std::optional<ColourKey>& key) {
  const std::size_t across = std::min<std::size_t>(2, panels.size());
  const double width = kFigureWidth / static_cast<double>(across);
  const std::size_t rows = (panels.size() + across - 1) / across;
  const double bottom = kPanels.top + kPanels.height * static_cast<double>(rows);

  std::vector<std::string> names;
  std::vector<std::string> colours;
  for (const Cloud& cloud : panels.back().clouds) {
    if (cloud.name.empty()) continue;
    names.push_back(cloud.name);
    colours.push_back(cloud.colour);
  }
  for (const Cloud& mark : panels.back().marks) names.push_back(mark.name);
  const Legend legend(names, bottom + (key ? kPanels.key : 0));

  Canvas canvas(kFigureWidth, legend.bottom + 4, title);
  for (std::size_t j = 0; j < panels.size(); ++j) {
    const std::size_t row = j / across;
    draw_cloud_panel(panels[j], width * static_cast<double>(j % across),
                     kPanels.top + kPanels.height * static_cast<double>(row), width, kPanels.height, canvas);
  }
  if (key) draw_key(*key, bottom + 6, canvas);
  for (std::size_t j = 0; j < names.size(); ++j) {
    const Place place{legend.places[j][0] + Legend::kSymbol - 11, legend.places[j][1]};
    j < colours.size() ? canvas.dots({&place, 1}, colours[j], 10, 1)
                       : draw_mark(place[0], place[1], j - colours.size(), canvas);
  }
  legend.draw(canvas);
  return {std::move(id), canvas.finish()};
}

}  // namespace evenspan
