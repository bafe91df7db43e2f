// Scale each row of p to mean 0 and length 1, with 0 for a barred pair. Pearson's r of two rows is then their
// inner product, so over R rows z the mean r is (|Σ z|² - R) / (R (R - 1)). Columns go likewise.
#include "evenspan/features.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "problem/model/rules.hpp"

namespace evenspan {
namespace {

/// Weighted sums about the first value, so that equal values have no spread at all.
struct Spreads {
  double count = 0;
  double origin = 0;
  double sum = 0;
  double squares = 0;

  void add(double value, double weight) {
    origin = count == 0 ? value : origin;
    count += weight;
    sum += weight * (value - origin);
    squares += weight * (value - origin) * (value - origin);
  }

  double mean() const { return origin + sum / count; }
  /// The root of the sum of squared deviations.
  double length() const { return count > 0 ? std::sqrt(std::max(0.0, squares - sum * (sum / count))) : 0; }
  std::optional<double> variation() const {
    return count > 0 && mean() > 0 ? std::optional(length() / std::sqrt(count) / mean()) : std::nullopt;
  }
};

std::optional<double> mean_correlation(double squared_sum, double rows) {
  return rows < 2 ? std::nullopt
                  : std::optional(std::clamp((squared_sum - rows) / (rows * (rows - 1)), -1.0, 1.0));
}

/// A machine, for itself and its copies of the same speed.
struct MachineFigures {
  int machine;
  double count = 1;
  Spreads times{};
  double rows = 0;  ///< Its entry in the sum of the scaled rows.
  double mean = 0;
  double scale = 0;
};

std::vector<MachineFigures> distinct_machines(const Instance& instance) {
  std::vector<MachineFigures> machines;
  std::map<std::pair<int, double>, std::size_t> places;
  const bool copied = instance.data().machines < instance.machines();
  for (int k = 0; k < instance.machines(); ++k) {
    const std::size_t place =
        copied ? places.try_emplace({instance.original(k), instance.speed(k)}, machines.size()).first->second
               : k;
    if (place == machines.size()) machines.push_back({k, 0});
    ++machines[place].count;
  }
  return machines;
}

}  // namespace

Features features(const Instance& instance) {
  const double n = instance.tasks();
  const double m = instance.machines();
  const auto units = static_cast<double>(instance.units());
  std::vector<MachineFigures> machines = distinct_machines(instance);
  std::vector<double> row(machines.size());
  const auto time = [&](const Load& load) { return load.a + load.b * (m / units); };

  Spreads task_means;
  Spreads of_a;
  Spreads of_b;
  double products = 0;
  double varying_rows = 0;
  for (int i = 0; i < instance.tasks(); ++i) {
    Spreads own;
    for (std::size_t j = 0; j < machines.size(); ++j) {
      MachineFigures& machine = machines[j];
      const Load load = load_of(instance, i, machine.machine);
      if ((row[j] = time(load)) == kBarred) continue;
      own.add(row[j], machine.count);
      machine.times.add(row[j], 1);
      of_a.add(load.a, machine.count);
      of_b.add(load.b, machine.count);
      products += machine.count * (load.a - of_a.origin) * (load.b - of_b.origin);
    }
    const double mean = own.mean();
    const double length = own.length();
    task_means.add(mean, 1);
    if (length == 0) continue;
    ++varying_rows;
    const double scale = 1 / length;
    for (std::size_t j = 0; j < machines.size(); ++j)
      machines[j].rows += row[j] == kBarred ? 0 : (row[j] - mean) * scale;
  }

  Spreads machine_means;
  double row_squares = 0;
  double varying_columns = 0;
  for (MachineFigures& machine : machines) {
    row_squares += machine.count * machine.rows * machine.rows;
    if (machine.times.count == 0) continue;
    machine_means.add(machine.mean = machine.times.mean(), machine.count);
    const double length = machine.times.length();
    machine.scale = length > 0 ? machine.count / length : 0;
    varying_columns += length > 0 ? machine.count : 0;
  }
  double column_squares = 0;
  for (int i = 0; i < instance.tasks(); ++i) {
    double sum = 0;
    for (const MachineFigures& machine : machines) {
      const double own = time(load_of(instance, i, machine.machine));
      sum += own == kBarred ? 0 : (own - machine.mean) * machine.scale;
    }
    column_squares += sum * sum;
  }

  Features found{n / m, units / m, (n * m - of_a.count) / (n * m)};
  if (const double all = time({of_a.mean(), of_b.mean()}); all > 0)
    found.scalable_share = of_b.mean() * (m / units) / all;
  found.task_heterogeneity = task_means.variation();
  found.machine_heterogeneity = machine_means.variation();
  found.task_correlation = mean_correlation(row_squares, varying_rows);
  found.machine_correlation = mean_correlation(column_squares, varying_columns);
  if (of_a.length() > 0 && of_b.length() > 0)
    found.ab_correlation = std::clamp(
        (products - of_a.sum * (of_b.sum / of_b.count)) / of_a.length() / of_b.length(), -1.0, 1.0);
  return found;
}

}  // namespace evenspan
