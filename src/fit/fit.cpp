#include "fit/fit.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <Eigen/QR>

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "formats/instance_reader.hpp"
#include "model/limits.hpp"
#include "model/loads.hpp"
#include "support/names.hpp"
#include "text/csv.hpp"

namespace evenspan {
namespace {

struct Measurement {
  int task;
  int machine;
  double units;
  double time;
};

struct Timings {
  NameIndex tasks;
  NameIndex machines;
  std::vector<Measurement> rows;  ///< By task, then machine.
};

/// The columns of task, machine, units and time. Leaves `csv` at the header.
std::array<std::size_t, 4> find_columns(const Text& text, CsvReader& csv, const FitOptions& options) {
  const std::array<std::string, 4> roles = {"task", "machine", "units", "time"};
  std::array<std::string, 4> headings = {options.task_column, options.machine_column, options.units_column,
                                         options.time_column};
  for (std::size_t j = 0; j < roles.size(); ++j) headings[j] = headings[j].empty() ? roles[j] : headings[j];
  if (!csv.find_header({headings[0], headings[1]})) csv.find_table();
  if (options.time_column.empty() && !csv.column("time") && csv.column("seconds")) headings[3] = "seconds";
  std::vector<std::string> present;
  for (const Field& field : csv.row()) present.push_back(shown(field.value));
  if (present.empty())
    text.fail("there is no header; timings are CSV with the columns task, machine, units and time");
  present.resize(std::min<std::size_t>(present.size(), 20));
  std::array<std::size_t, 4> columns{};
  for (std::size_t j = 0; j < roles.size(); ++j) {
    const std::optional<std::size_t> column = csv.column(headings[j]);
    if (!column) {
      text.fail_at(
          csv.field(0).place,
          fmt::format(
              "there is no column {}; name the one that holds the {} with --{}-column. The columns are {}",
              shown(headings[j]), roles[j], roles[j], fmt::join(present, ", ")));
    }
    columns[j] = *column;
  }
  return columns;
}

Timings read_timings(const Text& text, const FitOptions& options) {
  refuse_markup(text);
  CsvReader csv(text);
  const auto [task, machine, units, time] = find_columns(text, csv, options);
  const std::size_t width = csv.row().size();
  NumberReader numbers = csv.numbers(options.decimal, {units, time});
  Timings timings;
  while (csv.next()) {
    csv.check_width(width);
    const Field count = csv.field(units);
    const Measurement row{
        timings.tasks.add(csv.name(task, "task")), timings.machines.add(csv.name(machine, "machine")),
        numbers.number(count.value, count.place), numbers.time(csv.field(time).value, csv.field(time).place)};
    if (!(row.units >= 1e-12 && row.units <= kMaxUnits)) {
      text.fail_at(count.place, fmt::format("{} is no count of units; it must be above 0 and at most {}",
                                            shown(count.value), kMaxUnits));
    }
    timings.rows.push_back(row);
  }
  if (timings.rows.empty()) text.fail("there are no measurements below the header");
  // A full order makes the fit the same however the file's rows are arranged.
  std::sort(timings.rows.begin(), timings.rows.end(), [](const Measurement& x, const Measurement& y) {
    return std::tie(x.task, x.machine, x.units, x.time) < std::tie(y.task, y.machine, y.units, y.time);
  });
  return timings;
}

struct Squares {
  double residual = 0;
  double variation = 0;
};

Load fit_pair(std::span<const Measurement> rows, PairFit& pair, Squares& squares) {
  Eigen::MatrixX2d design(std::ssize(rows), 2);
  Eigen::VectorXd times(std::ssize(rows));
  const double scale = rows.front().units;  // Keeps both columns near 1.
  for (Eigen::Index j = 0; j < times.size(); ++j) {
    design.row(j) << 1, scale / rows[j].units;
    times[j] = rows[j].time;
  }
  const double mean = times.mean();
  const auto residual = [&](const Eigen::Vector2d& x) { return (design * x - times).squaredNorm(); };
  Eigen::Vector2d best(mean, 0);
  pair.single_count = rows.front().units == rows.back().units;
  if (!pair.single_count) {
    const Eigen::Vector2d free = design.colPivHouseholderQr().solve(times);
    const Eigen::Vector2d parallel(0, design.col(1).dot(times) / design.col(1).squaredNorm());
    pair.constrained = !(free.minCoeff() >= -1e-12 * mean);
    // The problem is convex, so an optimum that is not the free one lies on an axis.
    if (!pair.constrained) {
      best = (free.array() > 1e-12 * mean).select(free, 0);
    } else if (residual(parallel) < residual(best)) {
      best = parallel;
    }
  }
  pair.error = mean > 0 ? std::sqrt(residual(best) / static_cast<double>(rows.size())) / mean : 0;
  squares.residual += residual(best);
  squares.variation += residual({mean, 0});
  return {best[0], best[1] * scale};
}

}  // namespace

FitResult fit_timings(const Text& text, const FitOptions& options) {
  const Timings timings = read_timings(text, options);
  const int m = timings.machines.size();
  InstanceData data{timings.tasks.size(),
                    m,
                    {},
                    {},
                    timings.tasks.names(),
                    timings.machines.names(),
                    std::vector<UnitRange>(m, {kInfinity, 0})};
  std::vector<PairFit> pairs;
  Squares squares;
  auto next = timings.rows.begin();
  for (int i = 0; i < data.tasks; ++i) {
    for (int k = 0; k < m; ++k) {
      const auto end = std::find_if(next, timings.rows.end(), [&](const Measurement& row) {
        return row.task != i || row.machine != k;
      });
      if (end == next) {
        text.fail(fmt::format(
            "task {} was never measured on machine {}; add a row for each pair, or correct a misspelt name",
            shown(data.task_names[i]), shown(data.machine_names[k])));
      }
      const std::span<const Measurement> rows(std::exchange(next, end), end);
      const Load load = fit_pair(rows, pairs.emplace_back(PairFit{i, k}), squares);
      data.a.push_back(load.a);
      data.b.push_back(load.b);
      data.measured_units[k] = {std::min(data.measured_units[k].low, rows.front().units),
                                std::max(data.measured_units[k].high, rows.back().units)};
    }
  }
  double units = 0;
  for (const UnitRange& range : data.measured_units) units += std::ceil(range.high);
  std::stable_sort(pairs.begin(), pairs.end(),
                   [](const PairFit& x, const PairFit& y) { return x.error > y.error; });
  return {
      finish_instance(text, {std::move(data), static_cast<std::int64_t>(std::min<double>(units, kMaxUnits))},
                      std::nullopt),
      std::move(pairs), std::ssize(timings.rows),
      squares.variation > 0 ? std::optional(1 - squares.residual / squares.variation) : std::nullopt};
}

}  // namespace evenspan
