// The solver's knapsack and the checker's, against a plain table.
#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "problem/model/rules.hpp"
#include "problem/verify/knapsack.hpp"
#include "solver/knapsack/knapsack.hpp"

namespace evenspan {
namespace {

/// A knapsack with whole weights, in the form of each solver, and its best profit by capacity.
struct TabledKnapsack {
  explicit TabledKnapsack(int room) : capacity(room), table(room + 1) {}

  void add(double own_profit, int own_weight) {
    profit.push_back(own_profit);
    weight.push_back(own_weight);
    ratio.push_back(own_weight <= capacity ? own_profit / std::max(1e-200, weight.back()) : 0);
    items.push_back({own_profit, weight.back()});
    for (int c = capacity; c >= own_weight; --c)
      table[c] = std::max(table[c], table[c - own_weight] + own_profit);
  }

  int capacity;
  std::vector<double> profit;
  std::vector<double> weight;
  std::vector<double> ratio;
  std::vector<plain::Item> items;
  std::vector<double> table;
};

TEST(Knapsacks, BothSolversMatchATable) {
  std::mt19937_64 bits(3);
  KnapsackSolver solver;
  for (int trial = 0; trial < 600; ++trial) {
    const int count = trial % 100 == 1 ? 3000 : 1 + static_cast<int>(bits() % 60);
    TabledKnapsack made(static_cast<int>(bits() % 700));
    for (int j = 0; j < count; ++j) {
      const auto own = static_cast<int>(bits() % 50);
      made.add(trial % 4 == 0   ? 1
               : trial % 4 == 1 ? own
                                : own + static_cast<double>(bits() % 1000) / (trial % 4 == 2 ? 900 : 20),
               own);
    }
    const auto& [capacity, profit, weight, ratio, items, table] = made;
    double steps = 1e9;
    const auto [found, upper] = plain::Knapsack(items, capacity).best(0, 0, steps);
    ASSERT_NEAR(found, table.back(), 1e-8) << trial;
    ASSERT_NEAR(upper, table.back(), 1e-7) << trial;
    ASSERT_GE(plain::Knapsack(items, capacity).by_counting(0, steps).upper, table.back() - 1e-9) << trial;
    for (const auto& [quantum, states] : {std::pair{0.0, 1'000'000}, {1.0, 4000}, {0.0, 3}}) {
      std::vector<int> chosen;
      const Packing packing = solver.pack({profit.data(), weight.data(), ratio.data(), count, 1.0 * capacity},
                                          {-1, 0, 1, quantum, states}, chosen);
      Load packed;
      for (const int j : chosen) packed = {packed.a + profit[j], packed.b + weight[j]};
      ASSERT_LE(packed.b, capacity) << trial;
      ASSERT_NEAR(packed.a, packing.profit, 1e-8) << trial;
      ASSERT_GE(packing.upper, table.back() - 1e-8) << trial;
      ASSERT_TRUE(states == 3 || count == 3000 || packing.profit > table.back() - 1e-8) << trial;
    }
  }
}

// Weights of 200 to 209 leave much of the last item's room unused, which the fractional bound fills.
TEST(Knapsacks, CountingItemsBoundsNearlyEqualWeightsClosely) {
  std::mt19937_64 bits(4);
  KnapsackSolver solver;
  double fractional_excess = 0;
  double excess = 0;
  double core_excess = 0;
  double checked_excess = 0;
  double shortfall = 0;
  double core_shortfall = 0;
  for (int trial = 0; trial < 200; ++trial) {
    const int count = 256 + static_cast<int>(bits() % 100);
    TabledKnapsack made(150 + static_cast<int>(bits() % 3000));
    for (int j = 0; j < count; ++j) {
      const int own = 200 + static_cast<int>(bits() % 10);
      made.add(own + (trial % 3 - 1) * 150 + static_cast<double>(bits() % 1000) / 500, own);
    }
    const auto& [capacity, profit, weight, ratio, items, table] = made;
    std::vector<int> chosen;
    const Knapsack knapsack{profit.data(), weight.data(), ratio.data(), count, 1.0 * capacity};
    const Packing by_core = solver.pack_by_core(knapsack, {-1, 0, 1, 0, 30}, chosen);
    core_excess += by_core.upper - table.back();
    core_shortfall += table.back() - by_core.profit;
    const Packing packing = solver.pack(knapsack, {-1, 0, 1, 0, 30}, chosen);
    Load packed;
    for (const int j : chosen) packed = {packed.a + profit[j], packed.b + weight[j]};
    ASSERT_LE(packed.b, capacity) << trial;
    ASSERT_NEAR(packed.a, packing.profit, 1e-8) << trial;
    ASSERT_GE(packing.upper, table.back() - 1e-9) << trial;
    double steps = 1e9;
    const plain::Knapsack checked(items, capacity);
    const auto [found, upper] = checked.by_counting(0, steps);
    ASSERT_LE(found, table.back() + 1e-6) << trial;
    ASSERT_GE(upper, table.back()) << trial;
    fractional_excess += checked.fractional() - table.back();
    excess += packing.upper - table.back();
    checked_excess += upper - table.back();
    shortfall += table.back() - packing.profit;
  }
  EXPECT_GT(core_excess, 0.5 * fractional_excess);
  EXPECT_LT(excess, 0.01 * fractional_excess);
  EXPECT_LT(checked_excess, 0.01 * fractional_excess);
  EXPECT_LT(shortfall, 0.7 * core_shortfall);
}

}  // namespace
}  // namespace evenspan
