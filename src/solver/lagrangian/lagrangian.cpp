#include "solver/lagrangian/lagrangian.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "base/system/chunked.hpp"

namespace evenspan {
namespace {

struct DualTuning {
  double pricing_cost = 1.7;  ///< The work charged for each unit that the pricers count.
  int first_states = 4000;    ///< Of a 0/1 knapsack. They double whenever that is all that holds up a proof.
  int most_states = 256000;
  double precision = 0.4;  ///< Of pricing, as a part of the predicted gain.
  Work polled_work = 2e4;  ///< Longer pricing looks at the clock first.
};
constexpr DualTuning kDual;

/// Makes columns of another domain or target fit machine k, and drops those that would take too much change.
std::vector<WeightedColumn> refit(const DualScope& scope, int k, double target,
                                  std::vector<WeightedColumn> columns) {
  const Problem& problem = scope.problem;
  const MachineDomain whole{{}, {}, problem.allowed().least(k), problem.allowed().most(k)};
  const MachineDomain& own = scope.domain != nullptr ? scope.domain->machines[k] : whole;
  if (scope.domain != nullptr && own.tasks.empty()) return {};
  std::vector<char> allowed(scope.domain != nullptr ? problem.tasks : 0);
  for (const int task : own.tasks) allowed[task] = 1;
  for (auto& [column, weight] : columns) {
    if (scope.domain != nullptr) adapt_column(problem, allowed, column);
    const Load load{own.fixed.a + column.sum(problem.a(k)), own.fixed.b + column.sum(problem.b(k))};
    column.units = own.units_from(units_needed(load, target * (1 + problem.rounding()), problem.divisible));
  }
  std::erase_if(columns, [&](const WeightedColumn& entry) { return entry.column.units > own.high; });
  return columns;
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

double DualScope::income(const Prices& prices) const {
  return sum_over(open, -prices.unit * problem.units, [&](int i) { return prices.tasks[i]; });
}

void adapt_column(const Problem& problem, std::vector<char>& allowed, Column& column) {
  const std::vector<int>& next = problem.task_kinds().next;
  for (int& task : column.tasks) {
    const int first = task;
    while (allowed[task] == 0 && next[task] != first) task = next[task];
    task = std::exchange(allowed[task], 0) != 0 ? task : -1;
  }
  std::erase(column.tasks, -1);
  for (const int task : column.tasks) allowed[task] = 1;
}

LagrangianDual::LagrangianDual(const Problem& problem, const Domain* domain, WarmStart start)
    : scope_{problem, domain, {}, machine_orbits(problem, domain)},
      problem_(problem),
      inherited_(std::move(start.orbits)),
      priced_(scope_.orbits.size()),
      centre_(std::move(start.prices)),
      step_(start.step),
      most_states_(kDual.first_states),
      pricing_work_(50.0 * problem.tasks) {
  for (int i = 0; i < problem.tasks; ++i) {
    if (domain == nullptr || domain->owner[i] == Domain::kOpen) scope_.open.push_back(i);
  }
  pricers_.reserve(scope_.orbits.size());
  for (const Orbit& orbit : scope_.orbits)
    pricers_.emplace_back(problem, orbit[0], domain != nullptr ? &domain->machines[orbit[0]] : nullptr);
  rescale();
}

// The surplus is homogeneous in the prices, so their scale is free. A mean of 1 keeps every sum in range.
void LagrangianDual::rescale() {
  const double total = sum_over(scope_.open, centre_.unit * problem_.units,
                                [&](int i) { return centre_.tasks[i] = std::max(0.0, centre_.tasks[i]); });
  if (!(total > 0 && total < kInfinity)) {
    std::fill(centre_.tasks.begin(), centre_.tasks.end(), 1);
    centre_.unit = step_ = 0;
    return;
  }
  const double factor = std::max(1.0, static_cast<double>(scope_.open.size())) / total;
  for_each_of(scope_.open, [&, factor](int i) { centre_.tasks[i] *= factor; });
  centre_.unit *= factor;
  step_ *= factor;
}

void LagrangianDual::retarget(double target, Budget& budget) {
  for (int orbit = 0; model_ && orbit < std::ssize(scope_.orbits); ++orbit)
    inherited_.push_back({scope_.orbits[orbit], model_->columns(orbit)});
  model_ = suits_master(scope_) ? master_model(scope_) : proximal_model(scope_, step_);
  model_->align(centre_);
  std::vector<const OrbitColumns*> sources(problem_.machines);
  for (const OrbitColumns& source : inherited_) {
    for (const int k : source.machines) sources[k] = &source;
  }
  for (int orbit = 0; orbit < std::ssize(scope_.orbits); ++orbit) {
    const int k = scope_.orbits[orbit][0];
    if (sources[k] != nullptr) model_->inherit(orbit, refit(scope_, k, target, sources[k]->columns), budget);
  }
  inherited_.clear();
  target_ = target;
}

Evaluation LagrangianDual::price_all(const Prices& prices, double target, bool thorough, Budget& budget) {
  double size =
      sum_over(scope_.open, prices.unit * problem_.units, [&](int i) { return std::abs(prices.tasks[i]); });
  const double tolerance = std::max(precision_, 4 * problem_.rounding() * size) / problem_.machines;
  const bool columns_fit = model_ && target >= target_;
  const Work most_work = budget.allowance() / (kDual.pricing_cost * static_cast<double>(pricers_.size()));
  parallel_for(pricers_.size(), pricing_work_, [&](std::size_t orbit) {
    if (pricing_work_ > kDual.polled_work && budget.deadline().passed()) {
      priced_[orbit] = {kInfinity, kInfinity, false, {}, 0};
      return;
    }
    const double known = columns_fit ? model_->best(static_cast<int>(orbit), prices) : -kInfinity;
    priced_[orbit] = pricers_[orbit].price(
        {prices, target, known, tolerance, most_states_, thorough, most_work, &budget.deadline()});
  });
  const double income = scope_.income(prices);
  Evaluation result{income, income};
  Work work = 0;
  for (int orbit = 0; orbit < std::ssize(priced_); ++orbit) {
    const PricingResult& own = priced_[orbit];
    const auto count = static_cast<double>(scope_.orbits[orbit].size());
    result.surplus -= count * own.upper;
    result.estimate -= count * own.earned;
    if (std::isfinite(own.upper)) size += count * std::abs(own.upper);
    work += kDual.pricing_cost * (own.work + (columns_fit ? model_->scan_work(orbit) : 0));
  }
  result.surplus -= problem_.rounding() * size;
  assert(!(result.surplus > result.estimate + 1e-9 * size));
  budget.spend(work);
  pricing_work_ = std::max(0.5 * pricing_work_, work / static_cast<double>(pricers_.size()));
  return result;
}

void LagrangianDual::keep_columns(Budget& budget) {
  for ([[maybe_unused]] std::size_t j = 0; j < priced_.size(); ++j)
    assert(!priced_[j].improved ||
           fits(problem_, scope_.domain, scope_.orbits[j][0], target_, priced_[j].column));
  model_->keep(priced_, budget);
}

Verdict LagrangianDual::refute(double target, double rounds, double foresight, Budget& budget) {
  if (target != target_) {
    retarget(target, budget);
    at_centre_ = evaluate(target, budget);
    keep_columns(budget);
  }
  for (const double end = rounds_ + rounds;
       rounds_ < end && at_centre_.surplus <= 0 && !budget.exhausted();) {
    if (!std::isfinite(at_centre_.estimate)) break;
    rounds_ += model_->round_size();
    const double gain = std::max(0.0, model_->propose(centre_, at_centre_.estimate, trial_, budget));
    if (model_->hopeless(at_centre_.estimate, gain, foresight)) return Verdict::plausible;
    precision_ = kDual.precision * std::min(gain, std::abs(at_centre_.estimate));
    Evaluation at_trial = price_all(trial_, target, false, budget);
    keep_columns(budget);
    if (at_trial.estimate > 0 && at_trial.surplus <= 0) {
      precision_ = std::min(precision_, at_trial.estimate / 2);
      at_trial = price_all(trial_, target, true, budget);
      keep_columns(budget);
    }
    const double rise = at_trial.estimate - at_centre_.estimate;
    model_->learn(rise, gain);
    if (rise > 0 || at_trial.surplus > 0) {
      std::swap(centre_, trial_);
      at_centre_ = at_trial;
    }
    // Columns promise a proof that the truncated knapsacks cannot deliver.
    if (at_centre_.estimate > 0 && at_centre_.surplus <= 0) {
      most_states_ = std::min(2 * most_states_, kDual.most_states);
      at_centre_ = evaluate(target, budget);
      keep_columns(budget);
    }
  }
  return at_centre_.surplus > 0 ? Verdict::refuted : Verdict::undecided;
}

Evaluation LagrangianDual::evaluate(double target, Budget& budget) {
  precision_ = 0;
  return price_all(centre_, target, true, budget);
}

bool LagrangianDual::fix_by_reduced_cost(double target, Domain& domain, Budget& budget) {
  constexpr double kMargin = 1e-9;  // Far above the rounding error of the losses.
  const double allowance = -evaluate(target, budget).surplus * (1 + kMargin);
  assert(scope_.domain != nullptr && domain.owner == scope_.domain->owner);
  if (allowance < 0) return false;
  if (!std::isfinite(allowance)) return true;
  std::vector<ReducedCosts> costs;
  std::vector<double> leaving(problem_.tasks);  // What all machines lose if none takes the task.
  for (std::size_t orbit = 0; orbit < pricers_.size(); ++orbit) {
    ReducedCosts& own =
        costs.emplace_back(pricers_[orbit].reduced_costs(centre_, priced_[orbit].upper, allowance));
    const std::vector<int>& tasks = scope_.domain->machines[scope_.orbits[orbit][0]].tasks;
    for (std::size_t j = 0; j < tasks.size(); ++j) {
      own.leaving[j] = std::min(own.leaving[j], 2 * allowance + 1);
      leaving[tasks[j]] += static_cast<double>(scope_.orbits[orbit].size()) * own.leaving[j];
    }
    budget.spend(200 + 25.0 * static_cast<double>(tasks.size()));
  }
  for (std::size_t orbit = 0; orbit < pricers_.size(); ++orbit) {
    const ReducedCosts& own = costs[orbit];
    const std::vector<int>& tasks = scope_.domain->machines[scope_.orbits[orbit][0]].tasks;
    std::vector<int> kept;
    for (std::size_t j = 0; j < tasks.size(); ++j) {
      const double loss = own.taking[j] + leaving[tasks[j]] - own.leaving[j];
      if (loss <= allowance + kMargin * (1 + allowance)) kept.push_back(tasks[j]);
    }
    for (const int k : scope_.orbits[orbit]) {
      MachineDomain& machine = domain.machines[k];
      machine.tasks = kept;
      machine.low = std::max(machine.low, own.low);
      machine.high = std::min(machine.high, own.high);
    }
  }
  return true;
}

double LagrangianDual::break_even() const {
  return target_ *
         (1 + at_centre_.estimate / sum_over(scope_.open, 0, [&](int i) { return centre_.tasks[i]; }));
}

WarmStart LagrangianDual::warm_start() const {
  WarmStart start{centre_, step_, inherited_};
  for (int orbit = 0; model_ && orbit < std::ssize(scope_.orbits); ++orbit) {
    start.orbits.push_back({scope_.orbits[orbit], model_->columns(orbit)});
    if (!model_->hands_on_idle_columns())
      std::erase_if(start.orbits.back().columns,
                    [](const WeightedColumn& entry) { return entry.weight <= 0; });
  }
  return start;
}

}  // namespace evenspan
