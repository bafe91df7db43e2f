#include <gtest/gtest.h>

#include <algorithm>

#include "brute_force.hpp"
#include "plain_study.hpp"
#include "split/best_split.hpp"
#include "split/ladder.hpp"

namespace evenspan {
namespace {

TEST(Paper, MatchesThePlainStepsOnDrawnInstances) {
  int ladders = 0;
  for (int number = 0; number < 3000; ++number) {
    const int n = 1 + number * 7 % (number % 50 == 0 ? 600 : 40);
    const int m = 1 + number % 11;
    const std::int64_t units = m + number * 13 % (number % 3 == 0 ? 8 : 300);
    const plain::Times times = plain::draw(n, m, units, 5, number);
    const Instance instance =
        generate({.tasks = n, .machines = m, .units = units, .number = number, .seed = 5});
    ASSERT_TRUE(std::ranges::equal(instance.a(), times.a) && std::ranges::equal(instance.b(), times.b));
    for (const bool paper : {true, false}) {
      const plain::Outcome expected = plain::Heuristics(times).run(paper);
      const Result result =
          solve(instance, {.method = paper ? "paper" : "lpt", .bound = Bound::none, .threads = 1});
      ASSERT_EQ(result.assignment, expected.assignment) << number;
      ASSERT_EQ(result.units, expected.units) << number;
      ASSERT_EQ(result.beta.value_or(0), expected.beta) << number;
      ASSERT_EQ(result.makespan, expected.makespan) << number;
      ASSERT_NEAR(result.lemma1, expected.lemma1, 1e-11 * expected.lemma1) << number;
      ladders += expected.beta > 0 ? 1 : 0;
    }
  }
  EXPECT_GT(ladders, 100);
}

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

TEST(Families, DrawWhatTheyPromiseWhateverTheUnits) {
  const auto draw = [](const char* family, std::int64_t units) {
    return generate({.tasks = 200, .machines = 5, .units = units, .family = family});
  };
  for (const char* family : {"paper", "uniform", "identical", "task-correlated", "machine-correlated"}) {
    EXPECT_TRUE(std::ranges::equal(draw(family, 5).a(), draw(family, 999).a()));
    EXPECT_FALSE(std::ranges::equal(draw(family, 5).a(), draw(family, 5).b()));
  }
  const Instance identical = draw("identical", 5);
  const Instance uniform = draw("uniform", 5);
  const Instance by_task = draw("task-correlated", 5);
  const Instance by_machine = draw("machine-correlated", 5);
  for (int i = 0; i < 200; ++i) {
    EXPECT_EQ(identical.b(i, 0), identical.b(i, 4));
    EXPECT_TRUE(uniform.a(i, 2) >= 1 && uniform.a(i, 2) <= 60 &&
                uniform.a(i, 2) != std::floor(uniform.a(i, 2)));
    EXPECT_LE(std::abs(by_task.a(i, 0) - by_task.a(i, 3)), 19);
    EXPECT_LE(std::abs(by_machine.a(i, 1) - by_machine.a(0, 1)), 19);
  }
  EXPECT_EQ(std::ranges::max(generate({.tasks = 99, .machines = 3, .a_range = "10:20:5"}).a()), 20);
}

}  // namespace
}  // namespace evenspan
