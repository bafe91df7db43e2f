#include "bound/lagrangian.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "support/chunked.hpp"

namespace evenspan {
namespace {

struct DualTuning {
  double pricing_cost = 1.7;  ///< The work charged for each unit that the pricers count.
  int least_columns = 20;     ///< A bundle holds this many,
  int columns_per_task = 3;   ///< and this many for each task of a machine's share,
  int most_columns = 120;     ///< up to this.
  int first_states = 4000;    ///< Of a 0/1 knapsack. They double whenever that is all that holds up a proof.
  int most_states = 256000;
  double unit_step = 6;         ///< The step of μ times the mean units squared, over that of a task's price.
  int most_sweeps = 18;         ///< Of block descent, for one proposal;
  int sweeps_per_check = 3;     ///< its gain is evaluated this often.
  double window = 0.8;          ///< Of the foresight: the rounds over which the pace is judged.
  double crawl = 0.8;           ///< It crawls if more than this part of the shortfall is left after them.
  int most_hopeless = 2;        ///< Rounds in a row whose predicted gain falls short.
  double precision = 0.02;      ///< Of pricing, as a part of the predicted gain.
  double good_rise = 0.3;       ///< Of the predicted gain; more lengthens the step
  double step_growth = 1.5;     ///< by this.
  int most_misses = 3;          ///< Rounds in a row that do not move the centre; more shorten the step
  double step_shrinkage = 0.8;  ///< by this,
  double least_step = 1e-9;     ///< down to this.
  double least_first_step = 1e-7;
};
constexpr DualTuning kTuning;

/// Makes a column of another domain or target fit this one. False if that takes too much change.
bool refit(const Problem& problem, const Domain* domain, int k, double target,
           const std::vector<double>& allowed, Column& column) {
  Load load;
  double low = problem.min_units();
  double high = problem.max_units();
  if (domain != nullptr) {
    std::erase_if(column.tasks, [&](int task) { return allowed[task] == 0; });
    load = domain->machines[k].fixed;
    low = domain->machines[k].low;
    high = domain->machines[k].high;
  }
  load = {load.a + column.sum(problem.a(k)), load.b + column.sum(problem.b(k))};
  column.units = std::max(low, units_needed(load, target * (1 + problem.rounding()), problem.divisible));
  return column.units <= high;
}

/// Whether the column ends by the target, with units that the domain allows. Its rounding errors are allowed
/// twice.
[[maybe_unused]] bool fits(const Problem& problem, const Domain* domain, int k, double target,
                           const Column& column) {
  const MachineDomain* own = domain != nullptr ? &domain->machines[k] : nullptr;
  const Load fixed = own != nullptr ? own->fixed : Load{};
  const Load load{fixed.a + column.sum(problem.a(k)), fixed.b + column.sum(problem.b(k))};
  return load.time(column.units) <= target * (1 + 4 * problem.rounding()) &&
         (own == nullptr || (column.units >= own->low && column.units <= std::max(own->high, 1e-100)));
}

}  // namespace

LagrangianDual::LagrangianDual(const Problem& problem, const Domain* domain, WarmStart start)
    : problem_(problem),
      domain_(domain),

      priced_(problem.machines),
      earnings_(problem.machines),
      marks_(domain != nullptr ? problem.tasks : 0),
      centre_(std::move(start.prices)),
      step_(start.step),
      most_states_(kTuning.first_states),
      pricing_work_(50.0 * problem.tasks) {
  open_.reserve(problem.tasks);
  for (int i = 0; i < problem.tasks; ++i) {
    if (domain == nullptr || domain->owner[i] == Domain::kOpen) open_.push_back(i);
  }
  const int capacity = std::min(
      kTuning.most_columns,
      kTuning.least_columns + kTuning.columns_per_task * static_cast<int>(open_.size()) / problem.machines);
  pricers_.reserve(problem.machines);
  for (int k = 0; k < problem.machines; ++k) {
    pricers_.emplace_back(problem, k, domain != nullptr ? &domain->machines[k] : nullptr);
    bundles_.emplace_back(problem.tasks, capacity);
  }
  const std::vector<int> twins = domain == nullptr ? identical_machines(problem) : std::vector<int>();
  std::vector<int> kind_of(problem.machines);
  for (int k = 0; k < problem.machines; ++k) {
    if (twins.empty() || twins[k] == k) {
      kind_of[k] = static_cast<int>(kinds_.size());
      kinds_.push_back({k, {}});
    } else {
      kinds_[kind_of[twins[k]]].others.push_back(k);
    }
  }
  inherited_ = std::move(start.columns);
  rescale();
  normal_ = centre_.tasks;
  const double length = std::sqrt(sum_over(open_, 1e-300, [&](int i) { return normal_[i] * normal_[i]; }));
  for_each_of(open_, [&, length](int i) { normal_[i] /= length; });
}

// The surplus is homogeneous in the prices, so their scale is free. A mean of 1 keeps every sum in range.
void LagrangianDual::rescale() {
  const double total = sum_over(open_, centre_.unit * problem_.units,
                                [&](int i) { return centre_.tasks[i] = std::max(0.0, centre_.tasks[i]); });
  if (!(total > 0 && total < kInfinity)) {
    std::fill(centre_.tasks.begin(), centre_.tasks.end(), 1);
    centre_.unit = step_ = 0;
    return;
  }
  const double factor = std::max(1.0, static_cast<double>(open_.size())) / total;
  for_each_of(open_, [&, factor](int i) { centre_.tasks[i] *= factor; });
  centre_.unit *= factor;
  step_ *= factor;
}

void LagrangianDual::retarget(double target) {
  inherited_.resize(problem_.machines);
  for (int k = 0; k < problem_.machines; ++k) {
    if (target_ >= 0) inherited_[k] = bundles_[k].release();

    if (domain_ != nullptr) {
      for (const int task : domain_->machines[k].tasks) marks_[task] = 1;
    }
    for (WeightedColumn& entry : inherited_[k]) {
      if (!refit(problem_, domain_, k, target, marks_, entry.column)) entry.weight = -1;
    }
    if (domain_ != nullptr) {
      for (const int task : domain_->machines[k].tasks) marks_[task] = 0;
    }
    for (WeightedColumn& entry : inherited_[k]) {
      if (entry.weight >= 0) bundles_[k].add(std::move(entry));
    }
    bundles_[k].normalise();
  }
  inherited_.clear();
  target_ = target;
  misses_ = hopeless_ = 0;
  history_.clear();
}

double LagrangianDual::income(const Prices& prices) const {
  return sum_over(open_, -prices.unit * problem_.units, [&](int i) { return prices.tasks[i]; });
}

Evaluation LagrangianDual::price_all(const Prices& prices, double target, Budget& budget) {
  const int m = problem_.machines;
  double size =
      sum_over(open_, prices.unit * problem_.units, [&](int i) { return std::abs(prices.tasks[i]); });
  const double tolerance = std::max(precision_, 4 * problem_.rounding() * size) / m;
  const bool columns_fit = target >= target_;
  parallel_for(kinds_.size(), pricing_work_, [&](std::size_t kind) {
    const auto& [first, others] = kinds_[kind];
    PricingResult& result = priced_[first];
    if (pricing_work_ > 2e4 && budget.deadline().passed()) {
      result = {kInfinity, kInfinity, false, {}, 0};
    } else {
      double known = columns_fit ? bundles_[first].best(prices) : -kInfinity;
      for (const int k : others) known = std::min(known, bundles_[k].best(prices));

      result = pricers_[first].price({prices, target, known, tolerance, most_states_});
    }
    for (const int k : others) (priced_[k] = result).work = 0;
  });
  const double earned = income(prices);
  Evaluation result{earned, earned};
  Work work = 0;
  Work longest = 0;
  for (int k = 0; k < m; ++k) {
    result.surplus -= priced_[k].upper;
    result.estimate -= priced_[k].earned;

    if (std::isfinite(priced_[k].upper)) size += std::abs(priced_[k].upper);
    work += priced_[k].work + bundles_[k].scan_work();
    longest = std::max(longest, priced_[k].work);
  }
  result.surplus -= problem_.rounding() * size;
  work *= kTuning.pricing_cost;
  budget.spend(work);
  all_work_ += work;
  chain_work_ += kTuning.pricing_cost * longest;
  pricing_work_ = std::max(0.5 * pricing_work_, work / static_cast<double>(kinds_.size()));
  return result;
}

void LagrangianDual::keep_columns(Budget& budget) {
  parallel_for(problem_.machines,
               bundles_[0].scan_work() + 4.0 * static_cast<double>(priced_[0].column.tasks.size()),
               [&](std::size_t k) {
                 bundles_[k].age();
                 assert(!priced_[k].improved ||
                        fits(problem_, domain_, static_cast<int>(k), target_, priced_[k].column));
                 if (priced_[k].improved)
                   bundles_[k].add({std::move(priced_[k].column), bundles_[k].columns().empty() ? 1.0 : 0.0});
               });
  for (int k = 0; k < problem_.machines; ++k) {
    if (priced_[k].improved) budget.spend(200 + bundles_[k].scan_work());
  }
}

// Prices of 0 have a surplus of 0, which would attract the method wherever no proof exists. So it stays on
// the plane through the first centre, square to it.
void LagrangianDual::keep_scale() {
  const double drift =
      sum_over(open_, 0, [&](int i) { return (trial_.tasks[i] - centre_.tasks[i]) * normal_[i]; });
  for_each_of(open_, [&, drift](int i) { trial_.tasks[i] -= drift * normal_[i]; });
}

// Maximises the bundles' model less a quadratic penalty on leaving the centre, by block descent on the
// columns' weights. Returns the gain that the model predicts at the trial prices.
double LagrangianDual::propose(Budget& budget) {
  std::vector<double>& uncovered = trial_.tasks;
  uncovered.assign(problem_.tasks, 1);
  double overdrawn = -problem_.units;
  Work sweep_work = 0;
  for (const Bundle& bundle : bundles_) {
    for (const auto& [column, weight] : bundle.columns()) {
      if (weight > 0) column.add_to(uncovered.data(), -weight);
      overdrawn += weight * column.units;
    }
    sweep_work += 3.5 * bundle.scan_work();
  }
  if (step_ == 0) {
    const double norm = sum_over(open_, 1, [&](int i) { return uncovered[i] * uncovered[i]; });
    step_ = std::clamp(2 * std::abs(at_centre_.estimate) / norm, kTuning.least_first_step, 1.0);
  }
  const double mean_units = problem_.units / problem_.machines;
  const Steps steps{step_, problem_.uses_units() ? kTuning.unit_step * step_ / (mean_units * mean_units) : 0};
  for_each_of(open_, [&, steps](int i) { trial_.tasks[i] = centre_.tasks[i] + steps.task * uncovered[i]; });
  trial_.unit = centre_.unit + steps.unit * overdrawn;
  double unused = 0;  // What spare units add to the unit price, to keep it from going below 0.
  const auto clip_unit_price = [&] {
    const double change = std::max(-unused, -trial_.unit);
    unused += change;
    trial_.unit = std::max(0.0, trial_.unit + change);
  };
  keep_scale();
  double gain = 0;
  parallel_for(bundles_.size(), 3 * bundles_[0].scan_work(),
               [&](std::size_t k) { bundles_[k].take_differences(); });
  for (int sweep = 1; sweep <= kTuning.most_sweeps; ++sweep) {
    double regret = 0;
    for (Bundle& bundle : bundles_) {
      clip_unit_price();
      regret += bundle.balance(trial_, steps);
    }
    clip_unit_price();
    keep_scale();
    budget.spend(sweep_work);
    all_work_ += sweep_work;
    chain_work_ += sweep_work;
    if (sweep % kTuning.sweeps_per_check != 0) continue;
    gain = income(trial_) - at_centre_.estimate;
    parallel_for(bundles_.size(), bundles_[0].scan_work(),
                 [&](std::size_t k) { earnings_[k] = bundles_[k].best(trial_); });
    for (const double earning : earnings_) gain -= earning;
    if (regret <= gain || budget.deadline().passed()) return gain + regret;
    gain += regret;
  }
  return gain;
}

Verdict LagrangianDual::refute(double target, int rounds, double foresight, Budget& budget) {
  if (target != target_) {
    retarget(target);
    at_centre_ = evaluate(target, budget);
    keep_columns(budget);
    for (const Bundle& bundle : bundles_)
      budget.spend(bundle.scan_work() * (2 + 0.5 * static_cast<double>(bundle.columns().size())));
  }
  for (int round = 0; round < rounds && at_centre_.surplus <= 0 && !budget.exhausted(); ++round) {
    if (!std::isfinite(at_centre_.estimate)) break;
    ++rounds_;
    const double gain = std::max(0.0, propose(budget));
    // The model's promise counts, but so does the pace of the last rounds, since the model is solved roughly.
    history_.push_back(at_centre_.estimate);
    const auto window = static_cast<std::size_t>(kTuning.window * foresight) + 1;
    const bool crawling =
        history_.size() > window && history_.back() < kTuning.crawl * history_[history_.size() - 1 - window];
    hopeless_ = at_centre_.estimate + foresight * gain < 0 ? hopeless_ + 1 : 0;
    if (hopeless_ >= kTuning.most_hopeless || (crawling && history_.back() < 0)) return Verdict::plausible;
    precision_ = kTuning.precision * std::min(gain, std::abs(at_centre_.estimate));
    const Evaluation at_trial = price_all(trial_, target, budget);
    keep_columns(budget);
    const double rise = at_trial.estimate - at_centre_.estimate;
    if (rise > 0 || at_trial.surplus > 0) {
      std::swap(centre_, trial_);
      at_centre_ = at_trial;
      if (rise > kTuning.good_rise * gain) step_ = std::min(1.0, step_ * kTuning.step_growth);
      misses_ = 0;
    } else if (++misses_ >= kTuning.most_misses && rise < -gain) {
      step_ = std::max(kTuning.least_step, step_ * kTuning.step_shrinkage);
      misses_ = 0;
    }
    // Columns promise a proof that the truncated knapsacks cannot deliver.
    if (at_centre_.estimate > 0 && at_centre_.surplus <= 0) {
      most_states_ = std::min(2 * most_states_, kTuning.most_states);
      at_centre_ = evaluate(target, budget);
      keep_columns(budget);
    }
  }
  return at_centre_.surplus > 0 ? Verdict::refuted : Verdict::undecided;
}

Evaluation LagrangianDual::evaluate(double target, Budget& budget) {
  precision_ = 0;
  return price_all(centre_, target, budget);
}

bool LagrangianDual::fix_by_reduced_cost(double target, Domain& domain, Budget& budget) {
  const double allowance = -evaluate(target, budget).surplus * (1 + 1e-9);
  if (allowance < 0) return false;
  if (!std::isfinite(allowance)) return true;
  std::vector<ReducedCosts> costs;
  std::vector<double> leaving(problem_.tasks);  // What all machines lose if none takes the task.
  for (int k = 0; k < problem_.machines; ++k) {
    costs.push_back(pricers_[k].reduced_costs(centre_, priced_[k].upper, allowance));
    const std::vector<int>& tasks = domain_->machines[k].tasks;
    for (std::size_t j = 0; j < tasks.size(); ++j) {
      leaving[tasks[j]] += costs[k].leaving[j] = std::min(costs[k].leaving[j], 2 * allowance + 1);
    }
    budget.spend(200 + 25.0 * static_cast<double>(tasks.size()));
  }
  for (int k = 0; k < problem_.machines; ++k) {
    const std::vector<int>& tasks = domain_->machines[k].tasks;
    MachineDomain& machine = domain.machines[k];
    machine.tasks.clear();
    for (std::size_t j = 0; j < tasks.size(); ++j) {
      const double loss = costs[k].taking[j] + leaving[tasks[j]] - costs[k].leaving[j];
      if (loss <= allowance + 1e-9 * (1 + allowance)) machine.tasks.push_back(tasks[j]);
    }
    machine.low = std::max(machine.low, costs[k].low);
    machine.high = std::min(machine.high, costs[k].high);
  }
  return domain.propagate(problem_, target);
}

WarmStart LagrangianDual::warm_start() const {
  WarmStart start{centre_, step_, {}};
  for (const Bundle& bundle : bundles_) {
    std::vector<WeightedColumn>& kept = start.columns.emplace_back();
    for (const WeightedColumn& entry : bundle.columns()) {
      if (entry.weight > 0) kept.push_back(entry);
    }
  }
  return start;
}

}  // namespace evenspan
