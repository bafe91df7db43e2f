// The parts that close gaps on like machines: the simplex method, the linear master and diving.
#include <gtest/gtest.h>

#include <numeric>

#include "brute_force.hpp"
#include "solver/exact/diver.hpp"

namespace evenspan {
namespace {

/// Each machine's 1000 cut into three.
Instance planted(int machines, unsigned seed) {
  std::mt19937 bits(seed);
  InstanceData data{3 * machines, machines};
  for (int k = 0; k < machines; ++k) {
    const auto first = static_cast<double>(250 + bits() % 200);
    const auto second = static_cast<double>(250 + bits() % 100);
    for (const double time : {first, second, 1000 - first - second})
      data.a.insert(data.a.end(), machines, time);
  }
  return {std::move(data), machines};
}

TEST(Diver, FindsAPlantedPerfectPacking) {
  const Deadline never;
  for (unsigned seed = 0; seed < 5; ++seed) {
    const Problem problem(planted(20, seed), false);
    Budget budget(never, kInfinity);
    LagrangianDual root(problem, nullptr, {{std::vector<double>(60, 1), 0}, 0, {}});
    ASSERT_EQ(root.refute(1000.5, 1000, 10, budget), Verdict::plausible) << seed;
    Diver diver(problem, seed);
    Solution found;
    while (found.assignment.empty() && diver.dives() < 20) {
      diver.start(1000.5, root.warm_start());
      found = diver.run(budget);
    }
    ASSERT_FALSE(found.assignment.empty()) << seed;
    EXPECT_EQ(brute::makespan(problem.instance, found.assignment, found.units), 1000) << seed;
  }
}

TEST(Exact, ProvesTwoOrThreeTasksToEachOfManyIdenticalMachines) {
  for (int number = 0; number < 5; ++number) {
    const Instance instance = generate({.tasks = 90,
                                        .machines = 40,
                                        .family = "identical",
                                        .number = number,
                                        .a_range = "100:400",
                                        .b_range = "0:0"});
    const Result result = solve(instance, {.certify = true});
    EXPECT_EQ(result.status, Status::optimal) << number;
    EXPECT_EQ(check(instance, {result.assignment}, {.certificate = result.certificate}).status,
              Status::optimal)
        << number;
  }
}

}  // namespace
}  // namespace evenspan
