#include "solver/continuous/mix.hpp"

#include <algorithm>

#include "solver/continuous/tuning.hpp"

namespace evenspan::continuous {

Mix::Mix(const Problem& source) : problem(source) {
  find_kinds();
  tiles = Tiles(problem.tasks, kinds.size());
  guess();
}

void Mix::find_kinds() {
  const AllowedUnits allowed(problem.instance, true);
  spare_units = allowed.spare();
  kind_of = problem.machine_kinds().of;
  double most = 0;
  for (int k = 0; k < problem.machines; ++k) {
    const double high = spare_units > 0 ? std::min(allowed.cap(k), problem.units) : allowed.least(k);
    if (kind_of[k] == std::ssize(kinds))
      kinds.push_back({k, 0, allowed.least(k), high, problem.a(k), problem.b(k)});

    ++kinds[kind_of[k]].count;
    most += high;
  }
  // There is nothing to choose if all machines can have their most at once.
  uses_units = problem.uses_units() && most > problem.units;
}

// Under equal units, a machine's rate is its speed: the mean over its tasks of their least time over its own,
// weighted by that least time. A task's price then lies halfway between its two least costs.
void Mix::guess() {
  constexpr double kSlowest = 1e-100;
  const int n = problem.tasks;
  const double even = spare_units / problem.machines;
  const auto units_of = [&](const Kind& kind, double factor) {
    return uses_units ? std::min(kind.high, kind.low + factor * even) : kind.high;
  };
  std::vector<double> least(padded(n), kInfinity);
  std::vector<double> second(padded(n), kInfinity);
  std::vector<double> parallel(padded(n));  // The part of the least cost that is b's.
  std::vector<double> rates(kinds.size(), 1);
  const auto rank = [&](const Tile& tile) {
    for (std::size_t j = 0; j < kinds.size(); ++j) {
      const double per_b = rates[j] / units_of(kinds[j], 1);
      each_four_tasks(kinds[j], tile, [&](int i, Four a, Four b) {
        const Four cost = rates[j] * a + per_b * b;
        const Four before = four_at(&least[i]);
        put_four(&parallel[i], cost < before ? per_b * b : four_at(&parallel[i]));
        put_four(&second[i], smaller(four_at(&second[i]), kinds[j].count > 1 ? cost : larger(before, cost)));
        put_four(&least[i], smaller(before, cost));
      });
    }
  };
  with_wide_lanes([&] { tiles.each(rank); });
  std::fill(least.begin() + n, least.end(), 0);
  parallel_for(kinds.size(), n, [&](std::size_t j) {
    with_wide_lanes([&] {
      const double inverse = 1 / units_of(kinds[j], 1);
      Four speed{};
      Four open{};
      each_four_tasks(kinds[j], Tile{0, 0, static_cast<std::size_t>(n), true}, [&](int i, Four a, Four b) {
        const Four best = four_at(&least[i]);
        open += a < kInfinity ? best : Four{};
        speed += best > 0 ? best * (best / (a + b * inverse)) : Four{};
      });
      rates[j] = sum(speed) > 0 ? std::max(sum(speed) / sum(open), kSlowest) : kSlowest;
    });
  });
  std::ranges::fill(least, kInfinity);
  std::ranges::fill(second, kInfinity);
  with_wide_lanes([&] { tiles.each(rank); });

  double costs = 0;
  double parallel_costs = 0;
  prices.tasks.resize(n);
  for (int i = 0; i < n; ++i) {
    prices.tasks[i] = (least[i] + std::min(second[i], 2 * least[i])) / 2;
    costs += least[i];
    parallel_costs += parallel[i];
  }
  if (costs == 0) return;
  const double parallel_part = std::max(parallel_costs / costs, 0.01);
  prices.unit = uses_units ? parallel_part * costs / problem.units : 0;
  double speed = 0;
  for (std::size_t j = 0; j < kinds.size(); ++j) {
    Kind& kind = kinds[j];
    speed += kind.count * rates[j];
    for (const double factor : {0.3, 0.7, 1.3, 2.5}) {
      const double units = units_of(kind, factor);
      if (kind.patterns.empty() || units > kind.patterns.back().units)
        kind.patterns.push_back({units, rates[j] / (1 + parallel_part * (units_of(kind, 1) / units - 1))});
    }
    kind.split_worth = kTuning.first_temperature / 2 * n / problem.machines;
  }
  target = costs / speed;
}

void Mix::rescale(double capacity) {
  // A task that runs whole may have any price above its cost. None needs more than all time and units are
  // worth, and a higher one would only make the others' temperatures coarse.
  const double highest = 2 * (capacity + budget());
  scales.resize(problem.tasks);
  const double factor = with_wide_lanes([&] {
    const double income = tiles.sum([&](const Tile& tile) {
      double own = 0;
      for (std::size_t i = tile.first; i < tile.end; ++i)
        own += std::abs(prices.tasks[i] = std::min(prices.tasks[i], highest));
      return own;
    });
    const double to_mean = problem.tasks / income;
    tiles.each([&](const Tile& tile) {
      for (std::size_t i = tile.first; i < tile.end; ++i) {
        prices.tasks[i] *= to_mean;
        scales[i] = std::abs(prices.tasks[i]) + kTuning.least_scale;
      }
    });
    return to_mean;
  });
  prices.unit *= factor;
  for (Kind& kind : kinds) {
    for (Pattern& pattern : kind.patterns) pattern.rate *= factor;
  }
}

void Mix::set_temperature(double tau) {
  const double least_worth = kTuning.least_scale * std::min(1.0, 1.0 * problem.tasks / problem.machines);
  temperature = tau;
  barrier = tau * least_worth;
  for (Kind& kind : kinds) kind.temperature = kTuning.pattern_heat * tau * (least_worth + kind.split_worth);
}

bool Mix::sound() const {
  const auto positive = [](double value) { return value > 0 && value < kInfinity; };
  const auto usable = [&](const Pattern& pattern) { return positive(pattern.rate) && pattern.weight >= 0; };
  return positive(target) && (!uses_units || positive(prices.unit)) &&
         std::ranges::all_of(prices.tasks, [](double price) { return std::isfinite(price); }) &&
         std::ranges::all_of(kinds,
                             [&](const Kind& kind) { return std::ranges::all_of(kind.patterns, usable); });
}

// Each machine takes its kind's pattern at its own quantile of the weights, so that like machines spread out.
void Mix::choose_units(MachineRates& machines) const {
  machines.units.resize(problem.machines);
  machines.rates.resize(problem.machines);
  for (int k = 0; k < problem.machines; ++k) {
    const Kind& kind = kinds[kind_of[k]];
    double left = (k + 0.5) / problem.machines;
    auto pattern = kind.patterns.begin();
    while (pattern + 1 < kind.patterns.end() && (left -= pattern->weight) > 0) ++pattern;
    machines.rates[k] = pattern->rate;
    machines.units[k] = pattern->units;
    if (!uses_units || pattern->parallel == 0) continue;
    const double best =
        std::clamp(std::sqrt(pattern->rate * pattern->parallel / prices.unit), kind.low, kind.high);
    machines.units[k] += kTuning.give * (best - pattern->units);
  }
}

}  // namespace evenspan::continuous
