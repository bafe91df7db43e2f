// The parts that all our drawings share: colours, axes and a canvas.
#pragma once

#include <string>
#include <vector>

namespace evenspan {

/// Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
const char* colour(std::size_t index);

struct Tick {
  double value;
  std::string label;
};

/// Maps values to a coordinate, over a range widened to round numbers.
class Axis {
 public:
  /// `from` and `to` are the coordinates of the low and the high end.
  Axis(double low, double high, bool logarithmic, double from, double to);

  double operator()(double value) const;
  std::vector<Tick> ticks() const;

 private:
  double low_;  ///< Exponents of ten on a logarithmic axis.
  double high_;
  double step_ = 1;
  bool logarithmic_;
  double from_;
  double to_;
};

class Canvas {
 public:
  Canvas(double width, double height, const std::string& title);

  /// `style` holds further attributes.
  void line(double x1, double y1, double x2, double y2, const char* stroke, const std::string& style = {});
  void rectangle(double x, double y, double width, double height, const char* fill,
                 const std::string& tooltip = {});
  /// `anchor` is start, middle or end.
  void text(double x, double y, const std::string& content, const char* anchor,
            const std::string& style = {});
  /// A series' own shape and colour.
  void marker(double x, double y, std::size_t series);
  void path(const std::string& steps, std::size_t series);
  /// Grid lines from `top` to `bottom`, with their labels and the axis's title below.
  void x_axis(const Axis& axis, const std::vector<Tick>& ticks, double top, double bottom, double middle,
              const std::string& title);

  std::string finish() { return std::move(out_ += "</svg>\n"); }

 private:
  std::string out_;
};

/// A whole page that needs no network.
std::string html_page(const std::string& title, const std::string& body);

}  // namespace evenspan
