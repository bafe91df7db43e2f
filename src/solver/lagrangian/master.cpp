// The restricted master of column generation, as a linear program. With a weight w_c for each known column:
//
//   Σ_c w_c (tasks of kind i in c) >= tasks of kind i     dual π_i
//   Σ_c w_c u_c <= N                                      dual μ
//   Σ_{c of orbit o} w_c <= machines in o                 dual: what one of them earns
//
// If it is feasible, no prices rule the target out. Otherwise its duals are prices with a surplus over the
// known columns. The method that keeps them from swinging is the boxstep (Marsten, Hogan and Blankenship,
// 1975): slack columns hold the prices in a box round the centre, and their sum may not fall. The box is
// widened until the model promises a proof. If none is wide enough, the columns cover every task.
#include <algorithm>
#include <cmath>

#include "base/numeric/random.hpp"
#include "base/numeric/simplex.hpp"
#include "solver/lagrangian/dual_model.hpp"

namespace evenspan {
namespace {

/// Boxes are in a mean task's price.
struct MasterTuning {
  double most_tasks_per_machine = 5;  ///< Longer columns need too many rounds.
  /// A pivot costs the square of the rows, and a round takes a few pivots for each orbit.
  double most_rows = 500;
  double most_round_work = 2e5;
  double first_box = 0.004;     ///< How far a price may first move from the centre.
  double widest_box = 20;       ///< If no proof is promised within this, the columns cover every task.
  double box_growth = 2;        ///< While the box holds no promise of a proof.
  double box_shrinkage = 0.8;   ///< After a round that promised more than twice what a proof needs.
  double unit_box = 2;          ///< The box of μ times the mean units is so many times a task's.
  double least_surplus = 1e-7;  ///< For each task: less is rounding error.
  double nudge = 1e-7;          ///< Of each right side, against cycling.
  double columns_per_row = 6;   ///< Past this, the half that earns least is dropped.
  double round_size = 0.02;     ///< For each orbit: what a round counts for, against a limit on rounds.
};
constexpr MasterTuning kMaster;

class MasterModel final : public DualModel {
 public:
  explicit MasterModel(const DualScope& scope)
      : scope_(scope), unit_scale_(scope.problem.machines / scope.problem.units), master_(lay_rows()) {
    std::vector<Simplex::Entry> all;
    for (int row = 0; row <= unit_row_; ++row) {
      const Simplex::Entry surplus{row, -1};
      master_.add(0, {&surplus, 1});
      if (row < unit_row_) all.push_back({row, -sizes_[row] / static_cast<double>(scope.open.size())});
    }
    first_column_ = master_.add(0, all) + 1;
  }

  void align(Prices& centre) override {
    std::vector<double> sums(sizes_.size());
    for (const int task : scope_.open) sums[row_of_[task]] += centre.tasks[task];
    for (const int task : scope_.open) centre.tasks[task] = sums[row_of_[task]] / sizes_[row_of_[task]];
  }

  void inherit(int orbit, std::vector<WeightedColumn> columns, Budget& /*budget*/) override {
    for (WeightedColumn& entry : columns) add(orbit, std::move(entry.column));
  }

  void keep(std::vector<PricingResult>& priced, Budget& /*budget*/) override {
    if (std::ssize(pool_) > kMaster.columns_per_row * rows_) drop_columns();
    for (int orbit = 0; orbit < std::ssize(priced); ++orbit) {
      if (priced[orbit].improved) add(orbit, std::move(priced[orbit].column));
    }
  }

  double best(int orbit, const Prices& prices) const override {
    double most = -prices.unit * least_units(orbit);
    for (const int j : members_[orbit])
      most = std::max(most, pool_[j].sum(prices.tasks.data()) - prices.unit * pool_[j].units);
    return most;
  }

  Work scan_work(int orbit) const override {
    return members_[orbit].empty() ? 0
                                   : static_cast<double>(members_[orbit].size() *
                                                         (6 + pool_[members_[orbit].back()].tasks.size()));
  }

  double propose(const Prices& centre, double estimate, Prices& trial, Budget& budget) override {
    for (;; box_ *= kMaster.box_growth) {
      set_box(centre);
      master_.solve(budget);
      trial = centre;
      for (const int task : scope_.open) trial.tasks[task] = std::max(0.0, master_.dual(row_of_[task]));
      trial.unit = std::max(0.0, -master_.dual(unit_row_) * unit_scale_);
      double surplus = scope_.income(trial);
      for (int orbit = 0; orbit < std::ssize(members_); ++orbit) {
        surplus -= static_cast<double>(scope_.orbits[orbit].size()) * best(orbit, trial);
        budget.spend(scan_work(orbit));
      }
      covered_ = surplus < kMaster.least_surplus * static_cast<double>(scope_.open.size());
      if (covered_ && box_ < kMaster.widest_box && !budget.deadline().passed()) continue;
      if (surplus > -estimate) box_ *= kMaster.box_shrinkage;
      return surplus - estimate;
    }
  }

  bool hopeless(double /*estimate*/, double /*gain*/, double /*foresight*/) override { return covered_; }
  void learn(double /*rise*/, double /*gain*/) override {}
  bool hands_on_idle_columns() const override { return true; }
  double round_size() const override { return std::min(1.0, kMaster.round_size * (rows_ - unit_row_ - 1)); }

  std::vector<WeightedColumn> columns(int orbit) const override {
    const auto count = static_cast<double>(scope_.orbits[orbit].size());
    std::vector<WeightedColumn> found;
    for (const int j : members_[orbit])
      found.push_back({pool_[j], std::max(0.0, master_.value(first_column_ + j)) / count});
    const double idle = orbit_rows_[orbit] < 0 ? 1 : master_.value(orbit_rows_[orbit]) / count;
    if (idle > 0) found.push_back({{{}, least_units(orbit)}, idle});
    return found;
  }

 private:
  double least_units(int orbit) const {
    return scope_.domain != nullptr ? scope_.domain->machines[scope_.orbits[orbit][0]].low
                                    : scope_.problem.allowed().least(scope_.orbits[orbit][0]);
  }

  /// A column holds the units above its machine's least, so an orbit's slack is its empty column.
  std::vector<double> lay_rows() {
    row_of_ = equal_open_tasks(scope_.problem, scope_.domain);
    for (const int task : scope_.open) {
      row_of_[task] = row_of_[task] == task ? static_cast<int>(sizes_.size()) : row_of_[row_of_[task]];
      sizes_.resize(std::max<std::size_t>(sizes_.size(), row_of_[task] + 1));
      ++sizes_[row_of_[task]];
    }
    std::vector<double> sides = sizes_;
    unit_row_ = static_cast<int>(sides.size());
    sides.push_back(scope_.problem.units * unit_scale_);
    for (int orbit = 0; orbit < std::ssize(scope_.orbits); ++orbit) {
      const auto count = static_cast<double>(scope_.orbits[orbit].size());
      sides[unit_row_] -= count * least_units(orbit) * unit_scale_;
      const bool closed =
          scope_.domain != nullptr && scope_.domain->machines[scope_.orbits[orbit][0]].tasks.empty();
      orbit_rows_.push_back(closed ? -1 : static_cast<int>(sides.size()));
      if (!closed) sides.push_back(count);
    }
    members_.resize(scope_.orbits.size());
    rows_ = static_cast<int>(sides.size());
    Random random(0);
    for (int row = 0; row < rows_; ++row)
      sides[row] =
          std::max(0.0, sides[row]) + (row < unit_row_ ? -1 : 1) * kMaster.nudge * (1 + random.uniform());
    return sides;
  }

  void add(int orbit, Column column) {
    if (column.tasks.empty()) return;
    std::vector<Simplex::Entry> entries{{orbit_rows_[orbit], 1}};
    if (column.units > least_units(orbit))
      entries.push_back({unit_row_, (column.units - least_units(orbit)) * unit_scale_});
    for (const int task : column.tasks) entries.push_back({row_of_[task], 1});
    master_.add(0, entries);
    members_[orbit].push_back(static_cast<int>(pool_.size()));
    pool_.push_back(std::move(column));
  }

  void drop_columns() {
    std::vector<double> costs(pool_.size());
    for (int j = 0; j < std::ssize(pool_); ++j)
      costs[j] = master_.basic(first_column_ + j) ? -kInfinity : master_.reduced_cost(first_column_ + j);
    std::vector<double> sorted = costs;
    std::ranges::nth_element(sorted, sorted.begin() + std::ssize(sorted) / 2);
    std::vector<bool> dropped(master_.columns());
    std::vector<int> numbers(pool_.size(), -1);
    int kept = 0;
    for (int j = 0; j < std::ssize(pool_); ++j) {
      dropped[first_column_ + j] = costs[j] > sorted[sorted.size() / 2];
      if (!dropped[first_column_ + j]) std::swap(pool_[numbers[j] = kept++], pool_[j]);
    }
    pool_.resize(kept);
    master_.remove(dropped);
    for (std::vector<int>& own : members_) {
      for (int& j : own) j = numbers[j];
      std::erase(own, -1);
    }
  }

  /// A row's unit vector caps its dual at its cost, and the opposite vector holds the dual above minus its
  /// cost.
  void set_box(const Prices& centre) {
    double total = 0;
    for (const int task : scope_.open) {
      master_.set_cost(row_of_[task], centre.tasks[task] + box_);
      master_.set_cost(rows_ + row_of_[task], -std::max(0.0, centre.tasks[task] - box_));
      total += centre.tasks[task];
    }
    master_.set_cost(first_column_ - 1, -total / static_cast<double>(scope_.open.size()));
    const double unit = centre.unit / unit_scale_;
    const double width = scope_.problem.uses_units() ? kMaster.unit_box * box_ : 0;
    master_.set_cost(unit_row_, -std::max(0.0, unit - width));
    master_.set_cost(rows_ + unit_row_, unit + width);
  }

  const DualScope& scope_;
  double unit_scale_;
  std::vector<int> row_of_;    ///< By task.
  std::vector<double> sizes_;  ///< Of the classes of tasks, whose rows come first.
  int unit_row_ = 0;
  int rows_ = 0;
  std::vector<int> orbit_rows_;            ///< -1 for an orbit without open tasks.
  std::vector<std::vector<int>> members_;  ///< Each orbit's places in the pool.
  Simplex master_;
  int first_column_ = 0;  ///< The pool's first, in the master.
  std::vector<Column> pool_;
  double box_ = kMaster.first_box;
  bool covered_ = false;
};

}  // namespace

std::unique_ptr<DualModel> master_model(const DualScope& scope) {
  return std::make_unique<MasterModel>(scope);
}

bool suits_master(const DualScope& scope) {
  const Problem& problem = scope.problem;
  double machines = 0;
  double orbits = 0;
  for (const Orbit& orbit : scope.orbits) {
    if (scope.domain != nullptr && scope.domain->machines[orbit[0]].tasks.empty()) continue;
    machines += static_cast<double>(orbit.size());
    ++orbits;
  }
  const auto tasks = static_cast<double>(scope.open.size());
  if (tasks == 0 || tasks > kMaster.most_tasks_per_machine * machines) return false;
  const std::vector<int> classes = equal_open_tasks(problem, scope.domain);
  const double rows =
      orbits + static_cast<double>(std::ranges::count_if(scope.open, [&](int i) { return classes[i] == i; }));
  return rows <= kMaster.most_rows && (orbits - 1) * rows * rows <= kMaster.most_round_work;
}

}  // namespace evenspan
