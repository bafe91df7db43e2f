#include "base/drawing/svg.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <sstream>
#include <utility>

#include "base/drawing/table.hpp"
#include "evenspan/instance.hpp"

namespace evenspan {
namespace {

constexpr const char* kTitleStyle = R"(font-size="14" font-weight="bold")";

}  // namespace

const char* colour(std::size_t index) {
  static constexpr std::array kColours = {"#0072B2", "#E69F00", "#009E73", "#D55E00",
                                          "#56B4E9", "#CC79A7", "#000000", "#882255"};
  return kColours[index % kColours.size()];
}

std::string shade(double part) {
  static constexpr std::array<std::array<double, 3>, 4> kStops = {
      {{255, 252, 220}, {150, 212, 175}, {50, 140, 185}, {20, 36, 110}}};
  const double place = part * (kStops.size() - 1);
  const auto stop = std::min<std::size_t>(static_cast<std::size_t>(place), kStops.size() - 2);
  const auto mixed = [&](std::size_t j) {
    return std::lround(std::lerp(kStops[stop][j], kStops[stop + 1][j], place - static_cast<double>(stop)));
  };
  return fmt::format("#{:02x}{:02x}{:02x}", mixed(0), mixed(1), mixed(2));
}

Axis::Axis(double low, double high, bool logarithmic, double from, double to)
    : low_(logarithmic ? std::log10(low) : low),
      high_(logarithmic ? std::log10(high) : high),
      logarithmic_(logarithmic),
      from_(from),
      to_(to) {
  if (!std::isfinite(low_) || !std::isfinite(high_)) low_ = high_ = 0;
  if (high_ - low_ <= 1e-9 * std::abs(high_)) {
    const double room = logarithmic || high_ == 0 ? 1 : 0.1 * std::abs(high_);
    low_ -= low_ == 0 && !logarithmic ? 0 : room;
    high_ += room;
  }
  const double rough = (high_ - low_) / 7;
  const double power = std::pow(10, std::floor(std::log10(rough)));
  step_ = logarithmic ? std::ceil(rough)
                      : power * (rough > 5 * power   ? 10
                                 : rough > 2 * power ? 5
                                 : rough > power     ? 2
                                                     : 1);
  low_ = std::floor(low_ / step_ + 1e-9) * step_;
  high_ = std::ceil(high_ / step_ - 1e-9) * step_;
}

Axis Axis::from_zero(double low, double least, double high, double from, double to) {
  constexpr double kOneSize = 20;  // Values within this factor share a linear axis well.
  constexpr double kMostDecades = 6;
  Axis axis(std::min(0.0, low), std::max(0.0, high), false, from, to);
  const double most = std::max(-low, high);
  if (!(most > kOneSize * least) || !std::isfinite(most)) return axis;
  axis.linear_end_ = std::pow(10, std::floor(std::max(std::log10(least), std::log10(most) - kMostDecades)));
  axis.low_ = std::floor(axis.place(std::min(0.0, low)) + 1e-9);
  axis.high_ = std::ceil(axis.place(std::max(0.0, high)) - 1e-9);
  axis.step_ = 1;
  return axis;
}

double Axis::place(double value) const {
  if (linear_end_ == 0) return logarithmic_ ? std::log10(std::max(value, 1e-300)) : value;
  const double size = std::abs(value) / linear_end_;
  return std::copysign(size < 1 ? size : 1 + std::log10(size), value);
}

double Axis::operator()(double value) const {
  return from_ + (to_ - from_) * std::clamp((place(value) - low_) / (high_ - low_), 0.0, 1.0);
}

std::vector<Tick> Axis::ticks() const {
  std::vector<Tick> ticks;
  for (int j = 0; j <= std::lround((high_ - low_) / step_); ++j) {
    const double at = (std::round(low_ / step_) + j) * step_ + 0.0;
    double value = logarithmic_ ? std::pow(10, at) : at;
    if (linear_end_ > 0 && at != 0) value = std::copysign(linear_end_ * std::pow(10, std::abs(at) - 1), at);
    ticks.push_back({value, logarithmic() && std::abs(value) > 1e4 ? fmt::format("{:.0e}", value)
                                                                   : fmt::format("{:.7g}", value)});
  }
  return ticks;
}

std::string short_number(double value) {
  const double size = std::abs(value);
  if (size < 1e-6) return "0";
  return size >= 100 && size < 1e5 ? fmt::format("{:.0f}", value)
                                   : fmt::format("{:.{}g}", value, size < 1 ? 2 : 3);
}

Canvas::Canvas(double width, double height, const std::string& title) {
  constexpr double kLine = 18;
  constexpr double kTitleCharacter = 8.2;
  const std::vector<std::string> lines =
      wrap(printable(title), static_cast<std::size_t>((width - 16) / kTitleCharacter));
  const double above = kLine * static_cast<double>(std::max<std::size_t>(1, lines.size()) - 1);
  out_ = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 {} {} {}" width="{}" height="{}" role="img" font-family="Helvetica, Arial, sans-serif" font-size="13">)"
      "\n<title>{}</title>\n",
      0 - above, width, height + above, width, height + above, escape_markup(title));
  rectangle(0, -above, width, height + above, "#fff");
  for (std::size_t j = 0; j < lines.size(); ++j)
    text(8, 20 - above + kLine * static_cast<double>(j), lines[j], "start", kTitleStyle);
}

std::string without_title(const Figure& figure) {
  std::istringstream lines(figure.svg);
  std::string first;
  std::getline(lines, first);
  std::istringstream box(first.substr(first.find("viewBox=\"0") + std::strlen("viewBox=\"0")));
  box.imbue(std::locale::classic());
  double top = 0;
  double width = 0;
  double height = 0;
  box >> top >> width >> height;
  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 {0} {1} {2}" width="{1}" height="{2}" {3})",
      Canvas::kBelowTitle, width, top + height - Canvas::kBelowTitle, first.substr(first.find("role=")));
  for (std::string line; std::getline(lines, line);) {
    if (!line.starts_with("<title>") && line.find(kTitleStyle) == std::string::npos)
      svg.append("\n").append(line);
  }
  return svg;
}

Legend::Legend(const std::vector<std::string>& names, double top) : bottom(top) {
  constexpr double kRow = 19;
  constexpr double kMargin = 12;
  constexpr std::size_t kLongest = 60;
  double x = kFigureWidth;
  for (const std::string& name : names) {
    const std::string& shown = this->names.emplace_back(printable(name, kLongest));
    const double width = kSymbol + Canvas::kCharacter * static_cast<double>(shown.size());
    if (x + width > kFigureWidth) {
      x = kMargin;
      bottom += kRow;
    }
    places.push_back({std::exchange(x, x + width + kMargin), bottom - kRow / 2});
  }
}

void Legend::draw(Canvas& canvas) const {
  for (std::size_t j = 0; j < names.size(); ++j)
    canvas.text(places[j][0] + kSymbol, places[j][1] + 4, names[j], "start");
}

void Canvas::line(double x1, double y1, double x2, double y2, const char* stroke, const std::string& style) {
  out_ += fmt::format("<path d=\"M{:.1f} {:.1f}L{:.1f} {:.1f}\" stroke=\"{}\" {}/>\n", x1, y1, x2, y2, stroke,
                      style);
}

void Canvas::rectangle(double x, double y, double width, double height, const char* fill,
                       const std::string& tooltip) {
  out_ += fmt::format(R"(<rect x="{:.2f}" y="{:.2f}" width="{:.2f}" height="{:.2f}" fill="{}")", x, y, width,
                      height, fill);
  out_ += tooltip.empty() ? "/>\n" : fmt::format("><title>{}</title></rect>\n", escape_markup(tooltip));
}

void Canvas::text(double x, double y, const std::string& content, const char* anchor,
                  const std::string& style) {
  out_ += fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\" {}>{}</text>\n", x, y, anchor,
                      style, escape_markup(content));
}

void Canvas::marker(double x, double y, std::size_t series, const std::string& style) {
  static constexpr std::array kShapes = {"m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
                                         "m-4-4h8v8h-8z",
                                         "m0-5l5 9h-10z",
                                         "m0-5l5 5l-5 5l-5-5z",
                                         "m0 5l5-9h-10z",
                                         "m-1.5-5h3v3.5h3.5v3h-3.5v3.5h-3v-3.5h-3.5v-3h3.5z"};
  shape(fmt::format("M{:.1f} {:.1f}{}", x, y, kShapes[series % kShapes.size()]),
        style.empty() ? fmt::format("fill=\"{}\"", colour(series)) : style);
}

void Canvas::path(const std::string& steps, std::size_t series) {
  static constexpr std::array kDashes = {"none", "7 3", "2 3", "9 3 2 3"};
  out_ +=
      fmt::format("<path d=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"2\" stroke-dasharray=\"{}\"/>\n",
                  steps, colour(series), kDashes[series % kDashes.size()]);
}

void Canvas::dots(std::span<const std::array<double, 2>> places, const std::string& fill, double width,
                  double opacity) {
  std::string steps;
  for (const auto [x, y] : places) steps += fmt::format("M{:.1f} {:.1f}h0", x, y);
  if (!steps.empty())
    shape(steps, fmt::format(R"(stroke="{}" stroke-width="{}" stroke-opacity="{}" stroke-linecap="round")",
                             fill, width, opacity));
}

void Canvas::shape(const std::string& steps, const std::string& style) {
  out_ += fmt::format("<path d=\"{}\" {}/>\n", steps, style);
}

void Canvas::y_axis(const Axis& axis, double left, double right, double middle, const std::string& title) {
  for (const Tick& tick : axis.ticks()) {
    line(left - 4, axis(tick.value), right, axis(tick.value), tick.value == 0 ? "#777" : "#ddd");
    text(left - 6, axis(tick.value) + 4, tick.label, "end");
  }
  text(-middle, left - 47, title, "middle", "transform=\"rotate(-90)\"");
}

void Canvas::x_axis(const Axis& axis, const std::vector<Tick>& ticks, double top, double bottom,
                    double middle, const std::string& title) {
  double free = -HUGE_VAL;  // A label that would touch the last one is left out.
  for (const Tick& tick : ticks) {
    const double at = axis(tick.value);
    const double half = kCharacter * static_cast<double>(tick.label.size() + 1) / 2;
    line(at, top, at, bottom + 4, "#ddd");
    if (at - half < free) continue;
    text(at, bottom + 18, tick.label, "middle");
    free = at + half;
  }
  text(middle, bottom + 37, title, "middle");
}

std::string html_page(const std::string& title, const std::string& body) {
  constexpr const char* kStyle =
      R"(body{font:16px/1.5 Helvetica,Arial,sans-serif;color:#1a1a1a;background:#fff;max-width:62rem;margin:2rem auto;padding:0 .5rem;overflow-wrap:break-word}
h2{margin-top:2.5rem;border-bottom:1px solid #bbb}h3{margin-bottom:0}p{margin:.4rem 0}
svg{max-width:100%;height:auto;display:block;margin-top:1.2rem}svg[width="540"]{width:40rem}.scroll{overflow:auto;max-height:44rem}
table{border-collapse:collapse;font-size:14px}th,td{padding:.15rem .6rem;text-align:left}
th{position:sticky;top:0;background:#eee;vertical-align:bottom}tr:nth-child(even){background:#f7f7f7}
sup{position:absolute;font-size:11px;line-height:1.5}td{position:relative}th{z-index:1}.note{font-size:14px}summary{cursor:pointer;margin-top:.6rem}
.n{text-align:right;font-variant-numeric:tabular-nums}.alert{border-left:5px solid #D55E00;background:#fff3e8;padding:.4rem .8rem}
li{margin:.35rem 0}td.n{white-space:nowrap}nav ol{columns:2 14rem;margin:.3rem 0}nav li{margin:0}
footer{margin-top:3rem;color:#555;font-size:14px})";
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" "
      "content=\"width=device-width\">\n"
      "<title>{0}</title>\n<style>{1}</style>\n</head>\n<body>\n<h1>{0}</h1>\n{2}"
      "<footer>Made by evenspan {3}. The model and the β-ladder heuristic are Zbigniew "
      "Buchalski's.</footer>\n</body>\n</html>\n",
      escape_markup(title), kStyle, body, version());
}

}  // namespace evenspan
