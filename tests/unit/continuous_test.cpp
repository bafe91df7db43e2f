// Properties of the continuous relaxation's two sides. tests/program/test_continuous.py has the linear
// program.
#include "bound/continuous.hpp"

#include <gtest/gtest.h>

#include "brute_force.hpp"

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

// Where one instance's times span many orders of magnitude, a few end short of the tolerance.
TEST(ContinuousBound, StaysBelowTheOptimumOfAwkwardInstances) {
  int wide = 0;
  for (unsigned seed = 0; seed < 1400; ++seed) {
    const Instance instance = brute::awkward_instance(seed, 300);
    const ContinuousBound bound = continuous_bound(instance, kTolerance);
    ASSERT_LE(bound.proof.target, brute::optimum(instance, true) * (1 + 1e-12)) << seed;
    ASSERT_LE(bound.proof.target, bound.upper) << seed;
    wide += bound.upper <= bound.proof.target * (1 + kTolerance) ? 0 : 1;
  }
  EXPECT_LT(wide, 42);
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
