// The beam, and the prices of moves.
#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "brute_force.hpp"
#include "solver/search/beam.hpp"
#include "solver/search/chain.hpp"

namespace evenspan {
namespace {

TEST(Beam, ComesWithinAStepOfAPlantedPerfectPacking) {
  constexpr int kMachines = 4;
  constexpr int kEach = 4;
  constexpr double kCapacity = 256;
  const Deadline never;
  for (unsigned seed = 0; seed < 20; ++seed) {
    std::mt19937 bits(seed);
    InstanceData data{kMachines * kEach, kMachines};
    double left = 0;
    for (int i = 0; i < data.tasks; ++i) {
      if (i % kEach == 0) left = kCapacity;
      const double time = i % kEach + 1 < kEach ? static_cast<double>(44 + bits() % 36) : left;
      left -= time;
      for (int k = 0; k < kMachines; ++k)
        data.a.push_back((time + (k == i / kEach ? 0 : static_cast<double>(bits() % 2))) / kCapacity);
    }
    const Problem problem(Instance(data, kMachines), false);
    Budget budget(never, kInfinity);
    const std::vector<int> assignment = beam_search(problem, find_guide(problem, 0.02, budget),
                                                    std::vector(kMachines, 1 / kCapacity), 2e7, seed, budget);
    EXPECT_LE(brute::makespan(problem.instance, assignment, std::vector(kMachines, 1.0)), 1 + 1 / kCapacity)
        << seed;
  }
}

TEST(Search, PricesEachMoveAsApplyingItTurnsOut) {
  const Problem problem(generate({.tasks = 20, .machines = 4}), false);
  const Deadline never;
  Budget budget(never, kInfinity);
  Chain chain(problem, find_guide(problem, 0.1, budget), with_best_split(problem, std::vector<int>(20)),
              kInfinity);
  chain.aim(100, 0.5);
  std::mt19937 bits(1);
  for (int step = 0; step < 2000; ++step) {
    const auto task = static_cast<int>(bits() % 20);
    const auto other = static_cast<int>(bits() % 20);
    const int from = chain.machine_of(task);
    const int to = (from + 1 + step % 3) % 4;
    Move move = chain.exchange(from, to, task, chain.machine_of(other) == to ? other : Move::kNone);
    if (step % 2 == 0) chain.rebalance(move, 0.5);
    const double expected = chain.energy() + chain.price(move);
    chain.apply(move);
    ASSERT_NEAR(chain.energy(), expected, 1e-9);
    double parallel = 0;
    for (int i = 0; i < 20; ++i) parallel += chain.machine_of(i) == to ? problem.instance.b(i, to) : 0;
    ASSERT_EQ(move.loads[1].b, parallel);
  }
  EXPECT_NEAR(chain.record(), brute::best_time(problem.instance, chain.best(), false), 1e-6);
}

}  // namespace
}  // namespace evenspan
