// The words of a report's sentences.
#include <gtest/gtest.h>

#include "study/report/wording.hpp"

namespace evenspan {
namespace {

TEST(Wording, SaysAllOnlyOfAWhole) {
  EXPECT_EQ(share_text(1), "100%");
  EXPECT_EQ(share_text(0.99999), "over 99.9%");
  EXPECT_EQ(percent_text(1.6425), "164%");
}

TEST(Wording, CountsAndLists) {
  EXPECT_EQ(counted(1, "cell") + ", " + counted(2, "cell"), "1 cell, 2 cells");
  EXPECT_EQ(listed({"a"}) + "; " + listed({"a", "b", "c"}, "or"), "a; a, b or c");
}

}  // namespace
}  // namespace evenspan
