#include "fronts/views/gantt.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/drawing/svg.hpp"
#include "base/drawing/table.hpp"
#include "base/text/names.hpp"
#include "files/formats/schedule_file.hpp"

namespace evenspan {
namespace {

constexpr double kLeft = 250;
constexpr double kRight = 940;
constexpr double kTop = 66;
constexpr double kNarrowest = 3;  // Shorter tasks are drawn together.

void draw_tasks(const Instance& instance, const std::vector<int>& tasks, const std::vector<Slot>& slots,
                const Axis& axis, double top, double height, Canvas& canvas) {
  bool dark = false;
  for (std::size_t first = 0, last = 0; first < tasks.size(); first = ++last, dark = !dark) {
    const double start = slots[tasks[first]].start;
    while (last + 1 < tasks.size() && axis(slots[tasks[last]].end) - axis(start) < kNarrowest) ++last;
    const double end = slots[tasks[last]].end;
    const std::string name = first == last ? name_or_number(instance.task_names(), tasks[first])
                                           : fmt::format("{} tasks", last - first + 1);
    const double width = axis(end) - axis(start);
    canvas.rectangle(axis(start), top, width, height, colour(dark ? 0 : 4),
                     fmt::format("{}: {:.6g} to {:.6g}", name, start, end));
    const auto room = static_cast<std::size_t>(width / 8);
    if (first != last || height < 14 || room < std::min<std::size_t>(name.size() + 1, 6)) continue;
    canvas.text(axis(start) + width / 2, top + height / 2 + 4, printable(name, room - 1), "middle",
                dark ? R"(font-size="12" fill="#fff")" : R"(font-size="12")");
  }
}

}  // namespace

std::string gantt_svg(const Instance& instance, const Result& result, const std::string& title,
                      double horizon) {
  const int m = instance.machines();
  const double row = m <= 20 ? 30 : 16;
  const double bottom = kTop + row * m;
  const Axis axis(0, std::max(horizon, result.makespan), false, kLeft, kRight);
  Canvas canvas(kRight + 40, bottom + 54, title);
  canvas.x_axis(axis, axis.ticks(), kTop, bottom, (kLeft + kRight) / 2, "time");
  const std::vector<Slot> slots = timetable(instance, result.assignment, result.units);
  std::vector<std::vector<int>> tasks(m);
  for (int i = 0; i < instance.tasks(); ++i) tasks[result.assignment[i]].push_back(i);
  canvas.text(12, kTop - 6, "machine", "start", R"(font-weight="bold")");
  canvas.text(kLeft - 12, kTop - 6, "units", "end", R"(font-weight="bold")");
  for (int k = 0; k < m; ++k) {
    const double top = kTop + row * k;
    canvas.text(12, top + row / 2 + 4, printable(name_or_number(instance.machine_names(), k), 19), "start");
    canvas.text(kLeft - 12, top + row / 2 + 4, fmt::format("{:.6g}", result.units[k]), "end");
    draw_tasks(instance, tasks[k], slots, axis, top + 0.1 * row, 0.8 * row, canvas);
  }
  const auto mark = [&](double time, double legend, const char* name, const char* stroke,
                        const std::string& style) {
    canvas.line(axis(time), kTop - 6, axis(time), bottom, stroke, style);
    canvas.line(legend, 42, legend + 26, 42, stroke, style);
    canvas.text(legend + 32, 46, fmt::format("{} {:.8g}", name, time), "start");
  };
  mark(result.makespan, kLeft + 200, "makespan", colour(6), R"(stroke-width="2")");
  if (result.lower_bound)
    mark(*result.lower_bound, kLeft + 420, "lower bound", colour(3),
         R"(stroke-width="2" stroke-dasharray="6 4")");
  canvas.rectangle(kLeft, 36, 13, 12, colour(4));
  canvas.rectangle(kLeft + 13, 36, 13, 12, colour(0));
  canvas.text(kLeft + 32, 46, "tasks, in turn", "start");
  return canvas.finish();
}

}  // namespace evenspan
