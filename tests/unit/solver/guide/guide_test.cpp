// The guide against the linear relaxation that it stands for.
#include <gtest/gtest.h>

#include <numeric>

#include "evenspan/evenspan.hpp"
#include "solver/guide/guide.hpp"

namespace evenspan {
namespace {

// Without b, the continuous bound solves the same linear program by another method.
TEST(Guide, ReachesTheLinearRelaxationsValue) {
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    const Instance instance =
        generate({.tasks = 60, .machines = 2 + static_cast<int>(seed % 7), .seed = seed, .b_range = "0:0"});
    const Problem problem(instance, false);
    const Deadline never;
    Budget budget(never, kInfinity);
    const Guide guide = root_guide(problem, budget);
    double value = 0;
    for (int i = 0; i < instance.tasks(); ++i) {
      double least = kInfinity;
      for (int k = 0; k < instance.machines(); ++k)
        least = std::min(least, guide.rates[k] * instance.a(i, k));
      value += least;
    }
    EXPECT_NEAR(std::accumulate(guide.rates.begin(), guide.rates.end(), 0.0), 1, 1e-12);
    EXPECT_NEAR(guide.value, value, 1e-9 * value);
    const double upper = relax(instance, {.bound_tolerance = 1e-6}).continuous_upper;
    EXPECT_TRUE(value <= upper && value > upper * (1 - 1e-5)) << seed << ": " << value / upper - 1;
  }
}

}  // namespace
}  // namespace evenspan
