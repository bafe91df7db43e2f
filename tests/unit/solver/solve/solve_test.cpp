#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

#include "base/system/parallel.hpp"
#include "brute_force.hpp"
#include "solver/solve/solve.hpp"

namespace evenspan {
namespace {

std::vector<std::string> all_methods() {
  std::vector<std::string> all = {"paper", "lpt", "greedy", "paper+split", "paper+search", "search", "exact"};
  for (const BuiltIn& start : built_in_starts()) {
    if (std::ranges::count(all, start.name) == 0) all.emplace_back(start.name);
  }
  return all;
}

TEST(Methods, GiveFeasibleSchedulesInTheModelsOrder) {
  for (unsigned seed = 0; seed < 200; ++seed) {
    const Instance instance = brute::awkward_instance(seed);
    const bool divisible = seed % 2 == 1;
    const double relaxed = brute::optimum(instance, true);
    std::vector<double> makespans;
    for (const std::string& method : all_methods()) {
      const Result result = solve(instance, {.method = method,
                                             .divisible = divisible,
                                             .bound = Bound::continuous,
                                             .effort = 0.1,
                                             .threads = 1});
      ASSERT_TRUE(
          check(instance, {result.assignment, result.units}, {.divisible = divisible, .bound = Bound::none})
              .feasible)
          << seed;
      ASSERT_NEAR(result.makespan, brute::makespan(instance, result.assignment, result.units),
                  1e-14 * result.makespan)
          << seed;
      ASSERT_GE(result.makespan, result.lemma1) << seed;
      ASSERT_GE(result.lemma1 * (1 + 1e-13), relaxed) << seed;
      ASSERT_GE(relaxed * (1 + 1e-13), result.continuous_bound.value()) << seed;
      makespans.push_back(result.makespan);
    }
    ASSERT_LE(makespans[3], makespans[0] * (1 + 1e-14)) << seed;
    ASSERT_LE(makespans[4], makespans[3]) << seed;
  }
}

TEST(Search, ComesNearTheBoundOnEveryFamily) {
  for (const char* family : {"paper", "uniform", "identical", "task-correlated", "machine-correlated"}) {
    const Instance instance = generate({.tasks = 100, .machines = 5, .family = family});
    for (const char* method : {"search", "paper+search"}) {
      EXPECT_LT(solve(instance, {.method = method, .bound = Bound::continuous}).gap.value(), 0.025) << family;
    }
  }
}

TEST(Search, EndsWhenSettingUpUsesAllOfAnAttemptsWork) {
  const Instance instance =
      generate({.tasks = 500, .machines = 10, .family = "task-correlated", .b_range = "0:0"});
  EXPECT_NE(solve(instance, {.effort = 0.05, .time_limit = 3000}).stopped_by, StoppedBy::time);
}

TEST(Solve, IsTheSameOnAnyNumberOfThreads) {
  for (const GenerateOptions& drawn :
       {GenerateOptions{60, 6, {}, "task-correlated"}, GenerateOptions{2500, 8, {}, "uniform"},
        GenerateOptions{20000, 16, {}, "uniform"}}) {
    const Instance instance = generate(drawn);
    const Result one = solve(instance, {.effort = 0.1, .threads = 1});
    for (const int threads : {2, 64}) {
      const Result many = solve(instance, {.effort = 0.1, .threads = threads});
      EXPECT_EQ(std::tie(one.assignment, one.units, one.lower_bound, one.continuous_bound),
                std::tie(many.assignment, many.units, many.lower_bound, many.continuous_bound));
    }
  }
}

TEST(Solve, NeverReturnsWorseThanItsStart) {
  const Instance instance = generate({.tasks = 40, .machines = 6});
  const Result best = solve(instance);
  for (const std::string& method : all_methods()) {
    const SolveOptions options{
        .method = method, .bound = Bound::none, .effort = 1e-6, .start = Schedule{best.assignment}};
    EXPECT_EQ(solve(instance, options).makespan, best.makespan) << method;
  }
  EXPECT_THROW(solve(instance, {.start = Schedule{{0, 1}}}), InputError);
}

TEST(Solve, ReportsImprovementsAndStopsWhenAsked) {
  const Instance instance = generate({.tasks = 120, .machines = 10, .family = "identical"});
  std::vector<Progress> seen;
  const auto note = [&](const Progress& progress) { return seen.push_back(progress), seen.size() < 4; };
  const Result result = solve(instance, {.effort = 1e6, .callback = note});
  EXPECT_EQ(result.stopped_by, StoppedBy::interrupt);
  ASSERT_EQ(seen.size(), 4);
  EXPECT_LE(result.makespan, seen.back().makespan);
  for (int j = 1; j < 4; ++j)
    EXPECT_TRUE(seen[j].makespan < seen[j - 1].makespan || seen[j].lower_bound > seen[j - 1].lower_bound);
  EXPECT_EQ(solve(instance, {.effort = 1e6, .gap = 0.02}).stopped_by, StoppedBy::gap);
  EXPECT_EQ(solve(instance, {.time_limit = 0.01}).stopped_by, StoppedBy::time);
}

TEST(Solve, IsValidWheneverItIsInterrupted) {
  const Instance instance = generate({.tasks = 9, .machines = 3, .number = 4});
  const double optimum = brute::optimum(instance, false);
  for (int polls = 0; polls < 300; ++polls) {
    int left = polls;
    const Result result =
        solve(instance, {.method = polls % 3 == 0 ? "search" : "exact", .threads = 1, .interrupted = [&] {
                           return left-- <= 0;
                         }});
    ASSERT_LE(result.lower_bound.value(), optimum * (1 + 1e-14)) << polls;
    ASSERT_NEAR(result.makespan, brute::makespan(instance, result.assignment, result.units), 1e-10) << polls;
  }
}

// Pricing looks at the clock only once an result takes some work, which needs hundreds of tasks.
TEST(Solve, IsValidWhenInterruptedInsideTheDual) {
  const Instance instance = generate({.tasks = 600, .machines = 3, .family = "uniform"});
  const double makespan = solve(instance, {.effort = 0.05}).makespan;
  const Problem problem(instance, false);
  int cut_short = 0;
  for (int polls = 0; polls < 12; ++polls) {
    int left = polls;
    const Deadline deadline(std::nullopt, [&] { return left-- <= 0; });
    Budget budget(deadline, kInfinity);
    LagrangianDual dual(problem, nullptr, {{std::vector<double>(600, 1), 1}, 0, {}});
    ASSERT_NE(dual.refute(makespan, 100, 1000, budget), Verdict::refuted) << polls;
    cut_short += std::isinf(dual.evaluate(makespan, budget).surplus) ? 1 : 0;
  }
  EXPECT_GT(cut_short, 0);
  for (int polls = 0; polls < 4000; polls += 1 + polls / 8) {
    int left = polls;
    const Result result =
        solve(instance, {.effort = 0.05, .threads = 1, .interrupted = [&] { return left-- <= 0; }});
    ASSERT_LE(result.lower_bound.value(), makespan) << polls;
  }
}

TEST(Solve, TakesABoundAboveAScheduleForAnInternalError) {
  EXPECT_EQ(status_of(10, 10), Status::optimal);
  EXPECT_EQ(status_of(10, 9.99), Status::feasible);
  EXPECT_THROW(status_of(10, 10.001), std::logic_error);
}

}  // namespace
}  // namespace evenspan
