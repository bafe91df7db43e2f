// The parts that all our drawings share: colours, axes and a canvas.
#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

namespace evenspan {

/// Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
const char* colour(std::size_t index);

/// From 0 to 1: from pale yellow through green to dark blue, so that lightness alone gives the order.
std::string shade(double part);

struct Tick {
  double value;
  std::string label;
};

/// Maps values to a coordinate, over a range widened to round numbers.
class Axis {
 public:
  /// `from` and `to` are the coordinates of the low and the high end.
  Axis(double low, double high, bool logarithmic, double from, double to);
  /// From 0, and logarithmic beyond a short linear start unless the values are all of one size. So 0, tiny
  /// and huge values can all be read. `least` is the smallest size that is not 0.
  static Axis from_zero(double low, double least, double high, double from, double to);

  double operator()(double value) const;
  std::vector<Tick> ticks() const;
  bool logarithmic() const { return logarithmic_ || linear_end_ > 0; }

 private:
  double place(double value) const;

  double low_;  ///< As place() has them.
  double high_;
  double step_ = 1;
  bool logarithmic_;
  double linear_end_ = 0;  ///< If above 0, its place is 1, and each power of ten beyond it adds 1.
  double from_;
  double to_;
};

/// A drawing that is both in a report and a file of its own.
struct Figure {
  std::string id;  ///< The stem of its file.
  std::string svg;
};

/// At this width, type of the canvas's size can be read on a phone and in one column of an article.
inline constexpr double kFigureWidth = 540;

/// For a paper, which has a caption in its place.
std::string without_title(const Figure& figure);

/// With about three digits, for a label.
std::string short_number(double value);

class Canvas {
 public:
  /// The title takes the space above kBelowTitle, and more above 0 if it is long.
  Canvas(double width, double height, const std::string& title);

  static constexpr double kBelowTitle = 30;
  static constexpr double kCharacter = 6.8;  ///< About the width of one.

  /// `style` holds further attributes.
  void line(double x1, double y1, double x2, double y2, const char* stroke, const std::string& style = {});
  void rectangle(double x, double y, double width, double height, const char* fill,
                 const std::string& tooltip = {});
  /// `anchor` is start, middle or end.
  void text(double x, double y, const std::string& content, const char* anchor,
            const std::string& style = {});
  /// Small discs at these places, which take a few bytes each.
  void dots(std::span<const std::array<double, 2>> places, const std::string& fill, double width,
            double opacity);
  /// `style` holds its attributes.
  void shape(const std::string& steps, const std::string& style);
  /// A series' own shape, and without a `style` its colour.
  void marker(double x, double y, std::size_t series, const std::string& style = {});
  void path(const std::string& steps, std::size_t series);
  /// Grid lines from `top` to `bottom`, with their labels and the axis's title below.
  void x_axis(const Axis& axis, const std::vector<Tick>& ticks, double top, double bottom, double middle,
              const std::string& title);

  void y_axis(const Axis& axis, double left, double right, double middle, const std::string& title);

  std::string finish() { return std::move(out_ += "</svg>\n"); }

 private:
  std::string out_;
};

/// Names in rows across a figure, each after room for its symbol.
struct Legend {
  Legend(const std::vector<std::string>& names, double top);

  /// Writes the names.
  void draw(Canvas& canvas) const;

  static constexpr double kSymbol = 32;  ///< The width of that room.
  std::vector<std::string> names;
  std::vector<std::array<double, 2>> places;  ///< Where it begins.
  double bottom;
};

/// A whole page that needs no network.
std::string html_page(const std::string& title, const std::string& body);

}  // namespace evenspan
