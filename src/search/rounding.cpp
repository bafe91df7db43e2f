#include "search/rounding.hpp"

#include <cmath>

#include "search/core.hpp"

namespace evenspan {

std::vector<double> round_units(const Problem& problem, std::vector<double> units, double blur,
                                Random& random) {
  const int m = problem.machines;
  double left = problem.units - m;
  double claimed = 0;
  for (double& own : units) claimed += own = std::max(1e-9, own - 1);
  const double scale = left / claimed * (1 - 1e-14);
  std::vector<std::pair<double, int>> order;
  for (int k = 0; k < m; ++k) {
    const double whole = std::floor(units[k] * scale);
    order.emplace_back(whole - units[k] * scale + blur * random.uniform(), k);
    units[k] = 1 + whole;
    left -= whole;
  }
  std::sort(order.begin(), order.end());
  for (int place = 0; place < static_cast<int>(left); ++place) units[order[place % m].second] += 1;
  return units;
}

Relaxation with_allowed_units(const Problem& problem, Relaxation guide, Budget& budget) {
  if (problem.divisible || !problem.uses_units()) return guide;
  Random unused(0);
  reprice(problem, round_units(problem, guide.units, 0, unused), guide.temperature, guide, budget);
  return guide;
}

std::vector<int> round_relaxation(const Problem& problem, const Relaxation& guide, std::uint64_t seed,
                                  Budget& budget) {
  constexpr double kReach = 8;
  const Core core(problem, guide, kReach * guide.temperature, 12, seed, budget);
  const auto time = [&](int i, int k) { return guide.cost(problem, i, k) / guide.prices[k]; };
  // How far each machine's load would pass the relaxation's, if the tasks not yet placed kept their shares.
  std::vector<double> ahead(problem.machines, -guide.value);
  std::vector<double> shares;
  const auto add_shares = [&](int i, double sign) {
    shares.clear();
    double total = 0;
    for (const Choice& choice : core.choices(i))
      total += shares.emplace_back(portable_exp(-kReach * choice.excess));
    for (std::size_t j = 0; j < shares.size(); ++j) {
      const int k = core.choices(i)[j].machine;
      ahead[k] += sign * shares[j] / total * time(i, k);
    }
  };
  for (int i = 0; i < problem.tasks; ++i) add_shares(i, 1);
  std::vector<int> assignment(problem.tasks);
  for (int i = 0; i < problem.tasks; ++i) {
    add_shares(i, -1);
    double least = kInfinity;
    for (const Choice& choice : core.choices(i)) {
      const double own = time(i, choice.machine);
      const double score = ahead[choice.machine] + own * (0.5 + 2 * choice.excess);
      if (score < least) assignment[i] = choice.machine;
      least = std::min(least, score);
    }
    ahead[assignment[i]] += time(i, assignment[i]);
  }
  return assignment;
}

}  // namespace evenspan
