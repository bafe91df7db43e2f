#include "study/report/space_section.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "base/system/parallel.hpp"
#include "study/report/space_charts.hpp"
#include "study/report/wording.hpp"
#include "study/space/regions.hpp"

namespace evenspan {
namespace {

constexpr double kExtremes =
    0.2;  // The part of the instances on which a method counts as close, or as far off.
/// With fewer instances on which a claim holds, or on which it does not, even a clear region is often missed.
constexpr double kEnoughForRegion = 60;

/// Something that holds on some instances.
struct Claim {
  const char* kind;  ///< close, far, beats or wins
  std::vector<std::size_t> methods;
  double limit = NAN;  ///< Of the gap, for the first two kinds.
  bool headline = false;

  std::optional<bool> operator()(const Specimen& one) const {
    const std::string_view what = kind;
    if (what == "wins") return winner_of(one) == methods[0];
    if (what == "beats") return ends_earlier(one.makespans[methods[0]], one.makespans[methods[1]]);
    const double gap = one.gaps[methods[0]];
    return std::isnan(gap) ? std::nullopt : std::optional((gap > limit) == (what == "far"));
  }

  std::string text(const Scope& scope, const std::vector<std::string>& names) const {
    const std::string_view what = kind;
    if (what == "wins") return names[methods[0]] + " wins";
    if (what == "beats") return names[methods[0]] + " beats " + names[methods[1]];
    return fmt::format(
        fmt::runtime(what == "close" ? "{} comes within {:g}% of {}" : "{} ends more than {:g}% above {}"),
        names[methods[0]], 100 * limit, reference_name(scope));
  }
};

std::vector<Claim> extremes(std::span<const Specimen> specimens, std::size_t method) {
  std::vector<double> gaps;
  for (const Specimen& one : specimens) {
    if (std::isfinite(one.gaps[method])) gaps.push_back(one.gaps[method]);
  }
  if (gaps.empty()) return {};
  std::ranges::sort(gaps);
  const auto at = [&](double part) {
    return round_figure(gaps[static_cast<std::size_t>(part * static_cast<double>(gaps.size() - 1))]);
  };
  const double close = at(kExtremes);
  const double far = at(1 - kExtremes);
  if (!(far > close && close > kOptimalGap)) return {};
  return {{"close", {method}, close, true}, {"far", {method}, far, true}};
}

std::vector<Claim> claims_of(const Scope& scope, const Sample& sample, std::optional<std::size_t> baseline) {
  std::vector<Claim> claims = extremes(sample.fitted, scope.focus);
  for (std::size_t other = 0; other < scope.size(); ++other) {
    if (other != scope.focus) claims.push_back({"beats", {scope.focus, other}, NAN, other == baseline});
    if (other == baseline) claims.push_back({"beats", {other, scope.focus}});
  }
  for (std::size_t method = 0; scope.size() > 2 && method < scope.size(); ++method)
    claims.push_back({"wins", {method}});
  return claims;
}

std::string conditions_text(const Region& region) {
  std::vector<std::string> parts;
  for (const auto& [feature, above, threshold] : region.conditions)
    parts.push_back(
        fmt::format("{} is {} {}", kFeatures[feature].name, above ? "above" : "at most", threshold));
  return listed(parts);
}

Finding region_finding(const Scope& scope, const Sample& sample, const Claim& claim, const Region& region) {
  const Tally& all = region.all;
  Finding finding{"region",
                  claim.text(scope, scope.labels),
                  claim.methods,
                  std::llround(all.instances),
                  {{"share", all.share()}},
                  {{"claim", claim.kind}}};
  if (!std::isnan(claim.limit)) finding.figures["limit"] = claim.limit;
  const std::string sampled = fmt::format("the {:.0f} instances sampled{}", all.instances,
                                          sample.others.empty() ? "" : " from the tunable families");
  if (all.hits == 0 || all.hits == all.instances) {
    finding.text += fmt::format(" on {} of {}.", all.hits == 0 ? "none" : "all", sampled);
    return finding;
  }
  finding.text += fmt::format(" on {} of {}", share_text(all.share()), sampled);
  if (region.conditions.empty()) {
    finding.text +=
        std::min(all.hits, all.instances - all.hits) < kEnoughForRegion
            ? ". The data are too few to tell where."
            : ", and a search over one or two features found no region where it does so more often.";
    return finding;
  }
  std::string where = finding.words["where"] = conditions_text(region);
  std::ranges::replace(where, '_', ' ');
  finding.figures.insert({{"inside", region.inside.share()},
                          {"outside", region.outside.share()},
                          {"held_out_inside", region.inside.instances}});
  finding.text += fmt::format(
      ", and more often where {}: on {} of the {:.0f} held-out instances there, against {} elsewhere.", where,
      share_text(region.inside.share()), region.inside.instances, share_text(region.outside.share()));
  return finding;
}

void add_regions(const Scope& scope, const Sample& sample, std::optional<std::size_t> baseline,
                 SpaceSection& section) {
  constexpr Work kPerSpecimen = 2000;
  const std::vector<Claim> claims = claims_of(scope, sample, baseline);
  std::vector<Region> regions(claims.size());
  parallel_for(claims.size(), kPerSpecimen * static_cast<double>(sample.fitted.size()),
               [&](std::size_t j) { regions[j] = find_region(sample.fitted, claims[j]); });
  section.regions = {
      "space-regions", "Where each finding holds",
      "A region is chosen on half of the instances. The first three figures are from the other half, "
      "which had no say in it."};
  for (std::size_t j = 0; j < claims.size(); ++j) {
    const Region& region = regions[j];
    const bool found = !region.conditions.empty();
    const auto share = [&](const Tally& tally) {
      return found ? std::optional(tally.share()) : std::nullopt;
    };
    (claims[j].headline ? section.headlines : section.findings)
        .push_back(region_finding(scope, sample, claims[j], region));
    section.regions.add(
        {{"finding",
          {.text = claims[j].text(scope, scope.labels), .stored = claims[j].text(scope, scope.names)}},
         {"where", {conditions_text(region)}},
         {"holds there, %", percent(share(region.inside), 1)},
         {"holds elsewhere, %", percent(share(region.outside), 1)},
         {"instances there", count(found ? region.inside.instances : 0)},
         {"holds overall, %", percent(region.all.share(), 1)}});
  }
}

Table trend_table(const Scope& scope, const std::vector<std::vector<Trend>>& trends) {
  Table table{
      "space-trends", "How much of each gap a feature explains",
      "The instances are sorted by the feature into bins of equal size. The share is that of the variance of "
      "ln(1 + gap) which lies between the bins. The gaps are the geometric means of the first and the last "
      "bin, "
      "beside the feature's median there."};
  table.keys = 2;
  for (std::size_t method = 0; method < trends.size(); ++method) {
    for (const Trend& trend : trends[method]) {
      const Trend::Point& first = trend.points.front();
      table.add({{"method", method_value(scope, method)},
                 {"feature", {std::string(kFeatures[trend.feature].name)}},
                 {"explained, %", percent(trend.explained, 1)},
                 {"instances", count(static_cast<double>(trend.instances)), Use::stored},
                 {"from", significant(first.feature)},
                 {"gap there, %", percent(first.gap, 1)},
                 {"its 95% interval from, %", percent(first.low, 1), Use::stored},
                 {"and to, %", percent(first.high, 1), Use::stored},
                 {"to", significant(trend.points.back().feature)},
                 {"gap at that end, %", percent(trend.points.back().gap, 1)}});
    }
  }
  return table;
}

Table projection_table(const Projection& projection) {
  Table table{
      "space-axes",
      "The map's axes",
      "A place on the map is the sum over the features of weight times (value - mean) / deviation. The first "
      "two features enter by their natural logarithms, and one that is undefined adds nothing.",
      {"feature", "mean", "deviation", "weight across", "weight up", "meaning"}};
  for (std::size_t j = 0; j < kFeatures.size(); ++j) {
    table.rows.push_back({{std::string(kFeatures[j].name)},
                          fixed(projection.means[j], 3),
                          fixed(projection.deviations[j], 3),
                          fixed(projection.weights[0][j], 3),
                          fixed(projection.weights[1][j], 3),
                          {kFeatures[j].meaning}});
  }
  return table;
}

void add_fits(const Scope& scope, const Sample& sample, const std::vector<Mark>& marks,
              SpaceSection& section) {
  const std::size_t methods = scope.size();
  std::vector<std::vector<Trend>> trends(methods);
  parallel_for(methods, kLongWork,
               [&](std::size_t method) { trends[method] = fit_trends(sample.fitted, method); });
  section.tables.push_back(trend_table(scope, trends));
  const SpaceCharts charts(scope, sample);
  Figures& figures = section.figures = Figures(methods + 2);
  const auto draw_maps = [&] {
    const std::optional<Projection> projection = fit_projection(sample.fitted, trends);
    if (!projection) return;
    section.tables.push_back(projection_table(*projection));
    side_by_side({[&] { section.map.push_back(charts.map(*projection, scope.focus, marks)); },
                  [&] { figures[0] = methods > 1 ? charts.gap_maps(*projection) : Figure(); }});
  };
  const auto draw_trends = [&](std::size_t method) {
    if (!trends[method].empty()) figures[1 + method] = charts.trends(method, trends[method]);
  };
  side_by_side({draw_maps, [&] { parallel_for(methods, kLongWork, draw_trends); },
                [&] { figures.back() = methods > 1 ? charts.duels(scope.focus) : Figure(); }});
  std::erase_if(figures, [](const Figure& figure) { return figure.svg.empty(); });
}

}  // namespace

SpaceSection map_space(const Scope& scope, const Sample& sample, std::optional<std::size_t> baseline,
                       const std::vector<Mark>& marks) {
  SpaceSection section;
  if (sample.fitted.empty()) return section;
  section.introduction = fmt::format(
      "This section rests on an even sample of {} instances{}. A gap here is to {}, and a method wins where "
      "it alone ends first. tables/metadata.csv has every instance's features and gaps.",
      sample.fitted.size(),
      sample.others.empty() ? "" : " of the tunable families; the fixed ones are only marked on the map",
      reference_name(scope));
  side_by_side({[&] { add_regions(scope, sample, baseline, section); },
                [&] { add_fits(scope, sample, marks, section); }});
  return section;
}

}  // namespace evenspan
