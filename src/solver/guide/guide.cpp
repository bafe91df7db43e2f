#include "solver/guide/guide.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/numeric/random.hpp"
#include "base/numeric/symmetric_matrix.hpp"
#include "problem/model/thresholds.hpp"
#include "problem/split/best_split.hpp"
#include "problem/split/within_limits.hpp"
#include "solver/guide/soft_assignment.hpp"

namespace evenspan {
namespace {

/// Temperatures are in a mean task's cost. Tolerances are predicted gains, in temperatures for each machine.
struct GuideTuning {
  double first_temperature = 0.3;  ///< Hot enough for Newton's method to converge from the first guess.
  double cooling = 4;              ///< From one level to the next; faster needs more steps on each.
  int most_levels = 60;            ///< Never reached but on extreme scales.
  int most_steps = 30;             ///< On one level.
  double rough = 0.1;              ///< The tolerance on the way down.
  double fine = 0.01;              ///< The tolerance at the last temperature.
  int unit_updates = 2;            ///< On each level.
  double least_units = 1e-6;       ///< Of the mean, if divisible. It keeps b / u finite on an idle machine.
  /// The first units range so far round their mean. On like machines equal units are a stationary point, but
  /// a poor one.
  double tilt = 0.2;
  int sampled_tasks = 512;   ///< For the first guess.
  double sharp_blur = 1e-3;  ///< More blur than this part of the value calls for a colder end.
  /// That part grows by this times m / n. With few tasks to a machine, rounding loses far more than blur
  /// does, and the colder levels would only cost time.
  double sharp_blur_per_machine_task = 0.1;
  double colder = 16;             ///< The end is then colder by this factor.
  double regularisation = 1e-13;  ///< Of the Hessian, which is all but singular along a scaling of the rates.
  double most_fall = 0.9;         ///< A rate falls by at most this part in one step.
  double most_rise = 10;          ///< It rises by at most this multiple.
  double sufficient_gain = 0.05;  ///< Armijo's constant.
  double backtrack = 0.3;         ///< A failed step is shortened to this part.
  int most_backtracks = 20;       ///< Then the step is given up.
  Work solve = 500;               ///< The fixed work of a Newton system, which takes m² (8 + m / 8) more.
  double root_precision = 0.02;   ///< The last temperature of the search's guide.
  double precision_without_units = 1e-7;  ///< Without units, sharp rates single out the pairs that matter.
  double large_precision_without_units = 1e-3;  ///< With very many pairs, this is sharp enough.
  double least_start_share = 0.01;  ///< Of the mean units, for a machine that the start leaves none.
};
constexpr GuideTuning kGuide;

double least_units(const Problem& problem) {
  return problem.divisible ? kGuide.least_units * problem.units / problem.machines : 1;
}

void normalise(std::vector<double>& rates) {
  const double sum = std::accumulate(rates.begin(), rates.end(), 0.0);
  for (double& rate : rates) rate = std::max(rate / sum, 1e-60);
}

/// Moves each rate so that its machine's priced load stays the same, which is nearly right already.
void change_units(const std::vector<double>& units, Guide& guide) {
  for (std::size_t k = 0; k < guide.loads.size(); ++k) {
    const Load& load = guide.loads[k];
    if (load.b > 0) guide.rates[k] *= load.time(guide.units[k]) / load.time(units[k]);
  }
  guide.units = units;
  normalise(guide.rates);
}

/// Maximises the smoothed dual plus temperature * Σ ln λ, which keeps every rate above 0.
class Newton {
 public:
  Newton(const Problem& problem, Guide& guide, Budget& budget)
      : problem_(problem), state_(guide), budget_(budget) {
    state_.least_costs.resize(problem.tasks);
    evaluate();
  }

  void cool_to(double temperature) {
    state_.temperature = temperature;
    evaluate();
  }

  /// Steps until the predicted gain is below `tolerance` temperatures for each machine.
  void converge(double tolerance) {
    for (int step = 0; step < kGuide.most_steps && !budget_.exhausted(); ++step) {
      const auto [direction, gain] = newton_direction();
      if (!(gain > tolerance * state_.temperature * problem_.machines) || !advance(direction, gain)) return;
    }
  }

  void update_units() {
    change_units(spare_tied(level_units()), state_);
    evaluate();
  }

  /// How far the soft minima lie below the least costs.
  double smoothing() const { return soft_.least - soft_.smoothed; }

 private:
  /// The units at which one more saves the same priced time on every machine.
  std::vector<double> level_units() const {
    const int m = problem_.machines;
    std::vector<double> roots(m);
    for (int k = 0; k < m; ++k) roots[k] = std::sqrt(state_.rates[k] * soft_.sum_b[k]);
    if (!(std::ranges::max(roots) > 0)) return state_.units;
    std::vector<double> units = scale_within(problem_.allowed(), roots);
    for (int k = 0; k < m; ++k)
      units[k] = problem_.allowed().clamp(k, std::max(least_units(problem_), units[k]));
    return units;
  }

  /// A machine's rate falls to 0 as soon as its tied tasks end early, and it would then lose all its units.
  /// So it keeps those with which they end halfway between the present value and the best that they allow.
  std::vector<double> spare_tied(std::vector<double> units) {
    if (!problem_.instance.has_bars()) return units;
    if (tied_.empty()) tied_ = tied_loads(problem_.instance);
    const double best = lemma1_time(problem_.instance, tied_);
    const double time = std::max(best, (best + state_.value) / 2);
    std::vector<double> floors(units.size());
    double left = problem_.units;
    double above = 0;
    for (int k = 0; k < problem_.machines; ++k) {
      const double needed = units_needed(tied_[k], time, true);
      left -= floors[k] =
          problem_.allowed().clamp(k, std::max(least_units(problem_), needed < kInfinity ? needed : 0));
      above += units[k] = std::max(0.0, units[k] - floors[k]);
    }
    const double part = above > std::max(left, 0.0) ? std::max(left, 0.0) / above : 1;
    for (int k = 0; k < problem_.machines; ++k) units[k] = floors[k] + part * units[k];
    return units;
  }

  double priced_load(int k) const {
    return state_.rates[k] * Load{soft_.sum_a[k], soft_.sum_b[k]}.time(state_.units[k]);
  }

  void evaluate() {
    auto fresh = soft_assignment(problem_, state_, chunks_, budget_.deadline());
    if (!fresh) return;  // The budget is exhausted, so every loop ends on the last evaluation.
    soft_ = *std::move(fresh);
    budget_.spend(soft_.work);
    objective_ = soft_.smoothed;
    state_.value = soft_.least;
    state_.excess = -soft_.least;
    double saving = 0;
    double units = 0;
    state_.loads.resize(problem_.machines);
    for (int k = 0; k < problem_.machines; ++k) {
      state_.loads[k] = {soft_.sum_a[k], soft_.sum_b[k]};
      objective_ += state_.temperature * portable_log(state_.rates[k]);
      state_.excess += priced_load(k);
      // A machine held at a limit says nothing about a unit's price.
      const AllowedUnits& allowed = problem_.allowed();
      if ((state_.units[k] == allowed.least(k) && allowed.spare() > 0) || state_.units[k] == allowed.cap(k))
        continue;
      saving += state_.rates[k] * soft_.sum_b[k] / state_.units[k];
      units += state_.units[k];
    }
    state_.unit_price = units > 0 ? saving / units : 0;
  }

  /// The relative change of each rate that keeps their sum, and the gain that it predicts.
  std::pair<std::vector<double>, double> newton_direction() {
    const int m = problem_.machines;
    const double temperature = state_.temperature;
    std::vector<double> slopes(m);
    for (int k = 0; k < m; ++k) slopes[k] = priced_load(k) + temperature - state_.rates[k] * state_.value;
    std::vector<double> direction = slopes;
    std::vector<double> scaling = state_.rates;
    if (m <= kThresholds.dense_hessian_machines) {
      hessian_.reset(m);
      for (int k = 0; k < m; ++k) {
        for (int l = 0; l <= k; ++l) hessian_(l, k) = soft_.curvature[k * m + l] / temperature;
        hessian_(k, k) = hessian_(k, k) * (1 + kGuide.regularisation) + temperature;
      }
      hessian_.factorise();
      hessian_.solve(direction);
      hessian_.solve(scaling);
      budget_.spend(kGuide.solve + m * m * (8 + m / 8.0));
    } else {
      for (int k = 0; k < m; ++k) {
        direction[k] /= soft_.curvature[k] / temperature + temperature;
        scaling[k] /= soft_.curvature[k] / temperature + temperature;
      }
    }
    const auto dot = [](const std::vector<double>& x, const std::vector<double>& y) {
      return std::inner_product(x.begin(), x.end(), y.begin(), 0.0);
    };
    const double level = dot(state_.rates, direction) / dot(state_.rates, scaling);
    for (int k = 0; k < m; ++k) direction[k] -= level * scaling[k];
    const double gain = dot(direction, slopes);
    return {std::move(direction), gain};
  }

  bool advance(const std::vector<double>& direction, double gain) {
    const std::vector<double> before = state_.rates;
    const double objective = objective_;
    double length = 1 / std::max({1.0, -std::ranges::min(direction) / kGuide.most_fall,
                                  std::ranges::max(direction) / kGuide.most_rise});
    for (int trial = 0; trial < kGuide.most_backtracks && !budget_.exhausted(); ++trial) {
      for (int k = 0; k < problem_.machines; ++k) state_.rates[k] = before[k] * (1 + length * direction[k]);
      normalise(state_.rates);
      evaluate();
      if (objective_ >= objective + kGuide.sufficient_gain * length * gain) return true;
      length *= kGuide.backtrack;
    }
    if (objective_ < objective && !budget_.exhausted()) {
      state_.rates = before;
      evaluate();
    }
    return false;
  }

  const Problem& problem_;
  Guide& state_;
  Budget& budget_;
  SoftAssignment soft_;
  SymmetricMatrix hessian_;
  std::vector<SoftAssignment> chunks_;
  Loads tied_;
  double objective_ = 0;
};

int sample_stride(const Problem& problem) {
  return std::max(1, problem.tasks / kGuide.sampled_tasks);
}

/// Sets the temperature to this part of a mean task's cost.
void warm(const Problem& problem, double part, Guide& guess) {
  normalise(guess.rates);
  const int stride = sample_stride(problem);
  double sum = 0;
  for (int i = 0; i < problem.tasks; i += stride) {
    double least = kInfinity;
    for (int k = 0; k < problem.machines; ++k) least = std::min(least, guess.cost(problem, i, k));
    sum += least;
  }
  guess.temperature = std::max(part * sum * stride / problem.tasks, 1e-200);
}

/// Rates that fall with a machine's mean time, judged from a sample of the tasks.
Guide first_guess(const Problem& problem) {
  const int m = problem.machines;
  const int stride = sample_stride(problem);
  Guide guess;
  const double tilt = problem.uses_units() && problem.units >= 2 * m ? kGuide.tilt : 0;
  for (int k = 0; k < m; ++k) guess.units.push_back(problem.units / m * (1 + tilt * (2 * k + 1 - m) / m));
  if (problem.allowed().limited()) guess.units = scale_within(problem.allowed(), guess.units);
  for (int k = 0; k < m; ++k) {
    double logs = 0;
    int count = 0;
    for (int i = 0; i < problem.tasks; i += stride) {
      const double time = Load{problem.a(k)[i], problem.b(k)[i]}.time(guess.units[k]);
      if (time == 0 || time == kBarred) continue;
      logs += portable_log(time);
      ++count;
    }
    guess.rates.push_back(portable_exp(-logs / std::max(count, 1)));
  }
  warm(problem, kGuide.first_temperature, guess);
  return guess;
}

/// The units are moved into the variant's range, and then towards its low end until they sum to N.
Guide guess_from(const Problem& problem, const MachineRates& start) {
  Guide guess;
  guess.rates = start.rates;
  const double least =
      std::max(problem.divisible ? 0.0 : 1.0, kGuide.least_start_share * problem.units / problem.machines);
  double above = 0;
  for (const double units : start.units) above += guess.units.emplace_back(std::max(0.0, units - least));
  const double spare = problem.units - least * problem.machines;
  for (double& units : guess.units)
    units = least + spare * (above > 0 ? units / above : 1.0 / problem.machines);
  if (problem.allowed().limited()) guess.units = scale_within(problem.allowed(), guess.units);
  warm(problem, kGuide.first_temperature, guess);
  return guess;
}

Guide cool(const Problem& problem, Guide guide, double precision, Budget& budget) {
  Newton newton(problem, guide, budget);
  const auto task_cost = [&] { return guide.value / problem.tasks; };
  // A sample of the tasks set the temperature, and may have missed the costly ones by more than a level.
  if (kGuide.cooling * guide.temperature < kGuide.first_temperature * task_cost())
    newton.cool_to(kGuide.first_temperature * task_cost());
  const int unit_updates = problem.units_vary() ? kGuide.unit_updates : 0;
  for (int level = 0; level < kGuide.most_levels && guide.value > 0 && !budget.exhausted(); ++level) {
    for (int update = 0; update < unit_updates && !budget.exhausted(); ++update) {
      newton.converge(kGuide.rough);
      newton.update_units();
    }
    // Where many machines cost nearly the same, sharing blurs the rates even at a low temperature.
    // On like machines it also holds the units equal, where unequal ones would do better.
    const double blur = std::max(guide.excess, unit_updates > 0 ? 0.5 * newton.smoothing() : 0);
    const double allowed =
        kGuide.sharp_blur + kGuide.sharp_blur_per_machine_task * problem.machines / problem.tasks;
    const bool sharp = blur <= allowed * guide.value;
    const double coldest = precision * task_cost() / (sharp ? 1 : kGuide.colder);
    const bool last = guide.temperature <= std::max(coldest, 1e-200);
    newton.converge(last ? kGuide.fine : kGuide.rough);
    if (last || budget.exhausted()) break;
    newton.cool_to(std::max({guide.temperature / kGuide.cooling, coldest, 1e-200}));
  }
  return guide;
}

}  // namespace

Guide find_guide(const Problem& problem, double precision, Budget& budget) {
  return cool(problem, first_guess(problem), precision, budget);
}

Guide root_guide(const Problem& problem, Budget& budget, const MachineRates& start) {
  const double precision = problem.uses_units()                       ? kGuide.root_precision
                           : problem.pairs() > kThresholds.held_pairs ? kGuide.large_precision_without_units
                                                                      : kGuide.precision_without_units;
  return cool(problem, start.units.empty() ? first_guess(problem) : guess_from(problem, start), precision,
              budget);
}

Prices prices_of(const Problem& problem, const Guide& guide) {
  return {guide.least_costs, problem.uses_units() ? guide.unit_price : 0};
}

void reprice(const Problem& problem, double temperature, Guide& guide, Budget& budget) {
  guide.temperature = std::max(temperature, 1e-200);
  Newton(problem, guide, budget).converge(kGuide.fine);
}

void reprice(const Problem& problem, std::vector<double> units, double temperature, Guide& guide,
             Budget& budget) {
  for (double& own : units) own = std::max(own, least_units(problem));
  change_units(units, guide);
  reprice(problem, temperature, guide, budget);
}

}  // namespace evenspan
