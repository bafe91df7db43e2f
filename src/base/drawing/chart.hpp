// Line, point and bar charts as SVG.
#pragma once

#include <string>
#include <vector>

#include "base/drawing/svg.hpp"

namespace evenspan {

struct Point {
  double x;
  double y;
  double below = 0;  ///< How far its error bar reaches.
  double above = 0;
};

struct Series {
  std::string name;
  std::vector<Point> points{};
};

struct Chart {
  enum class Kind {
    lines,
    steps,
    bars,  ///< Lying down: a point's x indexes `categories`, and y_label goes below.
  };

  std::string id;  ///< The stem of its file.
  std::string title;
  std::string x_label;
  std::string y_label;
  Kind kind = Kind::lines;
  bool log_x = false;
  std::vector<Series> series{};
  std::vector<std::string> categories{};
  bool shares = false;
};

/// A chart without a point, or whose values are all 0, shows nothing.
bool shows_something(const Chart& chart);

/// Its values are on a logarithmic scale from 0 if their sizes differ widely, unless they are `shares`.
Figure draw(const Chart& chart);

}  // namespace evenspan
