#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <mutex>
#include <set>

#include "evenspan/evenspan.hpp"

namespace evenspan {
namespace {

TEST(CustomFamily, DrawsEachInstanceFromItsOwnSeedAndResumesAfterAFailure) {
  const std::string folder = testing::TempDir() + "evenspan-custom-family-" + std::to_string(getpid());
  std::mutex lock;
  std::set<std::uint64_t> seeds;
  int extra_tasks = 1;
  StudyOptions options{.out = folder, .tasks = {4}, .machines = {2}, .instances = 6, .methods = {"exact"}};
  options.custom_families = {
      {"sevens", [&](int tasks, int machines, std::uint64_t seed) {
         const std::lock_guard guard(lock);
         seeds.insert(seed);
         tasks += extra_tasks;
         return InstanceData{tasks, machines, std::vector(1UL * tasks * machines, 7.0)};
       }}};
  EXPECT_THROW(study(options), std::runtime_error);
  extra_tasks = 0;
  const StudyResult result = study(options);
  EXPECT_EQ(result.done, 6);
  EXPECT_EQ(seeds.size(), 6U);
  std::ifstream rows(result.results);
  int found = 0;
  for (std::string row; std::getline(rows, row);)
    found += row.find(",sevens,") != std::string::npos && row.find(",14,") != std::string::npos ? 1 : 0;
  EXPECT_EQ(found, 6);
  EXPECT_EQ(report(folder).done, 6);
  options.custom_families[0].name = "gamma";
  EXPECT_THROW(study(options), InputError);
  std::filesystem::remove_all(folder);
}

}  // namespace
}  // namespace evenspan
