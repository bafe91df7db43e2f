#include "base/numeric/simplex.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/numeric/lanes.hpp"

namespace evenspan {
namespace {

struct SimplexTuning {
  double least_gain = 1e-9;      ///< Of a reduced cost.
  double least_pivot = 1e-7;     ///< Smaller ones would ruin the inverse.
  double leeway = 1e-9;          ///< A value may pass 0 by this much, if that allows a larger pivot.
  double negligible = 1e-12;     ///< In the inverse.
  int pivots_per_inversion = 8;  ///< Times the rows.
  int most_pivots = 50;          ///< In one solve, times the rows.
  std::size_t candidates = 24;   ///< The best columns of a full scan, which serve the next few pivots.
  Work entry_work = 1;           ///< The work for each entry of a column that is scanned.
  Work inverse_work = 0.2;       ///< The work for each entry of the inverse.
  Work row_work = 5;             ///< For each row, in a pivot.
};
constexpr SimplexTuning kSimplex;

void add_multiple(double* to, const double* from, double factor, int count) {
#pragma omp simd
  for (int j = 0; j < count; ++j) to[j] += factor * from[j];
}

}  // namespace

Simplex::Simplex(std::vector<double> right_side)
    : rows_(static_cast<int>(right_side.size())),
      right_side_(std::move(right_side)),
      basis_(rows_),
      duals_(rows_),
      direction_(rows_) {
  for (int row = 0; row < rows_; ++row) {
    const Entry unit{row, 1};
    add(0, {&unit, 1});
  }
  reset_basis();
}

void Simplex::reset_basis() {
  std::ranges::fill(place_, -1);
  inverse_.assign(static_cast<std::size_t>(rows_) * rows_, 0);
  for (int row = 0; row < rows_; ++row) {
    basis_[row] = place_[row] = row;
    inverse_column(row)[row] = 1;
  }
  values_ = right_side_;
  new_costs_ = true;
}

int Simplex::add(double cost, std::span<const Entry> entries) {
  double squares = 1;
  for (const Entry& entry : entries) squares += entry.value * entry.value;
  costs_.push_back(cost);
  weights_.push_back(1 / squares);
  place_.push_back(-1);
  entries_.insert(entries_.end(), entries.begin(), entries.end());
  starts_.push_back(entries_.size());
  return columns() - 1;
}

void Simplex::set_cost(int column, double cost) {
  costs_[column] = cost;
  new_costs_ = true;
}

void Simplex::remove(const std::vector<bool>& marked) {
  int kept = 0;
  std::size_t end = 0;
  for (int column = 0; column < columns(); ++column) {
    if (marked[column]) continue;
    const std::size_t last = starts_[column + 1];
    std::size_t entry = starts_[column];
    for (starts_[kept] = end; entry < last; ++entry) entries_[end++] = entries_[entry];
    costs_[kept] = costs_[column];
    weights_[kept] = weights_[column];
    place_[kept] = place_[column];
    if (basic(kept)) basis_[place_[kept]] = kept;
    ++kept;
  }
  costs_.resize(kept);
  weights_.resize(kept);
  place_.resize(kept);
  entries_.resize(end);
  starts_.resize(kept + 1);
  starts_[kept] = end;
  candidates_.clear();
}

double Simplex::reduced_cost(int column) const {
  double cost = costs_[column];
  for (std::size_t entry = starts_[column]; entry < starts_[column + 1]; ++entry)
    cost -= duals_[entries_[entry].row] * entries_[entry].value;
  return cost;
}

/// Sheds the rounding errors, by pivoting the basis into the unit vectors anew. Where that fails, it starts
/// afresh.
void Simplex::invert() {
  const std::vector<int> wanted = basis_;
  std::vector<bool> taken(rows_);
  for (const int column : wanted) {
    if (column < rows_) taken[column] = true;
  }
  reset_basis();
  for (const int column : wanted) {
    if (column < rows_) continue;
    express(column);
    int place = -1;
    double size = kSimplex.least_pivot;
    for (int row = 0; row < rows_; ++row) {
      if (taken[row] || std::abs(direction_[row]) <= size) continue;
      size = std::abs(direction_[row]);
      place = row;
    }
    if (place < 0) continue;
    taken[place] = true;
    pivot(column, place);
  }
  constexpr double kLost = -1e-5;
  if (!(std::ranges::min(values_) > kLost)) reset_basis();
  pivots_ = 0;
}

void Simplex::find_duals() {
  for (int place = 0; place < rows_; ++place) direction_[place] = costs_[basis_[place]];
  for (int row = 0; row < rows_; ++row) {
    const double* column = inverse_column(row);
    Four sums{};
    int place = 0;
    for (; place + kFour <= rows_; place += kFour)
      sums += four_at(column + place) * four_at(&direction_[place]);
    duals_[row] = std::inner_product(column + place, column + rows_, direction_.begin() + place, sum(sums));
  }
  work_ += kSimplex.inverse_work * rows_ * rows_;
  new_costs_ = false;
}

/// The steepest of the candidates, which a scan of all columns renews when none gains. -1 at the optimum.
int Simplex::entering() {
  const auto slope = [&](int column) {
    const double cost = reduced_cost(column);
    return cost < -kSimplex.least_gain && !basic(column) ? cost * cost * weights_[column] : 0;
  };
  int best = -1;
  double steepest = 0;
  for (const int column : candidates_) {
    if (const double own = slope(column); own > steepest) {
      steepest = own;
      best = column;
    }
  }
  if (best >= 0 && pivots_ % (kSimplex.candidates / 4) != 0) return best;
  thread_local std::vector<std::pair<double, int>> gaining;
  gaining.clear();
  for (int column = 0; column < columns(); ++column) {
    if (const double own = slope(column); own > 0) gaining.emplace_back(-own, column);
  }
  work_ += kSimplex.entry_work * static_cast<double>(entries_.size() + 4 * costs_.size());
  const auto count = static_cast<std::ptrdiff_t>(std::min(gaining.size(), kSimplex.candidates));
  std::partial_sort(gaining.begin(), gaining.begin() + count, gaining.end());
  candidates_.resize(count);
  for (std::ptrdiff_t j = 0; j < count; ++j) candidates_[j] = gaining[j].second;
  return count > 0 ? candidates_[0] : -1;
}

/// Writes the column in terms of the basis.
void Simplex::express(int column) {
  std::ranges::fill(direction_, 0);
  for (std::size_t entry = starts_[column]; entry < starts_[column + 1]; ++entry)
    add_multiple(direction_.data(), inverse_column(entries_[entry].row), entries_[entry].value, rows_);
  work_ += kSimplex.inverse_work * rows_ * static_cast<double>(starts_[column + 1] - starts_[column]);
}

/// Harris's ratio test.
int Simplex::leaving() const {
  double longest = std::numeric_limits<double>::infinity();
  for (int place = 0; place < rows_; ++place) {
    const double room = std::max(0.0, values_[place]) + kSimplex.leeway;
    if (direction_[place] > kSimplex.least_pivot && room < longest * direction_[place])
      longest = room / direction_[place];
  }
  int best = -1;
  double size = kSimplex.least_pivot;
  for (int place = 0; place < rows_; ++place) {
    if (direction_[place] <= size || values_[place] > longest * direction_[place]) continue;
    size = direction_[place];
    best = place;
  }
  return best;
}

void Simplex::pivot(int column, int place) {
  const double cost = reduced_cost(column);
  const double scale = 1 / direction_[place];
  const auto eliminate = [&](double* values) {
    const double factor = values[place] * scale;
    add_multiple(values, direction_.data(), -factor, rows_);
    return values[place] = factor;
  };
  int changed = 0;
  for (int row = 0; row < rows_; ++row) {
    double* own = inverse_column(row);
    if (std::abs(own[place]) < kSimplex.negligible) {
      own[place] = 0;
      continue;
    }
    duals_[row] += cost * eliminate(own);
    ++changed;
  }
  eliminate(values_.data());
  place_[basis_[place]] = -1;
  basis_[place] = column;
  place_[column] = place;
  work_ += rows_ * (kSimplex.row_work + kSimplex.inverse_work * changed);
}

void Simplex::solve(Budget& budget) {
  constexpr int kPivotsPerPoll = 64;
  with_wide_lanes([&] {
    for (int step = 1; step <= kSimplex.most_pivots * rows_; ++step) {
      if (++pivots_ > kSimplex.pivots_per_inversion * rows_) invert();
      if (new_costs_) find_duals();
      const int column = entering();
      if (column < 0 || (step % kPivotsPerPoll == 0 && budget.deadline().passed())) break;
      express(column);
      const int place = leaving();
      if (place < 0) break;
      values_[place] = std::max(0.0, values_[place]);
      pivot(column, place);
    }
  });
  budget.spend(std::exchange(work_, 0));
}

}  // namespace evenspan
