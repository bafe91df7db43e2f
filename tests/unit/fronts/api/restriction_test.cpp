// Barred pairs and limits on units, in every method, bound and certificate.
#include <gtest/gtest.h>

#include <numeric>

#include "brute_force.hpp"

namespace evenspan {
namespace {

void expect_allowed(const Instance& instance, const std::vector<double>& units, bool divisible) {
  EXPECT_LE(std::accumulate(units.begin(), units.end(), 0.0),
            static_cast<double>(instance.units()) * (1 + 1e-15));
  for (int k = 0; k < instance.machines(); ++k) {
    EXPECT_GE(units.at(k), brute::least_units(instance, k, divisible));
    EXPECT_LE(units.at(k), brute::most_units(instance, k));
    EXPECT_TRUE(divisible || units[k] == std::floor(units[k]));
  }
}

TEST(Restrictions, BindEveryMethodAndItsSplit) {
  for (unsigned seed = 0; seed < 1500 && !HasFailure(); ++seed) {
    const Instance instance = brute::restricted_instance(seed, 1e9);
    for (const std::string method :
         {"paper", "lpt", "greedy", "paper+split", "mct", "min-min", "max-min", "sufferage"}) {
      for (const bool divisible : {false, true}) {
        SCOPED_TRACE(testing::Message() << seed << " " << method << " " << divisible);
        const Result result =
            solve(instance, {.method = method, .divisible = divisible, .bound = Bound::none});
        expect_allowed(instance, result.units, divisible);
        ASSERT_LT(result.makespan, 1e30);
        EXPECT_NEAR(result.makespan, brute::makespan(instance, result.assignment, result.units),
                    1e-14 * result.makespan);
        EXPECT_NEAR(result.lemma1, brute::best_time(instance, result.assignment, true),
                    1e-13 * result.lemma1);
        if (method == "paper" || method == "lpt") continue;
        EXPECT_NEAR(result.makespan, brute::best_time(instance, result.assignment, divisible),
                    1e-13 * result.makespan);
      }
    }
  }
}

TEST(Restrictions, LeaveOptimaThatBruteForceAndTheCheckerConfirm) {
  int unproved = 0;
  int wide = 0;
  for (unsigned seed = 0; seed < 2000 && !HasFailure(); ++seed) {
    const Instance instance = brute::restricted_instance(seed);
    // Times that span nine orders of magnitude, as a and b / u then do, may miss the tolerance.
    const bool far_apart = seed % 7 == 5 || instance.units() > 1000;
    for (const bool divisible : {false, true}) {
      SCOPED_TRACE(testing::Message() << seed << " " << divisible);
      const double optimum = brute::optimum(instance, divisible);
      const Result result = solve(instance, {.divisible = divisible, .certify = true, .threads = 1});
      expect_allowed(instance, result.units, divisible);
      EXPECT_NEAR(result.makespan, brute::makespan(instance, result.assignment, result.units),
                  1e-14 * optimum);
      EXPECT_LE(result.lower_bound.value_or(INFINITY), optimum * (1 + 1e-14));
      EXPECT_LE(result.continuous_bound.value_or(INFINITY), optimum * (1 + 1e-14));
      unproved += result.status == Status::optimal ? 0 : 1;
      wide += result.continuous_upper.value_or(INFINITY) >
                          result.continuous_bound.value_or(0) * (1 + kBoundTolerance) &&
                      !far_apart
                  ? 1
                  : 0;
      const CheckResult checked =
          check(instance, {result.assignment, result.units},
                {.divisible = divisible, .certificate = result.certificate, .threads = 1});
      EXPECT_EQ(checked.certificate, Verification::verified) << checked.certificate_note;
      EXPECT_EQ(checked.status, result.status);
    }
  }
  EXPECT_EQ(unproved, 0);
  EXPECT_EQ(wide, 0);
}

TEST(Restrictions, AProofThatRestsOnThemFailsWithoutThem) {
  int refused = 0;
  for (unsigned seed = 0; seed < 600; ++seed) {
    const Instance free = brute::awkward_instance(seed);
    const Result result = solve(brute::restricted_instance(seed), {.certify = true, .threads = 1});
    if (result.lower_bound <= brute::optimum(free, false) * (1 + 1e-9)) continue;
    const CheckResult checked =
        check(free, {result.assignment, {}}, {.certificate = result.certificate, .threads = 1});
    EXPECT_NE(checked.certificate, Verification::verified) << seed;
    ++refused;
  }
  EXPECT_GT(refused, 100);
}

TEST(Restrictions, ThatNeverBindLeaveThePapersResult) {
  for (int number = 0; number < 200; ++number) {
    const Instance free = generate({.tasks = 20, .machines = 4, .units = 400, .number = number});
    const Result plain = solve(free, {.method = "paper", .bound = Bound::none});
    const Result limited =
        solve(free.with_limits(400, {1}, {399}), {.method = "paper", .bound = Bound::none});
    EXPECT_EQ(limited.assignment, plain.assignment);
    EXPECT_EQ(limited.units, plain.units);
  }
}

TEST(Restrictions, ThePaperSkipsBarredMachines) {
  // L is 0, 1, 2, 3 and T_avg = 10. Task 0 opens machine 1, task 1 waits, and machine 0 passes over task 3.
  const Instance instance({4, 2, {kBarred, 8, kBarred, 6, 4, 4, kBarred, 2}}, 2);
  EXPECT_EQ(solve(instance, {.method = "paper"}).assignment, (std::vector{1, 1, 0, 1}));
}

TEST(Restrictions, NoBetaBeatsTheBest) {
  std::vector<double> betas(300);
  for (int step = 0; step < 300; ++step) betas[step] = 1.001 * std::pow(1.03, step);
  for (unsigned seed = 0; seed < 400; ++seed) {
    const Instance instance = brute::restricted_instance(seed, 1e9);
    const Ladder all = ladder(instance, {betas, 1});
    for (const LadderTrial& trial : all.trials) {
      ASSERT_LE(all.best_beta.makespan, brute::makespan(instance, all.assignment, trial.shares) * (1 + 1e-12))
          << seed;
      expect_allowed(instance, trial.units, false);
    }
  }
}

TEST(Restrictions, TheContinuousBoundConvergesUnderThem) {
  for (const char* family : {"paper", "identical", "task-correlated", "machine-correlated"}) {
    for (int number = 0; number < 24; ++number) {
      const std::vector<double> least =
          number % 2 == 0 ? std::vector<double>{} : std::vector<double>{0, 12, 9, 9, 20, 2};
      const std::vector<double> most = number % 3 == 0 ? std::vector<double>{}
                                       : number % 3 == 1
                                           ? std::vector<double>{3, 12, INFINITY, INFINITY, 21, 8}
                                           : std::vector<double>{20};
      const Instance instance = generate({.tasks = number < 18 ? 40 : 1000,
                                          .machines = 6,
                                          .family = family,
                                          .number = number,
                                          .barred = number % 4 * 0.25,
                                          .min_units = least,
                                          .max_units = most});
      const Result result = solve(instance, {.method = "greedy", .bound = Bound::continuous});
      const double lower = result.continuous_bound.value_or(0);
      EXPECT_LE(result.continuous_upper.value_or(INFINITY), lower * (1 + kBoundTolerance))
          << family << number;
      EXPECT_GE(result.continuous_upper, lower) << family << number;
    }
  }
}

TEST(Restrictions, TheSearchKeepsThemOnLargerInstances) {
  for (int number = 0; number < 12; ++number) {
    const bool divisible = number % 2 == 1;
    const Instance instance = generate({.tasks = 60,
                                        .machines = 6,
                                        .family = number % 3 == 0 ? "identical" : "paper",
                                        .number = number,
                                        .barred = 0.4,
                                        .min_units = {0, 15, 1, 1, 2, 2},
                                        .max_units = {3, 20, number < 6 ? 5 : INFINITY, 12, 9, 9}});
    const Result result = solve(instance, {.method = "search", .divisible = divisible, .effort = 0.3});
    expect_allowed(instance, result.units, divisible);
    EXPECT_NEAR(result.makespan, brute::makespan(instance, result.assignment, result.units), 1e-9);
    EXPECT_LT(result.gap, 0.03) << number;
  }
}

TEST(Restrictions, GenerateBarsTheGivenShareAndKeepsTheOtherTimes) {
  const Instance free = generate({.tasks = 50, .machines = 4});
  for (const auto& [share, count] : {std::pair{0.3, 60}, {0.75, 150}, {0.99, 150}}) {
    const Instance instance = generate({.tasks = 50, .machines = 4, .barred = share});
    EXPECT_EQ(std::ranges::count(instance.a(), kBarred), count);
    for (int i = 0; i < 50; ++i) {
      int open = 0;
      for (int k = 0; k < 4; ++k)
        open += instance.a(i, k) == free.a(i, k) && instance.b(i, k) == free.b(i, k) ? 1 : 0;
      EXPECT_GE(open, 1);
    }
  }
}

}  // namespace
}  // namespace evenspan
