#include "solver/search/rounding.hpp"

#include <algorithm>
#include <cmath>

#include "base/system/parallel.hpp"
#include "problem/split/within_limits.hpp"
#include "solver/search/candidates.hpp"

namespace evenspan {
namespace {

struct RoundingTuning {
  double reach = 8;          ///< In temperatures: machines beyond it have no part of a task worth the name.
  int most_choices = 12;     ///< More follow the relaxation better, and cost time.
  double own_weight = 0.5;   ///< Of a task's time in its score: a half minimises the loads' squared error.
  double excess_weight = 2;  ///< Higher prefers cheap pairs to even loads.
};
constexpr RoundingTuning kRounding;

}  // namespace

Guide with_allowed_units(const Problem& problem, Guide guide, Budget& budget) {
  if (problem.divisible || !problem.uses_units()) return guide;
  reprice(problem, round_within(problem.allowed(), guide.units), guide.temperature, guide, budget);
  return guide;
}

std::vector<int> round_guide(const Problem& problem, const Guide& guide, std::uint64_t seed, Budget& budget) {
  const Candidates candidates(problem, guide, kRounding.reach * guide.temperature, kRounding.most_choices,
                              seed, budget);
  struct Times {
    double whole;
    double shared;
  };
  std::vector<Times> times(candidates.first_choice(problem.tasks));
  parallel_for(problem.tasks, 200, [&](std::size_t task) {
    const auto i = static_cast<int>(task);
    const std::span<const Choice> choices = candidates.choices(i);
    Times* own = &times[candidates.first_choice(i)];
    double total = 0;
    for (std::size_t j = 0; j < choices.size(); ++j)
      total += own[j].shared = portable_exp(-kRounding.reach * choices[j].excess);
    for (std::size_t j = 0; j < choices.size(); ++j) {
      own[j].whole = guide.cost(problem, i, choices[j].machine) / guide.rates[choices[j].machine];
      own[j].shared = own[j].shared / total * own[j].whole;
    }
  });
  // How far each machine's load would pass the relaxation's, if the tasks not yet placed kept their
  // fractions.
  std::vector<double> ahead(problem.machines, -guide.value);
  const Times* time = times.data();
  for (int i = 0; i < problem.tasks; ++i) {
    for (const Choice& choice : candidates.choices(i)) ahead[choice.machine] += (time++)->shared;
  }
  std::vector<int> assignment(problem.tasks);
  time = times.data();
  for (int i = 0; i < problem.tasks; ++i) {
    double least = kInfinity;
    double added = 0;
    assignment[i] = candidates.choices(i).front().machine;
    for (const Choice& choice : candidates.choices(i)) {
      const auto [whole, shared] = *time++;
      const double score = (ahead[choice.machine] -= shared) +
                           whole * (kRounding.own_weight + kRounding.excess_weight * choice.excess);
      if (!(score < least)) continue;
      least = score;
      added = whole;
      assignment[i] = choice.machine;
    }
    ahead[assignment[i]] += added;
  }
  return assignment;
}

}  // namespace evenspan
