// Least squares on measured times.
#include <gtest/gtest.h>

#include "files/fit/fit.hpp"

namespace evenspan {
namespace {

FitResult fitted(const std::string& rows) {
  return fit_timings(read_timings({{"timings.csv", "task,machine,units,time\n" + rows}}, {}), {});
}

TEST(Fit, RecoversExactTimesInAnyOrderOfTheRows) {
  for (const char* rows : {"x,m,1,42\nx,m,4,12\nx,m,8,7\n", "x,m,8,7\nx,m,1,42\nx,m,4,12\n"}) {
    const Instance instance = fitted(rows).instance;
    EXPECT_NEAR(instance.a(0, 0), 2, 1e-12);
    EXPECT_NEAR(instance.b(0, 0), 40, 1e-12);
  }
}

TEST(Fit, GivesNoNegativePartWhereMoreUnitsAreSlower) {
  const FitResult result = fitted("x,m,1,10\nx,m,2,14\n");
  EXPECT_EQ(result.instance.b(0, 0), 0);
  EXPECT_TRUE(result.instance.a(0, 0) > 10 && result.instance.a(0, 0) < 14 && result.pairs[0].constrained);
}

}  // namespace
}  // namespace evenspan
