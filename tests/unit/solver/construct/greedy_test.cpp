// The greedy construction.
#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "solver/construct/greedy.hpp"

namespace evenspan {
namespace {

TEST(Greedy, TakesLongTasksFirstAndWeighsWasteAgainstBalance) {
  EXPECT_EQ(greedy_assignment({{5, 2, {1, 1, 4, 4, 1, 1, 1, 1, 1, 1}}, 2}), std::vector({1, 0, 1, 1, 1}));
  // With tasks still to come, the second goes to the busy fast machine. The last goes where it ends first.
  EXPECT_EQ(greedy_assignment({{4, 2, {4, 40, 3, 6, 2, 20, 1, 9}}, 2}), std::vector({0, 0, 0, 1}));
  // Times are those under the equal split: 1 + 20 / 5 against 6.
  EXPECT_EQ(greedy_assignment({{1, 2, {6, 1}, {0, 20}}, 10}), std::vector({1}));
  const std::vector<int> late =
      greedy_assignment(generate({.tasks = 5000, .machines = 4}), Deadline(0.0, {}));
  EXPECT_EQ(std::ranges::count(late, 3), 1250);
}

}  // namespace
}  // namespace evenspan
