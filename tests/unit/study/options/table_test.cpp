// The table of options.
#include <gtest/gtest.h>

#include <set>

#include "study/options/shared.hpp"

namespace evenspan {
namespace {

TEST(Options, HaveDistinctNamesAndHelp) {
  StudyOptions options;
  std::set<std::string> names;
  for (const Option& option : options_of(options))
    EXPECT_TRUE(names.insert(option.name).second && !option.help.empty()) << option.name;
}

TEST(Options, PassFromAStudyToTheCallsThatShareThem) {
  const StudyOptions study{.machines = {3}, .effort = 2, .seed = 9, .rows = "machines", .format = "etc"};
  const auto solving = shared_with<SolveOptions>(study);
  const auto reading = shared_with<ReadOptions>(study);
  EXPECT_TRUE(solving.effort == 2 && solving.seed == 9 && solving.bound == Bound::continuous);
  EXPECT_TRUE(reading.rows == "machines" && reading.format == "etc" && !reading.machines);
}

}  // namespace
}  // namespace evenspan
