// The log of finished work. tests/store has the store against a model, under faults of the disk.
#include <gtest/gtest.h>

#include <unistd.h>

#include "study/store/ahead.hpp"

namespace evenspan {
namespace {

TEST(AheadLog, GivesBackWholeRecordsOfItsOwnStudyAlone) {
  const std::filesystem::path folder =
      std::filesystem::path(testing::TempDir()) / ("ahead-" + std::to_string(getpid()));
  std::filesystem::create_directories(folder);
  Plan plan({.tasks = {3}, .machines = {2}, .methods = {"lpt"}});
  {
    AheadLog log(plan, folder);
    for (const int number : {4, 7}) log.add({{{number, 0}}, {1, {"row " + std::to_string(number) + "\n"}}});
  }
  std::filesystem::resize_file(folder / kAheadFile, std::filesystem::file_size(folder / kAheadFile) - 1);
  {
    AheadLog torn(plan, folder);
    EXPECT_FALSE(torn.find({3, 0}));
    EXPECT_EQ(torn.find({4, 0}).value_or(StoredInstance())[kRows], "row 4\n");
    EXPECT_FALSE(torn.find({7, 0}));
  }
  plan.options.seed = 2;
  EXPECT_FALSE(AheadLog(plan, folder).has_more());
  std::filesystem::remove_all(folder);
}

}  // namespace
}  // namespace evenspan
