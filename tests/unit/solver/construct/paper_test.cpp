#include <gtest/gtest.h>

#include <algorithm>

#include "brute_force.hpp"
#include "plain_study.hpp"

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

}  // namespace
}  // namespace evenspan
