// The frontier against brute force at each count.
#include <gtest/gtest.h>

#include <string>

#include "brute_force.hpp"

namespace evenspan {
namespace {

constexpr int kCounts = 9;

/// With small units, half of them with bars and limits.
Instance small_instance(unsigned seed) {
  for (;; seed += 7000) {
    Instance instance =
        seed % 2 == 0 ? brute::awkward_instance(seed, 300) : brute::restricted_instance(seed, 300);
    if (instance.units() < 1000) return instance;
  }
}

std::string range_from(const Instance& instance) {
  return std::to_string(instance.units()) + ":" + std::to_string(instance.units() + kCounts - 1);
}

TEST(Frontier, HasTheOptimumAtEachCountAndNeverRises) {
  for (unsigned seed = 0; seed < 200 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const Instance instance = small_instance(seed);
    const bool divisible = seed % 3 == 0;
    const Frontier all = frontier(instance, {.units = range_from(instance), .divisible = divisible});
    ASSERT_EQ(all.points.size(), kCounts);
    for (int j = 0; j < kCounts; ++j) {
      const FrontierPoint& point = all.points[j];
      const double optimum = brute::optimum(instance.with_units(instance.units() + j), divisible);
      EXPECT_EQ(point.units, instance.units() + j);
      EXPECT_NEAR(point.makespan, optimum, 1e-9 * optimum);
      EXPECT_LE(point.lower_bound, optimum * (1 + 1e-14));
      EXPECT_EQ(point.status, Status::optimal);
      EXPECT_LE(point.makespan, all.points[std::max(0, j - 1)].makespan);
      EXPECT_LE(point.lower_bound, all.points[std::max(0, j - 1)].lower_bound);
    }
  }
}

TEST(Frontier, FindsTheLeastUnitsForADeadlineOrShowsThatThereAreNone) {
  int floors = 0;
  for (unsigned seed = 0; seed < 400 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const Instance instance = small_instance(seed);
    if (seed % 7 == 5) continue;  // Its optima lie closer together than any proof's margin.
    std::vector<double> optima(kCounts);
    for (int j = 0; j < kCounts; ++j)
      optima[j] = brute::optimum(instance.with_units(instance.units() + j), false);
    const double deadline = optima[seed % kCounts] * std::array{1.0, 1.0001, 0.9999, 0.7}[seed / 2 % 4];
    const auto least =
        std::ranges::count_if(optima, [&](double optimum) { return optimum > deadline * (1 + 1e-13); });
    const Frontier found = frontier(instance, {.units = range_from(instance), .deadline = deadline});
    EXPECT_TRUE(found.least_proved);
    EXPECT_EQ(found.least.value_or(FrontierPoint{instance.units() + kCounts}).units,
              instance.units() + least);
    if (found.least) {
      EXPECT_LE(check(instance.with_units(found.least->units), found.schedule).makespan.value_or(INFINITY),
                deadline * (1 + 1e-12));
    } else {
      const double endless = brute::optimum(instance.with_units(1'000'000'000'000), false);
      EXPECT_LE(found.floor.value_or(INFINITY), endless * (1 + 1e-14));
      EXPECT_TRUE(endless < deadline * 1.00001 || found.floor > deadline);
      floors += found.floor > deadline ? 1 : 0;
    }
  }
  EXPECT_GT(floors, 30);
}

TEST(Frontier, RunsOverTheMachinesForDurations) {
  const std::vector<double> durations = {7, 5, 5, 4, 3, 3};
  const Frontier all = frontier({{6, 1, durations}, 1}, {.machines = "1:8"});
  std::vector<double> makespans;
  for (const FrontierPoint& point : all.points) makespans.push_back(point.makespan);
  EXPECT_EQ(makespans, (std::vector<double>{27, 14, 10, 8, 7, 7, 7, 7}));
  const Frontier least = frontier({{6, 1, durations}, 1}, {.machines = "1:1000000", .deadline = 9.5});
  EXPECT_EQ(least.least.value_or(FrontierPoint{}).machines, 4);
  EXPECT_EQ(frontier({{6, 1, durations}, 1}, {.machines = "1:3", .deadline = 6}).floor, 7);
}

TEST(Frontier, IsTheSameOnAnyThreadsUnderASmallBudget) {
  const Instance instance = generate({.tasks = 60, .machines = 6, .family = "task-correlated"});
  const Frontier one = frontier(instance, {.units = "6:60:3", .effort = 0.01, .threads = 1});
  const Frontier many = frontier(instance, {.units = "6:60:3", .effort = 0.01, .threads = 5});
  ASSERT_EQ(one.points.size(), many.points.size());
  for (std::size_t j = 1; j < one.points.size(); ++j) {
    EXPECT_EQ(one.points[j].makespan, many.points[j].makespan);
    EXPECT_EQ(one.points[j].lower_bound, many.points[j].lower_bound);
    EXPECT_LE(one.points[j].makespan, one.points[j - 1].makespan);
  }
}

}  // namespace
}  // namespace evenspan
