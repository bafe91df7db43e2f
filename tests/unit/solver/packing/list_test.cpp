// Lists of durations, against enumeration and planted packings.
#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "brute_force.hpp"
#include "solver/packing/list_search.hpp"
#include "solver/packing/longest_first.hpp"
#include "solver/packing/rounded_sizes.hpp"

namespace evenspan {
namespace {

/// By turns: few small sizes, long tasks beside short ones, reals, and machines of several speeds.
Instance tiny_list(unsigned seed) {
  std::mt19937_64 bits(seed);
  const int m = 2 + static_cast<int>(bits() % 2);
  InstanceData data{.tasks = 3 + static_cast<int>(bits() % 5), .machines = 1};
  for (int i = 0; i < data.tasks; ++i) {
    const auto draw = static_cast<double>(bits() % 60);
    data.a.push_back(seed % 4 == 0   ? 2 * std::fmod(draw, 4) + (i == 0 ? 1 : 0)
                     : seed % 4 == 2 ? draw / 7
                                     : draw + (i < 2 ? 60 : 0));
  }
  if (seed % 4 < 3) data.copies = {m};
  for (int k = 0; k < m && data.copies.empty(); ++k)
    data.speeds.push_back(0.5 * static_cast<double>(1 + bits() % 4));
  return {std::move(data), m};
}

TEST(Lists, AreSolvedToTheOptimumThatEnumerationFindsAndTheCheckerAgrees) {
  for (unsigned seed = 0; seed < 300; ++seed) {
    SCOPED_TRACE(seed);
    const Instance instance = tiny_list(seed);
    const double optimum = brute::optimum(instance, false);
    const Result result = solve(instance, {.certify = true, .threads = 1});
    ASSERT_NEAR(brute::makespan(instance, result.assignment, result.units), optimum, 1e-9 * optimum);
    ASSERT_EQ(result.status, Status::optimal);
    const CheckResult checked =
        check(instance, {result.assignment, result.units}, {.certificate = result.certificate});
    ASSERT_EQ(checked.certificate, Verification::verified) << checked.certificate_note;
    ASSERT_EQ(checked.status, Status::optimal);
    ASSERT_NEAR(solve(instance, {.method = "search", .bound = Bound::none, .effort = 0.3}).makespan, optimum,
                1e-9 * optimum);
  }
}

TEST(RoundedSizes, NeverRuleOutTheOptimumAndOftenPassTheMeanLoad) {
  int raised = 0;
  for (unsigned seed = 0; seed < 2000; seed += 1 + 2 * (seed % 2)) {
    const Instance instance = tiny_list(seed);
    const DurationList list = DurationList::of(instance).value_or(DurationList{});
    const double plain =
        std::max(std::ranges::max(list.durations),
                 std::accumulate(list.durations.begin(), list.durations.end(), 0.0) / instance.machines());
    const Deadline never;
    Budget budget(never, seed % 8 == 0 ? 1000 : kInfinity);
    const Proof proof =
        rounded_size_proof(list, Lattice(instance, false), {just_below(plain), {}}, 3 * plain, budget);
    if (proof.prices.tasks.empty()) continue;
    ++raised;
    ASSERT_LT(proof.target, brute::optimum(instance, false)) << seed;
    const CheckOptions options{.certificate = Certificate{false, proof.target, proof.prices.tasks}};
    ASSERT_EQ(check(instance, {std::vector<int>(instance.tasks())}, options).certificate,
              Verification::verified)
        << seed;
  }
  EXPECT_GT(raised, 50);
}

TEST(LongestFirst, PacksWhatLptMissesOnManyMachines) {
  // Two machines hold 3 + 3 and 2 + 2 + 2, where LPT ends at 7.
  DurationList list{{}, std::vector<double>(5000, 1)};
  for (int pair = 0; pair < 2500; ++pair) list.durations.insert(list.durations.end(), {2, 3, 2, 3, 2});
  const std::vector<int> assignment = longest_first(list, 6, Deadline());
  std::vector<double> loads(list.speeds.size());
  for (std::size_t i = 0; i < list.durations.size(); ++i) loads.at(assignment.at(i)) += list.durations[i];
  EXPECT_EQ(std::ranges::max(loads), 6);
}

TEST(Packer, FindsAPlantedPackingOfThreeTasksToAMachine) {
  constexpr int kMachines = 200;
  std::mt19937_64 bits(1);
  DurationList list{{}, std::vector<double>(kMachines, 1)};
  for (int k = 0; k < kMachines; ++k) {
    const auto [low, high] =
        std::minmax({static_cast<double>(bits() % 1000), static_cast<double>(bits() % 1000)});
    list.durations.insert(list.durations.end(), {low, high - low, 1000 - high});
  }
  const Deadline never;
  Budget budget(never, 2e9);
  const std::vector<int> assignment =
      Packer(list, longest_first(list, 1000, never), 1001, 1, budget).run(1001, budget);
  ASSERT_EQ(assignment.size(), list.durations.size());
  std::vector<double> loads(kMachines);
  for (std::size_t i = 0; i < assignment.size(); ++i) loads.at(assignment[i]) += list.durations[i];
  EXPECT_LE(std::ranges::max(loads), 1001);
}

}  // namespace
}  // namespace evenspan
