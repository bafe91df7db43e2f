// Rows of results.csv.
#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "study/plan/row.hpp"

namespace evenspan {
namespace {

TEST(Rows, AreReadByTheirHeader) {
  const RowFormat format("error,later,makespan,tasks,gap");
  std::string text;
  format.append(text, {"7", "paper", "30", "2", "20"}, {.makespan = 15}, {.lower_bound = 12});
  format.append(text, {"8", "file", "", "", ""}, {.error = "a, b"}, {});
  EXPECT_EQ(format.header() + text, "error,later,makespan,tasks,gap\n,,15,30,0.25\n\"a, b\",,,,\n");
  std::string_view rows = text;
  const StoredRow first = format.take(rows);
  EXPECT_TRUE(first.makespan == 15 && first.tasks == "30" && std::isnan(first.lemma1));
  EXPECT_EQ(plain_text(format.take(rows).error), "a, b");
}

}  // namespace
}  // namespace evenspan
