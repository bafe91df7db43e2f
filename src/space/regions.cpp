#include "space/regions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/dynamic_bitset.hpp>
#include <cmath>
#include <set>

#include "text/ranges.hpp"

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

std::vector<Condition> conditions_on(const std::vector<const Specimen*>& specimens) {
  std::vector<Condition> conditions;
  for (std::size_t feature = 0; feature < kFeatures.size(); ++feature) {
    std::vector<double> values;
    for (const Specimen* one : specimens) {
      if (!std::isnan(one->features[feature])) values.push_back(one->features[feature]);
    }
    std::ranges::sort(values);
    std::set<double> thresholds;
    for (std::size_t step = 1; step < kRegion.quantiles && !values.empty(); ++step)
      thresholds.insert(round_figure(values[step * values.size() / kRegion.quantiles]));
    for (const double threshold : thresholds)
      conditions.insert(conditions.end(), {{feature, true, threshold}, {feature, false, threshold}});
  }
  return conditions;
}

std::vector<Condition> best_conditions(const std::vector<const Specimen*>& specimens, const Members& hits) {
  const std::vector<Condition> conditions = conditions_on(specimens);
  std::vector<Members> members;
  for (const Condition& condition : conditions) {
    Members& own = members.emplace_back();
    for (const Specimen* one : specimens) own.push_back(condition(*one));
  }
  const auto count = static_cast<double>(specimens.size());
  const double overall = static_cast<double>(hits.count()) / count;
  std::vector<Condition> best;
  double best_score = 0;
  Members both;
  for (std::size_t first = 0; first < conditions.size(); ++first) {
    for (std::size_t second = first; second < conditions.size(); ++second) {
      (both = members[first]) &= members[second];
      const auto inside = static_cast<double>(both.count());
      if (inside < std::max(kRegion.least_instances, kRegion.least_part * count)) continue;
      const double share = static_cast<double>((both &= hits).count()) / inside;
      const double score =
          std::sqrt(inside) * (share - overall) / (first == second ? 1 : kRegion.second_gain);
      if (score <= best_score) continue;
      best_score = score;
      best = {conditions[first], conditions[second]};
      if (first == second) best.pop_back();
    }
  }
  return best;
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

  std::set<std::uint64_t> lots;
  for (const Specimen& one : specimens) {
    const std::optional<bool> hit = holds(one);
    if (!hit || !one.held_out) continue;
    Tally& tally = std::ranges::all_of(region.conditions, [&](const Condition& own) { return own(one); })
                       ? region.inside
                       : region.outside;
    tally = {tally.instances + 1, tally.hits + (*hit ? 1 : 0)};
    lots.insert(one.lot);
  }
  // The two-proportion test, in which instances that share their times count as one.
  const double count = region.inside.instances + region.outside.instances;
  const double pooled = (region.inside.hits + region.outside.hits) / count;
  const double variance = pooled * (1 - pooled) *
                          (1 / region.inside.instances + 1 / region.outside.instances) * count /
                          static_cast<double>(lots.size());
  if (!(region.inside.share() - region.outside.share() > kRegion.least_deviations * std::sqrt(variance)))
    region.conditions.clear();
  return region;
}

}  // namespace evenspan
