// Means and tests against values that are worked out by hand.
#include <gtest/gtest.h>

#include "study/summary/statistics.hpp"

namespace evenspan {
namespace {

TEST(Moments, MergeAsIfAllWereAddedAndLoseNoDigitsToTheirSize) {
  Moments first;
  Moments second;
  for (const double value : {1.0, 2.0, double{NAN}}) first.add(1e12 + value);
  for (const double value : {3.0, 6.0}) second.add(1e12 + value);
  first.merge(second);
  EXPECT_EQ(first.count(), 4);
  EXPECT_EQ(first.mean(), 1e12 + 3);
  EXPECT_NEAR(first.squared_error(), 14.0 / 3 / 4, 1e-12);
}

TEST(Statistics, GiveTheExactSignTestAndHolmsCorrection) {
  EXPECT_NEAR(sign_test({9, 1}), 2 * 11.0 / 1024, 1e-12);
  EXPECT_NEAR(student_quantile(1), 12.7062047, 1e-6);
  EXPECT_EQ(holm({0.25, std::nullopt, 0.0625, 0.1875}),
            (std::vector<std::optional<double>>{0.375, std::nullopt, 0.1875, 0.375}));
}

}  // namespace
}  // namespace evenspan
