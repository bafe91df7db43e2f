#include "study/report/slices.hpp"

#include <fmt/format.h>

namespace evenspan {
namespace {

/// Cells that differ in the one size alone, by its value.
using Line = std::map<double, const Cell*>;

/// By what all of a slice's cells have in common, and then by the sizes that it pools.
using Lines = std::map<std::string, std::map<std::pair<double, double>, Line>>;

Lines lines_of(const Population& family, Size size, bool per_machine) {
  const Plan& plan = family.scope().plan;
  // One list of durations serves every number of machines, so those cannot be pooled.
  const bool holds_machines =
      !plan.options.files.empty() && plan.options.machines.size() > 1 && size != Size::machines;
  Lines lines;
  for (const Cell* one : family.cells()) {
    const Cell& cell = *one;
    const double units = per_machine ? cell.units / cell.machines : cell.units;
    if (units != std::floor(units)) continue;
    std::string held = size == Size::units ? "" : fmt::format("N = {}{}", units, per_machine ? "m" : "");
    if (holds_machines) held += fmt::format("{}m = {}", held.empty() ? "" : ", ", cell.machines);
    const std::pair pooled(size == Size::tasks ? 0 : cell.tasks, size == Size::machines ? 0 : cell.machines);
    lines[held][pooled][size == Size::tasks      ? cell.tasks
                        : size == Size::machines ? cell.machines
                                                 : units] = &cell;
  }
  return lines;
}

double instances_in(const Slice& slice) {
  double count = 0;
  for (const auto& [value, cells] : slice.cells) {
    for (const Cell* cell : cells) count += cell->sums.rows;
  }
  return count;
}

}  // namespace

Slice widest_slice(const Population& family, Size size) {
  Slice widest;
  for (const bool per_machine : {false, true}) {
    for (const auto& [held, lines] : lines_of(family, size, per_machine)) {
      std::map<std::vector<double>, Slice> by_values;
      for (const auto& [pooled, line] : lines) {
        if (line.size() < 2) continue;
        std::vector<double> values;
        for (const auto& [value, cell] : line) values.push_back(value);
        Slice& slice = by_values.try_emplace(values, Slice{{}, held, per_machine}).first->second;
        for (const auto& [value, cell] : line) slice.cells[value].push_back(cell);
      }
      for (auto& [values, slice] : by_values) {
        if (instances_in(slice) > instances_in(widest)) widest = std::move(slice);
      }
    }
  }
  return widest;
}

}  // namespace evenspan
