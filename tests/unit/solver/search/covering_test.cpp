// The search by set covering.
#include "solver/search/covering.hpp"

#include <gtest/gtest.h>

#include "brute_force.hpp"
#include "solver/construct/greedy.hpp"
#include "solver/continuous/continuous.hpp"

namespace evenspan {
namespace {

/// Ten attempts in a row, from the greedy schedule.
Solution covered(const Problem& problem, Work quota) {
  const Deadline never;
  Budget unlimited(never, kInfinity);
  Solution best = with_best_split(problem, greedy_assignment(problem.instance, never));
  const Guide guide = find_guide(problem, 0.02, unlimited);
  Random random(1);
  CoverPrices prices;
  for (int attempt = 0; attempt < 10; ++attempt) {
    Budget budget(never, quota);
    const double floor = std::min(guide.value, best.makespan);
    Solution found =
        search_covers(problem, guide, best, {0, floor, best.makespan, 0.1}, prices, random, budget);
    if (found.assignment.empty()) continue;
    EXPECT_LT(found.makespan, best.makespan);
    EXPECT_NEAR(brute::makespan(problem.instance, found.assignment, found.units), found.makespan,
                1e-9 * found.makespan);
    best = std::move(found);
  }
  return best;
}

TEST(Covering, KeepsToBarsAndLimitsAndComesNearTheBound) {
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    Instance instance =
        generate({.tasks = 200, .machines = 20, .seed = seed, .barred = seed % 4 < 2 ? 0 : 0.3});
    if (seed < 4) instance = instance.with_limits(200, std::vector(20, 8.0), std::vector(20, 11.0));
    const bool divisible = seed % 2 == 0;
    const Solution found = covered(Problem(instance, divisible), 2e6);
    EXPECT_LT(found.makespan, 1.015 * lower_bound(instance, {.divisible = divisible, .effort = 0.2})) << seed;
  }
}

// Twenty machines must hold 13 tasks of at least 1,000 each. Greedy ends more than 100 above that.
TEST(Covering, ComesNearTheCountingBoundOnNarrowTimes) {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    const Instance instance =
        generate({.tasks = 308, .machines = 24, .seed = seed, .a_range = "1000:1100", .b_range = "0:0"});
    EXPECT_GT(solve(instance, {.method = "greedy", .bound = Bound::none}).makespan, 13'100) << seed;
    EXPECT_LT(covered(Problem(instance, false), 1e7).makespan, 13'060) << seed;
  }
}

}  // namespace
}  // namespace evenspan
