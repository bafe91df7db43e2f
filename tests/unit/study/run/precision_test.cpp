#include "study/run/precision.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace evenspan {
namespace {

/// The share of runs whose last interval holds the mean, which must be 1.
template <class Law>
double coverage(Law law, double precision) {
  constexpr int kRuns = 2000;
  std::mt19937_64 engine(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  int covered = 0;
  for (int run = 0; run < kRuns; ++run) {
    StoppingRule rule;
    Moments values;
    std::int64_t count = 0;
    do {
      for (const std::int64_t end = next_checkpoint(count); count < end; ++count) values.add(law(engine));
    } while (!rule.is_met({&values, 1}, precision));
    covered += std::abs(values.mean() - 1) <= values.margin().value_or(0) ? 1 : 0;
  }
  return 1.0 * covered / kRuns;
}

TEST(StoppingRule, LeavesIntervalsThatCoverAbout95Percent) {
  for (const double precision : {0.3, 0.15}) {
    EXPECT_NEAR(coverage(std::normal_distribution<>(1, 1), precision), 0.95, 0.02);
    EXPECT_NEAR(coverage(std::exponential_distribution<>(1), precision), 0.95, 0.03);
    EXPECT_NEAR(coverage(std::lognormal_distribution<>(-0.125, 0.5), precision / 2), 0.95, 0.03);
  }
}

TEST(StoppingRule, IsNotMetByOneNarrowInterval) {
  StoppingRule rule;
  std::vector<Moments> means(2);
  const auto add = [&](double value) {
    means[0].add(0);
    means[1].add(value);
  };
  for (int j = 0; j < 24; ++j) add(0);
  EXPECT_FALSE(rule.is_met(means, 0.1));
  add(9);
  EXPECT_FALSE(rule.is_met(means, 0.1));
  for (int j = 0; j < 999; ++j) add(0);
  EXPECT_FALSE(rule.is_met(means, 0.1));
  EXPECT_TRUE(rule.is_met(means, 0.1));
}

}  // namespace
}  // namespace evenspan
