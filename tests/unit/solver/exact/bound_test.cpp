#include <gtest/gtest.h>

#include <algorithm>

#include "base/system/parallel.hpp"
#include "brute_force.hpp"
#include "solver/exact/prover.hpp"
#include "solver/solve/session.hpp"

namespace evenspan {
namespace {

constexpr double kUlps = 1 + 4e-15;

class BothVariants : public testing::TestWithParam<bool> {};
INSTANTIATE_TEST_SUITE_P(Bounds, BothVariants, testing::Bool(),
                         [](const auto& test) { return test.param ? "Divisible" : "Whole"; });

TEST_P(BothVariants, ExactProvesTheOptimumThatEnumerationFinds) {
  const bool divisible = GetParam();
  for (unsigned seed = 0; seed < 2500; ++seed) {
    const Instance instance = brute::awkward_instance(seed);
    const double optimum = brute::optimum(instance, divisible);
    const Result result = solve(instance, {.divisible = divisible, .threads = 1});
    ASSERT_LE(result.lower_bound.value(), optimum * kUlps) << seed;
    ASSERT_LE(result.continuous_bound.value(), result.lower_bound.value()) << seed;
    ASSERT_EQ(result.status, Status::optimal) << seed;
    ASSERT_NEAR(brute::makespan(instance, result.assignment, result.units), optimum, 1e-9 * optimum) << seed;
    ASSERT_LE(result.lemma1, result.makespan) << seed;
    const CheckResult checked = check(instance, {result.assignment, result.units},
                                      {.divisible = divisible, .certificate = result.certificate});
    ASSERT_TRUE(checked.feasible) << seed;
    ASSERT_EQ(checked.certificate, Verification::verified) << seed;
  }
}

// With the optimum in hand a wrong proof could go unseen, so here the tree starts without any schedule.
TEST_P(BothVariants, TheTreeAloneNeverCutsOffTheOptimum) {
  const Deadline never;
  for (unsigned seed = 10'000; seed < 11'500; ++seed) {
    const Instance instance = brute::awkward_instance(seed, 20'000);
    const double optimum = brute::optimum(instance, GetParam());
    if (optimum == 0) continue;
    const Problem problem(instance, GetParam());
    Budget budget(never, kInfinity);
    const double target = optimum * (seed % 2 == 0 ? kUlps : 1.05);
    BranchAndPrice tree(problem, target, {prices_of(problem, root_guide(problem, budget)), 0, {}});
    Solution best;
    while (tree.plan(target, 1) > 0) {
      tree.walk(0, budget);
      TreeCounts counts;
      tree.collect(best, counts);
    }
    ASSERT_NEAR(best.makespan, optimum, 1e-9 * optimum) << seed;
  }
}

TEST_P(BothVariants, NoPricesRuleOutTheOptimumAndTheCheckerAgrees) {
  const Deadline never;
  for (unsigned seed = 20'000; seed < 21'000; ++seed) {
    const Instance instance = brute::awkward_instance(seed);
    const double optimum = brute::optimum(instance, GetParam()) * kUlps;
    if (optimum == 0) continue;
    const Problem problem(instance, GetParam());
    Budget budget(never, kInfinity);
    const Guide root = root_guide(problem, budget);
    ASSERT_LE(continuous_bound(instance, kBoundTolerance).proof.target,
              brute::optimum(instance, true) * kUlps)
        << seed;
    LagrangianDual dual(problem, nullptr, {prices_of(problem, root), 0, {}});
    ASSERT_NE(dual.refute(optimum, 40, 1000, budget), Verdict::refuted) << seed;
    Certificate forged{GetParam(), optimum, dual.prices().tasks, dual.prices().unit};
    for (double& price : forged.task_prices) price = std::max(price, 0.0);
    const CheckResult checked =
        check(instance, {std::vector<int>(instance.tasks())}, {.certificate = forged, .effort = 1e-4});
    ASSERT_NE(checked.certificate, Verification::verified) << seed;
  }
}

TEST_P(BothVariants, ScalingAndPermutingChangeNothing) {
  for (int number = 0; number < 6; ++number) {
    const Instance instance = generate({.tasks = 14, .machines = 3, .number = number});
    const Result base = solve(instance, {.divisible = GetParam()});
    for (const double scale : {1e-9, 1.0, 1e9}) {
      InstanceData data{14, 3};
      for (int j = 0; j < 42; ++j) {
        data.a.push_back(scale * instance.a(j / 3 * 5 % 14, (j + 1) % 3));
        data.b.push_back(scale * instance.b(j / 3 * 5 % 14, (j + 1) % 3));
      }
      const Result other = solve({data, instance.units()}, {.divisible = GetParam()});
      EXPECT_NEAR(other.lower_bound.value() / scale, base.makespan, 2e-9 * base.makespan);
      EXPECT_NEAR(other.continuous_bound.value() / scale, base.continuous_bound.value(),
                  kBoundTolerance * base.makespan);
    }
  }
}

TEST(Bounds, TheGridsOptimaAreProvedAndCertified) {
  for (const auto& [tasks, machines] : {std::pair{30, 10}, {60, 4}, {120, 2}, {90, 8}}) {
    const Instance instance = generate({.tasks = tasks, .machines = machines});
    const Result result = solve(instance, {.certify = true});
    EXPECT_EQ(result.status, Status::optimal);
    EXPECT_LT(result.gap_to_continuous.value(), tasks < 60 ? 0.15 : 0.025);
    Certificate certificate = result.certificate.value();
    EXPECT_GT(certificate.target, 0.99 * result.makespan);
    EXPECT_EQ(check(instance, {result.assignment}, {.certificate = certificate}).certificate,
              Verification::verified);
    EXPECT_EQ(check(instance, {result.assignment}, {.certificate = certificate, .effort = 1e-9}).certificate,
              Verification::undecided);
    EXPECT_EQ(check(instance.with_units(1000), {result.assignment}, {.certificate = certificate}).certificate,
              Verification::rejected);
    certificate.target = 1.001 * result.makespan;
    EXPECT_EQ(check(instance, {result.assignment}, {.certificate = certificate}).certificate,
              Verification::rejected);
  }
}

TEST(Bounds, AFullTreeEndsInAValidResult) {
  const Instance instance = generate({.tasks = 40, .machines = 5, .family = "task-correlated"});
  const SolveOptions options{.effort = 0.3};
  Session cramped(instance, options, {.tree_memory = 100});
  cramped.search_and_prove();
  EXPECT_LE(cramped.bounds().lower.value(), solve(instance, options).makespan * kUlps);
  EXPECT_NEAR(brute::makespan(instance, cramped.best().assignment, cramped.best().units),
              cramped.best().makespan, 1e-9);

  const Problem problem(instance, false);
  const Deadline never;
  Budget budget(never, kInfinity);
  BranchAndPrice tree(problem, 2 * cramped.best().makespan, {{std::vector<double>(40, 1), 0}, 0, {}}, 100);
  tree.plan(kInfinity, 1);
  tree.walk(0, budget);
  Solution best;
  TreeCounts counts;
  tree.collect(best, counts);
  EXPECT_TRUE(tree.overflowed());
  EXPECT_FALSE(tree.closed());
}

TEST(Prover, LeavesNoWideRoundWaitingForOneTask) {
  constexpr int kWidth = 256;
  constexpr Work kSlice = 1e4;
  const Instance instance = generate({.tasks = 60, .machines = 6, .family = "task-correlated"});
  const Problem problem(instance, false);
  const Deadline never;
  const Proof start = continuous_bound(instance, kBoundTolerance).proof;
  Prover prover(problem, start, start.prices, 1);
  Solution best;
  std::size_t most_tasks = 0;
  for (int round = 0; round < 1000 && most_tasks < 2; ++round) {
    const std::vector<Work> quotas = prover.plan(1.05 * start.target, kWidth, kSlice);
    most_tasks = std::max(most_tasks, quotas.size());
    for (int task = 0; task < std::ssize(quotas); ++task) {
      ASSERT_LE(quotas[task], instance.machines() * kSlice) << round;
      Budget budget(never, quotas[task]);
      prover.work(task, budget);
    }
    prover.collect(best);
  }
  EXPECT_GE(most_tasks, 2) << "no tree was reached";
}

TEST(Bounds, ThoseOfManyTasksAreCertified) {
  for (const char* family : {"paper", "uniform", "machine-correlated"}) {
    const Instance instance = generate({.tasks = 3000, .machines = 24, .family = family});
    const Result result = solve(instance, {.method = "greedy", .bound = Bound::continuous});
    const Certificate certificate = result.certificate.value();
    EXPECT_EQ(check(instance, {result.assignment}, {.certificate = certificate}).certificate,
              Verification::verified)
        << family;
  }
}

// Equal units are a saddle point here, about 2% above the optimum, and their prices bound badly too.
TEST(Bounds, IdenticalMachinesGetUnequalUnitsAndACloseBound) {
  const Instance instance = generate({.tasks = 2000, .machines = 20, .family = "identical"});
  const Result result = solve(instance, {.effort = 0.02});
  EXPECT_LT(result.gap_to_continuous.value(), 0.005);
  EXPECT_EQ(check(instance, {result.assignment}, {.certificate = result.certificate}).certificate,
            Verification::verified);
}

}  // namespace
}  // namespace evenspan
