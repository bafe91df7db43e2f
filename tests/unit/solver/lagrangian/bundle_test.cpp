#include "solver/lagrangian/bundle.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace evenspan {
namespace {

constexpr int kBundleTasks = 400;

/// Columns in no order that share most of their tasks.
std::vector<WeightedColumn> similar_columns(std::size_t count, std::mt19937_64& bits) {
  std::vector<WeightedColumn> columns(count);
  for (auto& [column, weight] : columns) {
    for (int task = 0; task < kBundleTasks; ++task) {
      if (bits() % 8 < (task < kBundleTasks / 2 ? 7U : 1U)) column.tasks.push_back(task);
    }
    std::shuffle(column.tasks.begin(), column.tasks.end(), bits);
    column.units = static_cast<double>(5 + bits() % 4);
    weight = 1 / static_cast<double>(count);
  }
  return columns;
}

std::vector<double> cover(const Bundle& bundle) {
  std::vector<double> covered(kBundleTasks);
  for (const auto& [column, weight] : bundle.columns()) column.add_to(covered.data(), weight);
  return covered;
}

double plain_regret(const Bundle& bundle, const Prices& prices) {
  double regret = bundle.best(prices);
  for (const auto& [column, weight] : bundle.columns())
    regret -= weight * (column.sum(prices.tasks.data()) - prices.unit * column.units);
  return regret;
}

TEST(Bundles, MovePricesAgainstTheCover) {
  std::mt19937_64 bits(4);
  Bundle bundle(kBundleTasks, 6);
  bundle.add(similar_columns(1, bits)[0]);
  Prices prices{std::vector<double>(kBundleTasks, 1), 0.5};
  int moves = 0;
  for (int round = 0; round < 30; ++round) {
    bundle.age();
    bundle.add({similar_columns(1, bits)[0].column, 0});
    const Prices before = prices;
    const std::vector<double> old_cover = cover(bundle);
    const double regret = plain_regret(bundle, prices);
    EXPECT_NEAR(bundle.balance(prices, {0.5, 0.01}), regret, 1e-9);
    const std::vector<double> new_cover = cover(bundle);
    if (regret > 1e-9) {
      EXPECT_NE(new_cover, old_cover);
      ++moves;
    }
    for (int task = 0; task < kBundleTasks; ++task)
      ASSERT_NEAR(prices.tasks[task], before.tasks[task] - 0.5 * (new_cover[task] - old_cover[task]), 1e-9);
  }
  EXPECT_GT(moves, 15);
}

}  // namespace
}  // namespace evenspan
