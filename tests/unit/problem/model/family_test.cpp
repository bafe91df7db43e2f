// The families of random instances.
#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>

#include "evenspan/evenspan.hpp"

namespace evenspan {
namespace {

TEST(Families, DrawWhatTheyPromiseWhateverTheUnits) {
  const auto draw = [](const char* family, std::int64_t units) {
    return generate({.tasks = 200, .machines = 5, .units = units, .family = family});
  };
  for (const char* family : {"paper", "uniform", "identical", "task-correlated", "machine-correlated"}) {
    EXPECT_TRUE(std::ranges::equal(draw(family, 5).a(), draw(family, 999).a()));
    EXPECT_FALSE(std::ranges::equal(draw(family, 5).a(), draw(family, 5).b()));
  }
  const Instance identical = draw("identical", 5);
  const Instance uniform = draw("uniform", 5);
  const Instance by_task = draw("task-correlated", 5);
  const Instance by_machine = draw("machine-correlated", 5);
  for (int i = 0; i < 200; ++i) {
    EXPECT_EQ(identical.b(i, 0), identical.b(i, 4));
    EXPECT_TRUE(uniform.a(i, 2) >= 1 && uniform.a(i, 2) <= 60 &&
                uniform.a(i, 2) != std::floor(uniform.a(i, 2)));
    EXPECT_LE(std::abs(by_task.a(i, 0) - by_task.a(i, 3)), 19);
    EXPECT_LE(std::abs(by_machine.a(i, 1) - by_machine.a(0, 1)), 19);
  }
  EXPECT_EQ(std::ranges::max(generate({.tasks = 99, .machines = 3, .a_range = "10:20:5"}).a()), 20);
}

}  // namespace
}  // namespace evenspan
