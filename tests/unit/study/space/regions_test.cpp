// Regions of the space of features.
#include <gtest/gtest.h>

#include <random>

#include "study/space/regions.hpp"

namespace evenspan {
namespace {

std::vector<Specimen> random_specimens() {
  std::mt19937 random(1);  // NOLINT(cert-*)
  std::vector<Specimen> specimens(2000);
  for (std::size_t j = 0; j < specimens.size(); ++j) {
    for (double& feature : specimens[j].features) feature = static_cast<double>(random() % 1000) / 1000;
    specimens[j].lot = j;
    specimens[j].held_out = j % 2 == 1;
  }
  return specimens;
}

TEST(Regions, FindAPlantedThresholdAndNoneInNoise) {
  const std::vector<Specimen> specimens = random_specimens();
  const Region region = find_region(specimens, [](const Specimen& one) { return one.features[2] > 0.7; });
  ASSERT_EQ(region.conditions.size(), 1);
  EXPECT_TRUE(region.conditions[0].feature == 2 && region.conditions[0].above);
  EXPECT_NEAR(region.conditions[0].threshold, 0.7, 0.05);
  const auto unrelated = [](const Specimen& one) { return std::llround(one.features[0] * 1000) % 2 == 0; };
  EXPECT_TRUE(find_region(specimens, unrelated).conditions.empty());
}

}  // namespace
}  // namespace evenspan
