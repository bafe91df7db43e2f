// The ladder and the best splits.
#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "brute_force.hpp"
#include "plain_study.hpp"
#include "problem/split/best_split.hpp"
#include "problem/split/ladder.hpp"

namespace evenspan {
namespace {

TEST(Ladder, RoundsAsStep12Says) {
  const auto rounded = [](int m, int units, int beta) {
    return round_shares(generate({.tasks = 1, .machines = m, .units = units}), beta);
  };
  EXPECT_EQ(rounded(3, 20, 3), (std::vector<double>{12, 6, 2}));
  EXPECT_EQ(rounded(4, 4, 24), (std::vector<double>{1, 1, 1, 1}));
  for (int m = 1; m <= 30; ++m) {
    for (int units = m; units < 5 * m; ++units) {
      for (const int beta : {2, 3, 24})
        ASSERT_EQ(rounded(m, units, beta), plain::step12(m, units, beta)) << m << " " << units;
    }
  }
}

TEST(Ladder, ALongSweepIsTheSameOnAnyThreads) {
  const Instance instance = generate({.tasks = 12, .machines = 3});
  std::vector<double> betas(20'000);
  for (std::size_t j = 0; j < betas.size(); ++j) betas[j] = 1.001 + 0.001 * static_cast<double>(j);
  const Ladder one = ladder(instance, {betas, 1});
  const Ladder many = ladder(instance, {betas, 8});
  for (std::size_t j = 0; j < betas.size(); ++j) {
    ASSERT_EQ(one.trials[j].makespan, many.trials[j].makespan);
    ASSERT_NEAR(one.trials[j].makespan, brute::makespan(instance, one.assignment, one.trials[j].shares),
                1e-10);
    ASSERT_GE(one.trials[j].rounded_makespan, one.best_whole.makespan);
  }
}

TEST(Splits, AreTheBestThatBisectionFinds) {
  for (unsigned seed = 0; seed < 5000; ++seed) {
    const Instance instance = brute::awkward_instance(seed);
    std::vector<int> assignment(instance.tasks());
    for (int i = 0; i < instance.tasks(); ++i)
      assignment[i] = static_cast<int>(plain::mix(seed * 31 + i) % instance.machines());
    const auto units = static_cast<double>(instance.units());
    for (const bool divisible : {false, true}) {
      const BestSplit split = best_split(instance, loads_of(instance, assignment), divisible);
      const double expected = brute::best_time(instance, assignment, divisible);
      ASSERT_NEAR(split.makespan, expected, 4e-15 * expected) << seed;
      ASSERT_NEAR(brute::makespan(instance, assignment, split.units), expected, 4e-15 * expected) << seed;
      ASSERT_LE(std::accumulate(split.units.begin(), split.units.end(), 0.0), units) << seed;
      for (const double own : split.units)
        ASSERT_TRUE(divisible ? own >= 0 : own >= 1 && own == std::floor(own)) << seed;
    }
  }
}

}  // namespace
}  // namespace evenspan
