#include "study/report/heat_map.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "base/drawing/table.hpp"

namespace evenspan {
namespace {

constexpr double kWidth = kFigureWidth;
constexpr double kTop = 112;
constexpr double kLabels = 48;  // Left of a panel.
constexpr double kCell = 42;    // Wide enough for a number.
constexpr double kRow = 22;
constexpr double kAround = 52;  // A panel's name and the labels below it.
constexpr std::size_t kMostSizes = 100;

struct Grid {
  std::set<double> tasks;
  std::set<double> machines;
  double least = HUGE_VAL;
  double most = 0;

  double cell() const {
    return std::min(kCell, (kWidth - 12 - kLabels) / static_cast<double>(machines.size()));
  }
  double width() const { return kLabels + cell() * static_cast<double>(machines.size()); }
  double height() const { return kRow * static_cast<double>(tasks.size()); }
};

void draw_panel(const HeatPanel& panel, const Grid& grid, const Axis& scale, double left, double top,
                Canvas& canvas) {
  const auto place = [](const std::set<double>& sizes, double size) {
    return static_cast<double>(std::distance(sizes.begin(), sizes.find(size)));
  };
  const auto x = [&](double machines) {
    return left + kLabels + grid.cell() * place(grid.machines, machines);
  };
  const auto y = [&](double tasks) { return top + grid.height() - kRow * (1 + place(grid.tasks, tasks)); };
  canvas.text(left + kLabels, top - 7, printable(panel.name, static_cast<std::size_t>(grid.width() / 8)),
              "start", R"(font-weight="bold")");
  for (const auto& [sizes, value] : panel.values) {
    const auto [tasks, machines] = sizes;
    canvas.rectangle(x(machines), y(tasks), grid.cell() - 1, kRow - 1, shade(scale(value)).c_str(),
                     fmt::format("{} tasks, {} machines: {}%", tasks, machines, short_number(value)));
    if (grid.cell() < kCell) continue;
    canvas.text(x(machines) + kCell / 2, y(tasks) + 15, short_number(value), "middle",
                scale(value) > 0.6 ? R"(fill="#fff")" : "");
  }
  for (const double tasks : grid.tasks)
    canvas.text(left + kLabels - 5, y(tasks) + 15, fmt::format("{}", tasks), "end");
  double labelled = -HUGE_VAL;
  for (const double machines : grid.machines) {
    if (x(machines) - labelled < kCell - 1) continue;
    canvas.text((labelled = x(machines)) + grid.cell() / 2, top + grid.height() + 14,
                fmt::format("{}", machines), "middle");
  }
}

}  // namespace

Figure draw_heat_map(std::string id, const std::string& title, const std::vector<HeatPanel>& panels) {
  Grid grid;
  for (const HeatPanel& panel : panels) {
    for (const auto& [sizes, value] : panel.values) {
      grid.tasks.insert(sizes.first);
      grid.machines.insert(sizes.second);
      grid.most = std::max(grid.most, value);
      if (short_number(value) != "0") grid.least = std::min(grid.least, std::abs(value));
    }
  }
  const auto [fewer, more] = std::minmax({grid.tasks.size(), grid.machines.size()});
  if (fewer < 2 || more > kMostSizes) return {};
  const auto across = static_cast<std::size_t>(kWidth / grid.width());
  const std::size_t rows = (panels.size() + across - 1) / across;
  Canvas canvas(kWidth, kTop + (grid.height() + kAround) * static_cast<double>(rows) - kAround / 2, title);
  const Axis scale = Axis::from_zero(0, grid.least, grid.most, 0, 1);
  constexpr int kKey = 440;
  constexpr double kKeyLeft = kLabels;
  for (int step = 0; step < kKey; step += 4)
    canvas.rectangle(kKeyLeft + step, 54, 4.5, 12, shade(1.0 * step / kKey).c_str());
  for (const Tick& tick : scale.ticks())
    canvas.text(kKeyLeft + kKey * scale(tick.value), 81, tick.label, "middle");
  canvas.text(8, 45, "Rows are numbers of tasks, and columns numbers of machines.", "start");
  for (std::size_t j = 0; j < panels.size(); ++j) {
    const std::size_t row = j / across;
    draw_panel(panels[j], grid, scale, grid.width() * static_cast<double>(j % across),
               kTop + (grid.height() + kAround) * static_cast<double>(row), canvas);
  }
  return {std::move(id), canvas.finish()};
}

}  // namespace evenspan
