// Properties of check, certificates and budgets, on instances drawn near the edges of the input: huge N,
// tight limits, zeros, ties and identical machines. EVENSPAN_EDGE_SEEDS sets how many.
#include <gtest/gtest.h>

#include <cstdlib>
#include <numeric>
#include <random>

#include "brute_force.hpp"
#include "evenspan/evenspan.hpp"
#include "spread_instance.hpp"

namespace evenspan {
namespace {

unsigned seeds() {
  const char* const count = std::getenv("EVENSPAN_EDGE_SEEDS");  // NOLINT(concurrency-mt-unsafe)
  return count != nullptr ? std::stoul(count) : 300;
}

/// By turns as drawn, with limits that all but settle the split of 10^12 units, and with a = 0.
Instance edge_instance(unsigned seed) {
  Instance drawn = seed % 2 == 0 ? brute::restricted_instance(seed / 2, 700) : spread_instance(seed);
  const int m = drawn.machines();
  if (seed % 5 == 0) {
    constexpr std::int64_t kUnits = 1'000'000'000'000;
    std::vector<double> least(m);
    least[seed / 5 % m] = static_cast<double>(kUnits - m - seed % 3 + 1);
    return drawn.with_limits(kUnits, least, {});
  }
  if (seed % 5 != 1) return drawn;
  InstanceData data{
      drawn.tasks(), m, {drawn.a().begin(), drawn.a().end()}, {drawn.b().begin(), drawn.b().end()}};
  for (double& a : data.a) a = a == kBarred ? a : 0;
  return {std::move(data), drawn.units()};
}

bool enumerable(const Instance& instance) {
  return std::pow(instance.machines(), instance.tasks()) <= 5000;
}

class Edges : public testing::TestWithParam<bool> {};
INSTANTIATE_TEST_SUITE_P(BothVariants, Edges, testing::Bool(),
                         [](const auto& own) { return own.param ? "Divisible" : "Whole"; });

TEST_P(Edges, TinyInstancesAreProvedAndEveryCertificateVerifies) {
  for (unsigned seed = 0; seed < seeds(); ++seed) {
    const Instance instance = edge_instance(seed);
    const Result result = solve(instance, {.divisible = GetParam(), .certify = true, .threads = 1});
    const CheckResult checked =
        check(instance, {result.assignment, result.units},
              {.divisible = GetParam(), .certificate = result.certificate, .threads = 1});
    EXPECT_TRUE(checked.feasible) << seed << checked.violations.front();
    EXPECT_EQ(checked.certificate, Verification::verified) << seed << ": " << checked.certificate_note;
    if (!enumerable(instance)) continue;
    const double optimum = brute::optimum(instance, GetParam());
    EXPECT_EQ(result.status, Status::optimal) << seed;
    EXPECT_NEAR(result.makespan, optimum, 1e-9 * optimum) << seed;
    EXPECT_LE(checked.certified_bound.value_or(0), optimum * (1 + 1e-14)) << seed;
  }
}

TEST_P(Edges, CheckAcceptsNothingThatBeatsTheOptimum) {
  int refused = 0;
  for (unsigned seed = 0; seed < seeds(); ++seed) {
    const Instance instance = edge_instance(seed);
    if (!enumerable(instance)) continue;
    const double optimum = brute::optimum(instance, GetParam());
    const Result best = solve(instance, {.divisible = GetParam(), .threads = 1});
    const auto total = static_cast<double>(instance.units());
    std::mt19937 bits(seed);
    for (int digits = 0; digits <= 17; ++digits) {
      // Each machine gets a little more, as a part of all units or of its own; or one machine pays for it.
      for (const int way : {0, 1, 2}) {
        Schedule greedy{best.assignment, best.units};
        for (double& units : greedy.units) units += std::pow(10.0, -digits) * (way == 0 ? total : units);
        if (way == 2)
          greedy.units[bits() % greedy.units.size()] -=
              std::reduce(greedy.units.begin(), greedy.units.end()) - total;
        const CheckResult checked =
            check(instance, greedy, {.divisible = GetParam(), .bound = Bound::none, .threads = 1});
        refused += checked.feasible ? 0 : 1;
        EXPECT_GE(checked.feasible ? checked.makespan.value_or(0) : optimum, optimum * (1 - 1e-9)) << seed;
      }
    }
  }
  EXPECT_GT(refused, seeds());
}

/// Like machines without serial work make every knapsack a subset sum.
Instance subset_sums(unsigned seed) {
  std::mt19937_64 bits(seed);
  const int n = 30 + static_cast<int>(bits() % 40);
  const int m = 4 + static_cast<int>(bits() % 6);
  InstanceData data{n, m, std::vector<double>(static_cast<std::size_t>(n) * m)};
  for (int i = 0; i < n; ++i)
    data.b.insert(data.b.end(), m, static_cast<double>(1 + bits() % (seed % 2 == 0 ? 100 : 100'000)));
  return {std::move(data), seed % 7 == 0 ? 1'000'000'000'000 : m * static_cast<std::int64_t>(1 + bits() % 3)};
}

TEST_P(Edges, EffortBoundsTheWork) {
  for (unsigned seed = 0; seed < seeds() / 5; ++seed) {
    for (const Instance& instance : {subset_sums(seed), edge_instance(seed)}) {
      Result result =
          solve(instance, {.divisible = GetParam(), .effort = 0.1, .certify = true, .threads = 1});
      EXPECT_LE(result.statistics["budget_used"], 2.5) << seed;
      const CheckResult checked =
          check(instance, {result.assignment, result.units},
                {.divisible = GetParam(), .certificate = result.certificate, .threads = 1});
      EXPECT_EQ(checked.certificate, Verification::verified) << seed << ": " << checked.certificate_note;
    }
  }
}

TEST(EdgeCases, TheContinuousBoundOfLikeMachinesVerifies) {
  for (const std::uint64_t seed : {1, 2, 3}) {
    const Instance instance = generate({.tasks = 250, .machines = 7, .family = "identical", .seed = seed});
    const Result result = solve(instance, {.divisible = true, .effort = 0.01, .certify = true});
    const CheckResult checked = check(instance, {result.assignment, result.units},
                                      {.divisible = true, .certificate = result.certificate});
    EXPECT_EQ(checked.certified_bound, result.lower_bound) << checked.certificate_note;
  }
}

TEST(EdgeCases, AHugeMinimumLendsNoSlackToAnotherMachine) {
  const Instance instance({2, 2, {0, kBarred, kBarred, 0}, {1, 0, 0, 10}, {}, {}, {}, {999'999'999'999, 0}},
                          1'000'000'000'000);
  EXPECT_FALSE(check(instance, {{0, 1}, {999'999'999'999, 1.9}}, {.divisible = true}).feasible);
  EXPECT_EQ(check(instance, {{0, 1}, {999'999'999'999, 1}}, {.divisible = true}).makespan, 10);
}

TEST(EdgeCases, AHugeMinimumLeavesTheWorkSmall) {
  const Instance instance({3,
                           3,
                           {13, 16, 5, 3, 3, 1, 13, 18, 10},
                           {2, 8, 17, 18, 12, 9, 6, 4, 9},
                           {},
                           {},
                           {},
                           {999'999'999'998, 0, 0}},
                          1'000'000'000'000);
  Result result = solve(instance);
  EXPECT_EQ(result.makespan, 19);
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_LT(result.statistics["continuous_steps"], 10'000);
}

}  // namespace
}  // namespace evenspan
