#include "study/report/rank_diagram.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "base/drawing/table.hpp"

namespace evenspan {
namespace {

constexpr double kLeft = 180;
constexpr double kRight = kFigureWidth - kLeft;
constexpr double kAxis = 96;
constexpr double kBarStep = 9;
constexpr double kNameStep = 21;
constexpr std::size_t kMostTicks = 10;

/// The first and the last of each largest run of these rising ranks that spans no more than the difference.
std::vector<std::pair<double, double>> cliques(const std::vector<double>& rising, double difference) {
  std::vector<std::pair<double, double>> found;
  for (std::size_t first = 0, covered = 0; first < rising.size(); ++first) {
    const std::size_t last =
        std::ranges::upper_bound(rising, rising[first] + difference) - rising.begin() - 1;
    if (last > first && last > covered) found.emplace_back(rising[first], rising[last]);
    covered = last;
  }
  return found;
}

}  // namespace

Figure draw_ranks(std::string id, const std::string& title, const std::vector<std::string>& names,
                  const Ranks& ranks) {
  const std::size_t count = names.size();
  std::vector<std::size_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t method) { return ranks.means[method]; });
  std::vector<double> rising(count);
  std::ranges::transform(order, rising.begin(), [&](std::size_t method) { return ranks.means[method]; });
  const double difference = ranks.critical_difference();
  const auto bars = cliques(rising, difference);
  const auto x = [&](double rank) {
    return kLeft + (kRight - kLeft) * (rank - 1) / static_cast<double>(count - 1);
  };
  const double names_top = kAxis + 24 + kBarStep * static_cast<double>(bars.size());
  const std::size_t on_left = (count + 1) / 2;
  Canvas canvas(kRight + kLeft, names_top + kNameStep * static_cast<double>(on_left), title);
  canvas.line(kLeft, 54, std::min(x(1 + difference), kRight + kLeft - 12), 54, colour(3),
              R"(stroke-width="3")");
  canvas.text(kLeft - 10, 58, fmt::format("critical difference {:.3g}", difference), "end");
  canvas.line(kLeft, kAxis, kRight, kAxis, colour(6));
  for (std::size_t rank = 1; rank <= count; rank += 1 + count / kMostTicks) {
    const double at = x(static_cast<double>(rank));
    canvas.line(at, kAxis - 6, at, kAxis, colour(6));
    canvas.text(at, kAxis - 11, std::to_string(rank), "middle");
  }
  for (std::size_t place = 0; place < count; ++place) {
    const bool left = place < on_left;
    const double y = names_top + kNameStep * static_cast<double>(left ? place : count - 1 - place);
    canvas.line(x(rising[place]), kAxis, x(rising[place]), y, colour(0));
    canvas.line(x(rising[place]), y, left ? kLeft - 10 : kRight + 10, y, colour(0));
    canvas.text(left ? kLeft - 15 : kRight + 15, y + 4,
                fmt::format("{} ({:.2f})", printable(names[order[place]], 17), rising[place]),
                left ? "end" : "start");
  }
  double y = kAxis + 3;
  for (const auto& [first, last] : bars) {
    y += kBarStep;
    canvas.line(x(first) - 4, y, x(last) + 4, y, colour(3), R"(stroke-width="4")");
  }
  return {std::move(id), canvas.finish()};
}

}  // namespace evenspan
