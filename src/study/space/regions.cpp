#include "study/space/regions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/dynamic_bitset.hpp>
#include <cmath>
#include <set>
#include <utility>

#include "base/system/parallel.hpp"
#include "base/text/ranges.hpp"

namespace evenspan {
namespace {

struct RegionTuning {
  std::size_t quantiles = 16;
  double least_part = 0.05;     ///< Of the instances, in a region.
  double least_instances = 10;  ///< The same as a count.
  double second_gain = 1.05;    ///< A second condition must raise the score by this factor.
  double least_deviations = 3;  ///< By which the held-out shares must differ.
};
constexpr RegionTuning kRegion;

using Members = boost::dynamic_bitset<>;

struct Subgroup {
  Condition condition;
  Members members;
};

std::vector<Subgroup> subgroups_by(std::size_t feature, const std::vector<const Specimen*>& specimens) {
  std::vector<double> values;
  values.reserve(specimens.size());
  for (const Specimen* one : specimens) values.push_back(one->features[feature]);
  std::vector<double> sorted = values;
  std::erase_if(sorted, [](double value) { return std::isnan(value); });
  std::ranges::sort(sorted);
  std::set<double> thresholds;
  for (std::size_t step = 1; step < kRegion.quantiles && !sorted.empty(); ++step)
    thresholds.insert(round_figure(sorted[step * sorted.size() / kRegion.quantiles]));
  std::vector<Subgroup> subgroups;
  for (const double threshold : thresholds)
    subgroups.insert(subgroups.end(), {{{feature, true, threshold}, {}}, {{feature, false, threshold}, {}}});
  parallel_for(subgroups.size(), 4.0 * static_cast<double>(values.size()), [&](std::size_t j) {
    for (const double value : values) subgroups[j].members.push_back(subgroups[j].condition.holds_for(value));
  });
  return subgroups;
}

std::vector<Condition> best_conditions(const std::vector<const Specimen*>& specimens, const Members& hits) {
  const auto count = static_cast<double>(specimens.size());
  std::array<std::vector<Subgroup>, kFeatures.size()> by_feature;
  parallel_for(by_feature.size(), 100 * count,
               [&](std::size_t feature) { by_feature[feature] = subgroups_by(feature, specimens); });
  std::vector<Subgroup> all;
  for (std::vector<Subgroup>& own : by_feature) std::ranges::move(own, std::back_inserter(all));

  struct Scored {
    double score = 0;
    std::vector<Condition> conditions;
  };
  const double overall = static_cast<double>(hits.count()) / count;
  std::vector<Scored> best(all.size() + 1);  // By the first condition.
  parallel_for(all.size(), 10 * count, [&](std::size_t first) {
    Members both;
    for (std::size_t second = first; second < all.size(); ++second) {
      (both = all[first].members) &= all[second].members;
      const auto inside = static_cast<double>(both.count());
      if (inside < std::max(kRegion.least_instances, kRegion.least_part * count)) continue;
      const double share = static_cast<double>((both &= hits).count()) / inside;
      const double score =
          std::sqrt(inside) * (share - overall) / (first == second ? 1 : kRegion.second_gain);
      if (score <= best[first].score) continue;
      best[first] = {score, {all[first].condition, all[second].condition}};
      if (first == second) best[first].conditions.pop_back();
    }
  });
  return std::ranges::max_element(best, {}, &Scored::score)->conditions;
}

}  // namespace

double round_figure(double value) {
  return parse_number(fmt::format("{:.1e}", value), "a threshold") + 0.0;
}

Region find_region(std::span<const Specimen> specimens, const Property& holds) {
  Region region;
  std::vector<const Specimen*> seen;
  Members hits;
  for (const Specimen& one : specimens) {
    const std::optional<bool> hit = holds(one);
    if (!hit) continue;
    region.all = {region.all.instances + 1, region.all.hits + (*hit ? 1 : 0)};
    if (one.held_out) continue;
    seen.push_back(&one);
    hits.push_back(*hit);
  }
  if (!seen.empty()) region.conditions = best_conditions(seen, hits);

  double lots = 0;
  std::optional<std::uint64_t> last_lot;
  for (const Specimen& one : specimens) {
    const std::optional<bool> hit = holds(one);
    if (!hit || !one.held_out) continue;
    Tally& tally = std::ranges::all_of(region.conditions, [&](const Condition& own) { return own(one); })
                       ? region.inside
                       : region.outside;
    tally = {tally.instances + 1, tally.hits + (*hit ? 1 : 0)};
    lots += std::exchange(last_lot, one.lot) != one.lot ? 1 : 0;
  }
  // The two-proportion test, in which instances that share their times count as one.
  const double count = region.inside.instances + region.outside.instances;
  const double pooled = (region.inside.hits + region.outside.hits) / count;
  const double variance =
      pooled * (1 - pooled) * (1 / region.inside.instances + 1 / region.outside.instances) * count / lots;
  if (!(region.inside.share() - region.outside.share() > kRegion.least_deviations * std::sqrt(variance)))
    region.conditions.clear();
  return region;
}

}  // namespace evenspan
