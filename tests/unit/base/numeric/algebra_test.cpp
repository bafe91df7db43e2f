// Transposition and the simplex method.
#include <gtest/gtest.h>

#include <cmath>
#include <numeric>
#include <random>

#include "base/numeric/simplex.hpp"
#include "base/numeric/transpose.hpp"

namespace evenspan {
namespace {

// Each machine's planted tasks fill it exactly, and every other pair is about as fast, so rounding cannot
// find them.
TEST(Transpose, MovesEachValueToItsMirrorPlace) {
  for (const std::size_t rows : {1, 2, 7, 70}) {
    for (const std::size_t columns : {1, 5, 64, 65, 128, 450}) {
      std::vector<double> values(rows * columns);
      std::iota(values.begin(), values.end(), 0);
      transpose(values, rows);
      for (std::size_t at = 0; at < values.size(); ++at) {
        const std::size_t source = at % rows * columns + at / rows;
        ASSERT_EQ(values[at], source) << rows << " " << columns;
      }
    }
  }
}

// A feasible solution and feasible duals of the same value prove each other optimal.
TEST(Simplex, EndsWithAProofOfOptimalityAsColumnsAndCostsChange) {
  const Deadline never;
  Budget budget(never, HUGE_VAL);
  for (unsigned seed = 0; seed < 200; ++seed) {
    std::mt19937 bits(seed);
    const int rows = 2 + static_cast<int>(bits() % 25);
    std::vector<double> sides(rows);
    for (double& side : sides) side = static_cast<double>(bits() % 4);
    Simplex simplex(sides);
    std::vector<std::vector<Simplex::Entry>> columns;
    std::vector<double> costs(rows);
    columns.reserve(rows);
    for (int row = 0; row < rows; ++row) columns.push_back({{row, 1}});
    for (int round = 0; round < 60; ++round) {
      auto& entries = columns.emplace_back();
      for (int j = 0; j < 4; ++j)
        entries.push_back({static_cast<int>(bits() % rows), static_cast<double>(1 + bits() % 3)});
      simplex.add(costs.emplace_back(0), entries);
      const auto changed = static_cast<int>(bits() % costs.size());
      simplex.set_cost(changed, costs[changed] = static_cast<double>(bits() % 20) - 10);
      simplex.solve(budget);
      std::vector<double> left = sides;
      double gap = 0;
      for (int row = 0; row < rows; ++row) gap -= sides[row] * simplex.dual(row);
      for (int j = 0; j < simplex.columns(); ++j) {
        double reduced = costs[j];
        for (const auto [row, value] : columns[j]) {
          left[row] -= value * simplex.value(j);
          reduced -= value * simplex.dual(row);
        }
        ASSERT_GT(std::min(reduced, simplex.value(j)), -1e-7) << seed;
        gap += costs[j] * simplex.value(j);
      }
      ASSERT_NEAR(gap, 0, 1e-6) << seed;
      for (const double rest : left) ASSERT_NEAR(rest, 0, 1e-7) << seed;
    }
  }
}

}  // namespace
}  // namespace evenspan
