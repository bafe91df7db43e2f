// Properties of the continuous relaxation's two sides. tests/program/test_continuous.py has the linear
// program.
#include "solver/continuous/continuous.hpp"

#include <gtest/gtest.h>

#include "brute_force.hpp"
#include "spread_instance.hpp"

namespace evenspan {
namespace {

constexpr double kTolerance = 1e-4;

ContinuousBound tight_bound(const Instance& instance, double tolerance = kTolerance) {
  ContinuousBound bound = continuous_bound(instance, tolerance);
  EXPECT_LE(bound.proof.target, bound.upper);
  EXPECT_LE(bound.upper, bound.proof.target * (1 + tolerance));
  return bound;
}

Instance with_times(const Instance& instance, const std::function<double(double)>& change) {
  InstanceData data{instance.tasks(), instance.machines()};
  for (const double time : instance.a()) data.a.push_back(change(time));
  for (const double time : instance.b()) data.b.push_back(change(time));
  return {std::move(data), instance.units()};
}

TEST(ContinuousBound, MeetsEachToleranceOnEachFamilyWithFewAndManyUnits) {
  for (const char* family : {"paper", "uniform", "identical", "task-correlated", "machine-correlated"}) {
    for (const std::int64_t units : {5LL, 10LL, 50LL, 1'000'000'000'000LL}) {
      SCOPED_TRACE(testing::Message() << family << " with " << units);
      const Instance instance = generate({.tasks = 40, .machines = 5, .units = units, .family = family});
      const ContinuousBound finest = tight_bound(instance, 1e-6);
      for (const double tolerance : {1e-1, 1e-2, 1e-4}) {
        const ContinuousBound bound = tight_bound(instance, tolerance);
        EXPECT_LE(bound.proof.target, finest.upper);
        EXPECT_GE(bound.upper, finest.proof.target);
      }
    }
  }
}

TEST(ContinuousBound, FollowsTheScaleOfTheTimes) {
  for (const char* family : {"paper", "identical"}) {
    const Instance instance = generate({.tasks = 30, .machines = 4, .family = family});
    const ContinuousBound plain = tight_bound(instance);
    for (const double scale : {1e-9, 1e9}) {
      const ContinuousBound scaled =
          tight_bound(with_times(instance, [&](double time) { return time * scale; }));
      EXPECT_LE(scaled.proof.target, plain.upper * scale * (1 + 1e-12));
      EXPECT_GE(scaled.upper, plain.proof.target * scale * (1 - 1e-12));
    }
  }
}

TEST(ContinuousBound, MeetsTheToleranceWithZeros) {
  for (int number = 0; number < 200; ++number) {
    SCOPED_TRACE(number);
    const Instance instance =
        generate({.tasks = 10 + number % 30, .machines = 2 + number % 4, .number = number});
    const double most_zeroed = 6.0 * (1 + number % 5);
    tight_bound(with_times(instance, [&](double time) { return time <= most_zeroed ? 0 : time; }));
  }
  EXPECT_EQ(tight_bound(with_times(generate({.tasks = 3, .machines = 2}), [](double) { return 0; })).upper,
            0);
}

TEST(ContinuousBound, IsTheMeanLoadOnIdenticalMachinesWithoutUnits) {
  const Instance instance = generate({.tasks = 50, .machines = 7, .family = "identical", .b_range = "0:0"});
  double total = 0;
  for (int task = 0; task < 50; ++task) total += instance.a(task, 0);
  const ContinuousBound bound = tight_bound(instance, 1e-6);
  EXPECT_LE(bound.proof.target, total / 7);
  EXPECT_GE(bound.upper, total / 7);
}

TEST(ContinuousBound, StaysBelowTheOptimumOfAwkwardInstances) {
  for (unsigned seed = 0; seed < 1400; ++seed) {
    SCOPED_TRACE(seed);
    const Instance instance = brute::awkward_instance(seed, 300);
    ASSERT_LE(tight_bound(instance).proof.target, brute::optimum(instance, true) * (1 + 1e-12));
  }
}

TEST(ContinuousBound, MeetsTheToleranceOnTinyInstancesWithTimesOfEveryOrder) {
  constexpr unsigned kEnumerated = 500;
  for (unsigned seed = 0; seed < 4000; ++seed) {
    SCOPED_TRACE(seed);
    const Instance instance = spread_instance(seed);
    const ContinuousBound bound = tight_bound(instance);
    if (seed < kEnumerated && std::pow(instance.machines(), instance.tasks()) < 5000) {
      ASSERT_LE(bound.proof.target, brute::optimum(instance, true) * (1 + 1e-12));
    }
  }
}

// One task is best run whole on its fastest machine with every unit, and one machine has no choice.
TEST(ContinuousBound, EnclosesValuesThatAreKnown) {
  const auto encloses = [](const Instance& instance, double value) {
    const ContinuousBound bound = tight_bound(instance);
    EXPECT_LE(bound.proof.target, value);
    EXPECT_GE(bound.upper, value);
  };
  encloses({{1, 2, {0, 0}, {8000, 3000}}, 20}, 150);
  encloses({{3, 1, {1, 2, 3}, {10, 0, 30}}, 8}, 11);
  encloses({{2, 2, {0, kBarred, kBarred, 0}, {1, 0, 0, 10}}, 22}, 0.5);
}

TEST(ContinuousBound, MeetsTheToleranceWithEqualMachinesOrTasksAndSkewedTimes) {
  std::vector<double> b;
  for (const auto& [first, others] :
       {std::pair{30.0, 350.0}, {1.2, 0.11}, {1.1, 4.9}, {1.4, 59}, {67, 0.047}, {0.6, 0.0093}, {0, 0.16}})
    b.insert(b.end(), {first, others, others});
  tight_bound({{7, 3, std::vector<double>(b.size()), b}, 33});
  tight_bound({{3,
                4,
                {330, 0.0014, 12, 8.8, 330, 0.0014, 12, 8.8, 30, 89, 1.9, 0.013},
                {2.8, 13, 3.7, 230, 2.8, 13, 3.7, 230, 0.19, 0.0071, 260, 53}},
               4100});
}

TEST(ContinuousBound, MeetsTheToleranceWithFewTasksToAMachine) {
  for (const char* family : {"paper", "identical", "task-correlated", "machine-correlated"}) {
    for (const double barred : {0.0, 0.5}) {
      SCOPED_TRACE(testing::Message() << family << " with " << barred);
      tight_bound(generate({.tasks = 50, .machines = 40, .family = family, .barred = barred}));
      tight_bound(generate(
          {.tasks = 60, .machines = 20, .units = 20, .family = family, .a_range = "0:0", .barred = barred}));
    }
  }
}

TEST(ContinuousBound, IsValidWheneverItIsStopped) {
  const Instance instance = generate({.tasks = 700, .machines = 8, .family = "machine-correlated"});
  const ContinuousBound whole = tight_bound(instance, 1e-6);
  int partial = 0;
  for (int polls = 0; polls < 3000; polls += 1 + polls / 4) {
    int left = polls;
    const ContinuousBound bound =
        continuous_bound(instance, 1e-6, {std::nullopt, [&] { return left-- <= 0; }});
    ASSERT_LE(bound.proof.target, whole.upper) << polls;
    ASSERT_GE(bound.upper, whole.proof.target) << polls;
    partial += bound.proof.target > 0 && bound.upper > bound.proof.target * (1 + 1e-6) ? 1 : 0;
  }
  EXPECT_GT(partial, 0);
}

}  // namespace
}  // namespace evenspan
