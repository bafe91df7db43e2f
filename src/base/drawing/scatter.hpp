// Clouds of points as SVG.
#pragma once

#include "base/drawing/svg.hpp"

#include <optional>

namespace evenspan {

using Place = std::array<double, 2>;

struct Cloud {
  std::string name;  ///< For the legend, unless it is empty.
  std::vector<Place> places{};
  std::string colour{};
};

/// A curve with its interval.
struct BandPoint {
  double x;
  double y;
  double low;
  double high;
};

struct Panel {
  enum class Scale { linear, logarithmic, from_zero };

  std::string title;
  std::string x_label;
  std::string y_label;
  Scale x_scale = Scale::linear;
  Scale y_scale = Scale::linear;
  std::vector<Cloud> clouds{};
  std::vector<BandPoint> band{};
  bool diagonal = false;  ///< Both axes are then the same.
  /// Drawn over the clouds with a marker each, and named in the legend.
  std::vector<Cloud> marks{};
};

/// The key to clouds whose colours are shades of a value.
struct ColourKey {
  std::string title;
  Axis scale;  ///< To 0..1.
};

/// For values from `low` to `high`, of which `least` is the least above 0 that matters. It leaves out 0 where
/// they keep well above it.
Axis gap_axis(double low, double least, double high, double from, double to);

/// Side by side, and in rows of two, with one legend for all.
Figure draw_panels(std::string id, const std::string& title, const std::vector<Panel>& panels,
                   const std::optional<ColourKey>& key = {});

}  // namespace evenspan
