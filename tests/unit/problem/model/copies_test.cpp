// Instances with copies of machines, against the same instances as whole matrices.
#include <gtest/gtest.h>

#include <random>

#include "brute_force.hpp"

namespace evenspan {
namespace {

Instance with_some_copies(unsigned seed) {
  const Instance few =
      seed % 2 == 0 ? brute::awkward_instance(seed, 60) : brute::restricted_instance(seed, 60);
  InstanceData data = few.data();
  data.min_units = few.min_units();
  data.max_units = few.max_units();
  for (int k = 0; k < few.machines(); ++k)
    data.copies.push_back(k == static_cast<int>(seed) % few.machines() ? 3 : 1);
  return {std::move(data), 3 * few.units()};
}

Instance as_whole_matrices(const Instance& instance) {
  InstanceData data{.tasks = instance.tasks(),
                    .machines = instance.machines(),
                    .min_units = instance.min_units(),
                    .max_units = instance.max_units()};
  for (int i = 0; i < data.tasks; ++i) {
    for (int k = 0; k < data.machines; ++k) {
      data.a.push_back(instance.a(i, k));
      data.b.push_back(instance.b(i, k));
    }
  }
  return {std::move(data), instance.units()};
}

/// The longest task, the mean load and the work per unit, from scratch.
double plain_bound(const Instance& instance) {
  double longest = 0;
  double serial = 0;
  double parallel = 0;
  for (int i = 0; i < instance.tasks(); ++i) {
    double a = INFINITY;
    double b = INFINITY;
    for (int k = 0; k < instance.machines(); ++k) {
      a = std::min(a, instance.a(i, k));
      if (!instance.barred(i, k)) b = std::min(b, instance.b(i, k));
    }
    longest = std::max(longest, a);
    serial += a;
    parallel += b;
  }
  return std::max({longest, serial / instance.machines(), parallel / static_cast<double>(instance.units())});
}

TEST(Copies, LieSideBySideInTheWholeMatrices) {
  const Instance instance({.tasks = 2,
                           .machines = 2,
                           .a = {1, 2, 3, kBarred},
                           .b = {5, 6, 7, 8},
                           .machine_names = {"x", "y"},
                           .max_units = {4, 9},
                           .copies = {2, 1}},
                          9);
  EXPECT_TRUE(std::ranges::equal(instance.a(), std::vector{1.0, 1.0, 2.0, 3.0, 3.0, kBarred}));
  EXPECT_TRUE(std::ranges::equal(instance.b(), std::vector{5, 5, 6, 7, 7, 0}));
  EXPECT_EQ(instance.machine_names(), (std::vector<std::string>{"x#1", "x#2", "y"}));
  EXPECT_EQ(instance.max_units(), (std::vector<double>{4, 4, 9}));
  const Instance speeds({.tasks = 1, .machines = 1, .a = {6}, .b = {3}, .speeds = {1, 3}}, 2);
  EXPECT_TRUE(std::ranges::equal(speeds.a(), std::vector{6, 2}) &&
              std::ranges::equal(speeds.b(), std::vector{3, 1}));
  const Instance huge(
      {.tasks = 100'000, .machines = 1, .a = std::vector<double>(100'000, 1), .copies = {50'000}}, 50'000);
  EXPECT_EQ(huge.a(99'999, 49'999), 1);
  EXPECT_THROW(huge.a(), InputError);
}

TEST(Copies, GiveWhatTheWholeMatricesGiveWithEveryMethod) {
  for (unsigned seed = 0; seed < 120; ++seed) {
    SCOPED_TRACE(seed);
    const Instance instance = with_some_copies(seed);
    const Instance whole = as_whole_matrices(instance);
    const bool divisible = seed % 3 == 0;
    for (const char* method : {"paper", "lpt", "greedy", "mct", "min-min", "max-min", "sufferage"}) {
      const SolveOptions options{.method = method, .divisible = divisible, .bound = Bound::none};
      ASSERT_EQ(solve(instance, options).assignment, solve(whole, options).assignment) << method;
    }
    const Result result = solve(instance, {.divisible = divisible, .certify = true, .threads = 1});
    if (std::pow(whole.machines(), whole.tasks()) < 3000) {
      ASSERT_NEAR(result.makespan, brute::optimum(whole, divisible), 1e-8 * result.makespan);
    }
    for (const Instance& own : {instance, whole}) {
      const CheckResult checked = check(own, {result.assignment, result.units},
                                        {.divisible = divisible, .certificate = result.certificate});
      ASSERT_EQ(checked.certificate, Verification::verified) << checked.certificate_note;
    }
    Certificate forged = result.certificate.value_or(Certificate{});
    forged = {divisible, result.makespan * (1 + 1e-6), forged.task_prices, forged.unit_price};
    if (forged.target > 0) {
      ASSERT_NE(
          check(instance, {result.assignment}, {.divisible = divisible, .certificate = forged}).certificate,
          Verification::verified);
    }
  }
}

TEST(ElementaryBounds, HoldAndAreCertifiedHoweverShortTheTime) {
  for (unsigned seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(seed);
    const Instance instance = seed % 3 == 0 ? with_some_copies(seed) : brute::restricted_instance(seed, 200);
    const bool divisible = seed % 2 == 0;
    const Result result = solve(instance, {.method = seed % 5 == 0 ? "lpt" : "exact",
                                           .divisible = divisible,
                                           .bound = seed % 10 == 0 ? Bound::continuous : Bound::full,
                                           .time_limit = 1e-9,
                                           .certify = true});
    ASSERT_GE(result.lower_bound.value_or(0), plain_bound(instance) * (1 - 1e-9));
    if (std::pow(instance.machines(), instance.tasks()) < 3000) {
      ASSERT_LE(result.lower_bound.value_or(0), brute::optimum(instance, divisible) * (1 + 1e-12));
    }
    const CheckResult checked =
        check(instance, {result.assignment}, {.divisible = divisible, .certificate = result.certificate});
    ASSERT_EQ(checked.certificate, Verification::verified) << checked.certificate_note;
    ASSERT_GE(checked.certified_bound.value_or(0), plain_bound(instance) * (1 - 1e-9));
  }
}

TEST(LikeMachines, AreLeftEmptyOnlyIfAnyMoveToThemWouldEndLater) {
  int empty = 0;
  for (unsigned seed = 0; seed < 300; ++seed) {
    Instance instance = with_some_copies(seed);
    // Only a copy with a lower limit than its original can be of no use.
    std::vector<double> most(instance.machines(), INFINITY);
    for (int k = 0; k < instance.machines(); ++k) {
      if (instance.original(k) != k) most[k] = 1;
    }
    if (seed % 2 == 0) instance = instance.with_limits(10 * instance.units(), {}, most);
    const bool divisible = seed % 3 == 0;
    const Result result =
        solve(instance, {.method = std::array{"exact", "search", "greedy", "min-min"}.at(seed / 3 % 4),
                         .divisible = divisible,
                         .bound = Bound::none,
                         .effort = 0.05});
    for (int i = 0; i < instance.tasks(); ++i) {
      const int from = result.assignment[i];
      for (int to = 0; to < instance.machines() && std::ranges::count(result.assignment, from) > 1; ++to) {
        if (instance.original(to) != instance.original(from) || std::ranges::count(result.assignment, to) > 0)
          continue;
        std::vector<int> moved = result.assignment;
        moved[i] = to;
        ++empty;
        ASSERT_GT(brute::best_time(instance, moved, divisible), result.makespan * (1 + 1e-15)) << seed;
      }
    }
  }
  EXPECT_GT(empty, 0);
}

TEST(ManyCopies, AreSearchedInGroupsTheSameOnAnyThreads) {
  InstanceData data = generate({.tasks = 3000, .machines = 2, .barred = 0.1}).data();
  data.copies = {300, 100};
  const Instance instance(std::move(data), 2000);
  for (const bool divisible : {false, true}) {
    SolveOptions options{.method = "search",
                         .divisible = divisible,
                         .bound = Bound::continuous,
                         .effort = 0.1,
                         .certify = true,
                         .threads = 1};
    const Result result = solve(instance, options);
    EXPECT_GT(result.statistics.at("group_attempts"), 0);
    EXPECT_NEAR(brute::makespan(instance, result.assignment, result.units), result.makespan, 1e-9);
    EXPECT_LT(result.makespan,
              solve(instance, {.method = "greedy", .divisible = divisible, .bound = Bound::none}).makespan);
    EXPECT_EQ(check(instance, {result.assignment, result.units},
                    {.divisible = divisible, .certificate = result.certificate})
                  .certificate,
              Verification::verified);
    options.threads = 3;
    EXPECT_EQ(solve(instance, options).assignment, result.assignment);
  }
}

}  // namespace
}  // namespace evenspan
