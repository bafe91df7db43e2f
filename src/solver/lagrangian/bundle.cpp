#include "solver/lagrangian/bundle.hpp"

#include <algorithm>

namespace evenspan {
namespace {

struct BundleTuning {
  int most_idle_rounds = 6;   ///< Then a column without weight is forgotten.
  int most_shifts = 4;        ///< balance() shifts weight at most so often.
  double least_spread = 0.2;  ///< It ends once the earnings differ by this part of what they did.
};
constexpr BundleTuning kBundle;

template <class T>
void swap_out(std::vector<T>& values, std::size_t j) {
  std::swap(values[j], values.back());
  values.pop_back();
}

double earning(const Column& column, const Prices& prices) {
  return column.sum(prices.tasks.data()) - prices.unit * column.units;
}

}  // namespace

void Bundle::add(WeightedColumn entry) {
  thread_local std::vector<double> marks;  // All zeros between calls.
  if (std::ssize(marks) < tasks_) marks.resize(tasks_);
  std::vector<double> row;
  row.reserve(columns_.size() + 8);
  entry.column.add_to(marks.data(), 1);
  for (const WeightedColumn& other : columns_) row.push_back(other.column.sum(marks.data()));
  row.push_back(entry.column.sum(marks.data()));
  for (const int task : entry.column.tasks) marks[task] = 0;
  for (std::size_t j = 0; j < columns_.size(); ++j) overlaps_[j].push_back(row[j]);
  entries_ += static_cast<double>(entry.column.tasks.size());
  overlaps_.push_back(std::move(row));
  columns_.push_back(std::move(entry));
  idle_.push_back(0);
}

void Bundle::remove(std::size_t j) {
  entries_ -= static_cast<double>(columns_[j].column.tasks.size());
  swap_out(columns_, j);
  swap_out(idle_, j);
  swap_out(overlaps_, j);
  for (std::vector<double>& row : overlaps_) swap_out(row, j);
}

void Bundle::normalise() {
  double total = 0;
  for (const WeightedColumn& entry : columns_) total += entry.weight;
  for (WeightedColumn& entry : columns_) {
    entry.weight = total > 0 ? entry.weight / total : 1 / static_cast<double>(columns_.size());
  }
}

void Bundle::age() {
  for (std::size_t j = columns_.size(); j-- > 0;) {
    idle_[j] = columns_[j].weight > 0 ? 0 : idle_[j] + 1;
    if (idle_[j] > kBundle.most_idle_rounds) remove(j);
  }
  if (std::ssize(columns_) < capacity_) return;
  const auto lightest = std::min_element(columns_.begin(), columns_.end(),
                                         [](const auto& x, const auto& y) { return x.weight < y.weight; });
  remove(lightest - columns_.begin());
  normalise();
}

double Bundle::best(const Prices& prices) const {
  double most = -kInfinity;
  for (const WeightedColumn& entry : columns_) most = std::max(most, earning(entry.column, prices));
  return most;
}

double Bundle::balance(Prices& prices, const Steps& steps) {
  const std::size_t count = columns_.size();
  if (count < 2) return 0;
  earnings_.resize(count);
  shifts_.assign(count, 0);
  double regret = 0;
  for (std::size_t j = 0; j < count; ++j) {
    earnings_[j] = earning(columns_[j].column, prices);
    regret -= columns_[j].weight * earnings_[j];
  }
  regret += *std::max_element(earnings_.begin(), earnings_.end());
  double first_spread = 0;
  for (int shift = 0; shift < kBundle.most_shifts; ++shift) {
    std::size_t to = 0;
    std::size_t from = 0;
    double most = -kInfinity;
    double least = kInfinity;
    for (std::size_t j = 0; j < count; ++j) {
      const double held = columns_[j].weight > 0 ? earnings_[j] : kInfinity;
      to = earnings_[j] > most ? j : to;
      most = std::max(most, earnings_[j]);
      from = held < least ? j : from;
      least = std::min(least, held);
    }
    if (shift == 0) first_spread = most - least;
    if (!(most - least > kBundle.least_spread * first_spread)) break;
    const double more_units = columns_[to].column.units - columns_[from].column.units;
    const double distance = overlaps_[to][to] + overlaps_[from][from] - 2 * overlaps_[to][from];
    const double curvature = steps.task * distance + steps.unit * more_units * more_units;
    const double weight = columns_[from].weight;
    const double amount = most - least < weight * curvature ? (most - least) / curvature : weight;
    columns_[from].weight -= amount;
    columns_[to].weight += amount;
    shifts_[from] -= amount;
    shifts_[to] += amount;
    const double unit_rise = steps.unit * amount * more_units;
    prices.unit += unit_rise;
    for (std::size_t j = 0; j < count; ++j) {
      earnings_[j] -= steps.task * amount * (overlaps_[to][j] - overlaps_[from][j]) +
                      unit_rise * columns_[j].column.units;
    }
  }
  for (std::size_t j = 0; j < count; ++j) {
    if (shifts_[j] != 0) columns_[j].column.add_to(prices.tasks.data(), -steps.task * shifts_[j]);
  }
  return regret;
}

}  // namespace evenspan
