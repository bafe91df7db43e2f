// A schedule as a chart.
#include <gtest/gtest.h>

#include "fronts/views/gantt.hpp"

namespace evenspan {
namespace {

TEST(Gantt, NamesEveryTaskAndMachineAsText) {
  const Instance instance({2, 2, {5, 9, 9, 5}, {}, {"<cut>", "weld"}, {"north", "a&b"}}, 2);
  const std::string svg = gantt_svg(instance, solve(instance));
  for (const char* name : {"&#60;cut&#62;", "weld", "north", "a&#38;b"})
    EXPECT_NE(svg.find(name), std::string::npos) << name;
  EXPECT_EQ(svg.find("<cut>"), std::string::npos);
}

}  // namespace
}  // namespace evenspan
