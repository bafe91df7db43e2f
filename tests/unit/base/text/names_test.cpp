// Numbering names.
#include <gtest/gtest.h>

#include <algorithm>

#include <numeric>
#include <random>

#include "base/text/names.hpp"

namespace evenspan {
namespace {

TEST(Names, AreNumberedByFirstAppearanceInAnyOrder) {
  std::mt19937 bits(3);
  NameIndex index;
  std::vector<std::string> plain;
  for (int row = 0; row < 20'000; ++row) {
    const std::string name =
        std::to_string(row % 3000 < 1000 ? bits() % 500 : row / (1 + row / 10'000) % 700);
    const auto expected = std::ranges::find(plain, name) - plain.begin();
    if (expected == std::ssize(plain)) plain.push_back(name);
    ASSERT_EQ(index.add(name), expected);
  }
  EXPECT_EQ(index.names(), plain);
}

}  // namespace
}  // namespace evenspan
