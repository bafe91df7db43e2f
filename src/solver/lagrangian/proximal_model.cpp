// The proximal bundle method (Kiwiel, 1990). With each machine held to its known columns, it proposes
//
//   argmax over (π, μ) of  surplus(π, μ) - |π - centre's π|² / (2 s) - (μ - centre's μ)² / (2 s'),
//
// for step lengths s and s'. In the dual of that, each machine has weights on its columns, and the proposal
// is the centre plus s times what the weighted columns leave uncovered. The weights are found by block
// coordinate descent, one machine at a time (bundle.hpp).
#include <algorithm>
#include <cmath>

#include "base/system/chunked.hpp"
#include "solver/lagrangian/bundle.hpp"
#include "solver/lagrangian/dual_model.hpp"

namespace evenspan {
namespace {

struct ProximalTuning {
  int least_columns = 20;    ///< A bundle holds at least so many columns.
  int columns_per_task = 3;  ///< It holds so many more for each task that its machines carry.
  int most_columns = 120;    ///< It never holds more than this.
  double unit_step = 12;     ///< The step of μ times the mean units squared, over that of a task's price.
  int most_sweeps = 18;      ///< The sweeps of block descent for one proposal.
  int sweeps_per_check = 3;  ///< The gain is evaluated after so many sweeps.
  double window = 0.8;       ///< Of the foresight: the rounds over which the pace is judged.
  double crawl = 0.8;        ///< It crawls if more than this part of the shortfall is left after them.
  int most_hopeless = 2;     ///< Rounds in a row whose predicted gain falls short.
  double good_rise = 0.3;    ///< Of the predicted gain; more lengthens the step.
  double step_growth = 1.5;
  double step_shrinkage = 0.8;  ///< After a fall of more than the predicted gain.
  double least_step = 1e-9;     ///< The step never falls below this.
  double least_first_step = 1e-7;
  double least_inherited = 0.02;  ///< Of the first step that the model would choose itself.
  Work sweep_work = 3.5;          ///< In scans of the bundles.
  Work column_work = 200;
};
constexpr ProximalTuning kProximal;

class ProximalModel final : public DualModel {
 public:
  ProximalModel(const DualScope& scope, double& step) : scope_(scope), problem_(scope.problem), step_(step) {
    for (const Orbit& orbit : scope.orbits) {
      const auto share = static_cast<int>(scope.open.size() * orbit.size() / problem_.machines);
      bundles_.emplace_back(
          problem_.tasks,
          std::min(kProximal.most_columns, kProximal.least_columns + kProximal.columns_per_task * share));
    }
  }

  void align(Prices& centre) override {
    normal_ = centre.tasks;
    const double length =
        std::sqrt(sum_over(scope_.open, 1e-300, [&](int i) { return normal_[i] * normal_[i]; }));
    for_each_of(scope_.open, [&, length](int i) { normal_[i] /= length; });
  }

  void inherit(int orbit, std::vector<WeightedColumn> columns, Budget& budget) override {
    for (WeightedColumn& entry : columns) bundles_[orbit].add(std::move(entry));
    bundles_[orbit].normalise();
    budget.spend(scan_work(orbit) * (2 + 0.5 * static_cast<double>(columns.size())));
  }

  void keep(std::vector<PricingResult>& priced, Budget& budget) override {
    parallel_for(
        bundles_.size(), scan_work(0) + 4.0 * static_cast<double>(priced[0].column.tasks.size()),
        [&](std::size_t k) {
          bundles_[k].age();
          if (priced[k].improved)
            bundles_[k].add({std::move(priced[k].column), bundles_[k].columns().empty() ? 1.0 : 0.0});
        });
    for (std::size_t k = 0; k < bundles_.size(); ++k)
      budget.spend(priced[k].improved ? kProximal.column_work + bundles_[k].scan_work() : 0);
  }

  double best(int orbit, const Prices& prices) const override { return bundles_[orbit].best(prices); }
  Work scan_work(int orbit) const override { return bundles_[orbit].scan_work(); }
  std::vector<WeightedColumn> columns(int orbit) const override { return bundles_[orbit].columns(); }
  bool hands_on_idle_columns() const override { return false; }
  double round_size() const override { return 1; }

  // Maximises the bundles' model less a quadratic penalty on leaving the centre, by block descent on the
  // columns' weights.
  double propose(const Prices& centre, double estimate, Prices& trial, Budget& budget) override {
    const Steps steps = follow_cover(centre, estimate, trial);
    double unused = 0;  // What spare units add to the unit price, to keep it from going below 0.
    const auto clip_unit_price = [&] {
      const double change = std::max(-unused, -trial.unit);
      unused += change;
      trial.unit = std::max(0.0, trial.unit + change);
    };
    keep_scale(centre, trial);
    double gain = 0;
    std::vector<double> earnings(bundles_.size());
    for (int sweep = 1; sweep <= kProximal.most_sweeps; ++sweep) {
      double regret = 0;
      for (std::size_t k = 0; k < bundles_.size(); ++k) {
        clip_unit_price();
        regret += count(k) * bundles_[k].balance(trial, {count(k) * steps.task, count(k) * steps.unit});
        budget.spend(kProximal.sweep_work * bundles_[k].scan_work());
      }
      clip_unit_price();
      keep_scale(centre, trial);
      if (sweep % kProximal.sweeps_per_check != 0) continue;
      gain = scope_.income(trial) - estimate;
      parallel_for(bundles_.size(), scan_work(0),
                   [&](std::size_t k) { earnings[k] = count(k) * bundles_[k].best(trial); });
      for (const double earning : earnings) gain -= earning;
      if (regret <= gain || budget.deadline().passed()) return gain + regret;
      gain += regret;
    }
    return gain;
  }

  // The model's promise counts, but so does the pace of the last rounds, since the model is solved roughly.
  bool hopeless(double estimate, double gain, double foresight) override {
    history_.push_back(estimate);
    const auto window = static_cast<std::size_t>(kProximal.window * foresight) + 1;
    const bool crawling =
        history_.size() > window && estimate < kProximal.crawl * history_[history_.size() - 1 - window];
    short_rounds_ = estimate + foresight * gain < 0 ? short_rounds_ + 1 : 0;
    return short_rounds_ >= kProximal.most_hopeless || (crawling && estimate < 0);
  }

  void learn(double rise, double gain) override {
    if (rise > kProximal.good_rise * gain) step_ = std::min(1.0, step_ * kProximal.step_growth);
    if (rise < -gain) step_ = std::max(kProximal.least_step, step_ * kProximal.step_shrinkage);
  }

 private:
  double count(std::size_t orbit) const { return static_cast<double>(scope_.orbits[orbit].size()); }

  /// Moves the prices from the centre against what the present weights leave uncovered.
  Steps follow_cover(const Prices& centre, double estimate, Prices& trial) {
    std::vector<double>& uncovered = trial.tasks;
    uncovered.assign(problem_.tasks, 1);
    double overdrawn = -problem_.units;
    for (std::size_t k = 0; k < bundles_.size(); ++k) {
      for (const auto& [column, weight] : bundles_[k].columns()) {
        if (weight > 0) column.add_to(uncovered.data(), -count(k) * weight);
        overdrawn += count(k) * weight * column.units;
      }
    }
    // At a surplus of just 0 no step gains, so the step shrinks to nothing. Another target or node that took
    // it over would seem to have converged at once.
    if (history_.empty()) {
      const double norm = sum_over(scope_.open, 1, [&](int i) { return uncovered[i] * uncovered[i]; });
      const double fresh = std::clamp(2 * std::abs(estimate) / norm, kProximal.least_first_step, 1.0);
      step_ = step_ == 0 ? fresh : std::max(step_, kProximal.least_inherited * fresh);
    }
    const double mean_units = problem_.units / problem_.machines;
    const Steps steps{step_,
                      problem_.uses_units() ? kProximal.unit_step * step_ / (mean_units * mean_units) : 0};
    for_each_of(scope_.open,
                [&, steps](int i) { trial.tasks[i] = centre.tasks[i] + steps.task * uncovered[i]; });
    trial.unit = centre.unit + steps.unit * overdrawn;
    return steps;
  }

  // Prices of 0 have a surplus of 0, which would attract the method wherever no proof exists. So it stays on
  // the plane through the first centre, square to it.
  void keep_scale(const Prices& centre, Prices& trial) const {
    const double drift =
        sum_over(scope_.open, 0, [&](int i) { return (trial.tasks[i] - centre.tasks[i]) * normal_[i]; });
    for_each_of(scope_.open, [&, drift](int i) { trial.tasks[i] -= drift * normal_[i]; });
  }

  const DualScope& scope_;
  const Problem& problem_;
  double& step_;
  std::vector<Bundle> bundles_;
  std::vector<double> normal_;
  std::vector<double> history_;  ///< The estimate in each round.
  int short_rounds_ = 0;         ///< Rounds in a row whose predicted gain fell short.
};

}  // namespace

std::unique_ptr<DualModel> proximal_model(const DualScope& scope, double& step) {
  return std::make_unique<ProximalModel>(scope, step);
}

}  // namespace evenspan
