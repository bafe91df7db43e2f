#include "study/report/space_charts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "study/report/report_folder.hpp"
#include "study/report/wording.hpp"

namespace evenspan {
namespace {

constexpr std::size_t kMostShown = 4000;
constexpr std::size_t kShownOfFamily = 12;  // As marks.
constexpr std::size_t kMostTrends = 3;
constexpr std::size_t kMostPanels = 12;
constexpr std::size_t kLongestAxisName = 36;
constexpr int kShades = 24;

/// The features that weigh most on an axis, such as "task_correlation − ab_correlation".
std::string axis_name(const FeatureValues& weights) {
  std::array<std::size_t, kFeatures.size()> order{};
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t j) { return std::abs(weights[j]); });
  if (weights[order[0]] == 0) return "";
  const double second = weights[order[1]];
  const std::string both =
      fmt::format("{} {} {}", kFeatures[order[0]].name, second > 0 ? "+" : "−", kFeatures[order[1]].name);
  return std::abs(second) >= weights[order[0]] / 2 && both.size() <= kLongestAxisName
             ? both
             : fmt::format("mostly {}", kFeatures[order[0]].name);
}

Panel map_panel(std::string title, const Projection& projection) {
  return {std::move(title), axis_name(projection.weights[0]), axis_name(projection.weights[1])};
}

}  // namespace

std::optional<std::size_t> winner_of(const Specimen& specimen) {
  const std::vector<double>& makespans = specimen.makespans;
  const auto least = std::ranges::min_element(makespans);
  const auto beaten =
      std::ranges::count_if(makespans, [&](double other) { return ends_earlier(*least, other); });
  return beaten + 1 == std::ssize(makespans) ? std::optional<std::size_t>(least - makespans.begin())
                                             : std::nullopt;
}

// The sample is in the order of its lots, so its start is an even sample too.
SpaceCharts::SpaceCharts(const Scope& scope, const Sample& sample)
    : scope_(scope),
      sample_(sample),
      shown_(std::span(sample.fitted).first(std::min(kMostShown, sample.fitted.size()))) {}

ColourKey SpaceCharts::key(std::size_t first_method, std::size_t end_method) const {
  constexpr std::size_t kOutliers = 50;  // One in so many may lie beyond each end of the scale.
  std::vector<double> gaps;
  for (const Specimen& one : shown_) {
    for (std::size_t method = first_method; method < end_method; ++method) {
      if (!std::isnan(one.gaps[method]))
        gaps.push_back(one.gaps[method] > kOptimalGap ? 100 * one.gaps[method] : 0);
    }
  }
  gaps.resize(std::max<std::size_t>(1, gaps.size()));
  std::ranges::sort(gaps);
  const std::size_t beyond = gaps.size() / kOutliers;
  const auto zeros = static_cast<std::size_t>(std::ranges::count(gaps, 0));
  const std::size_t least = zeros <= beyond ? beyond : zeros + (gaps.size() - zeros) / kOutliers;
  return {lead_gap_name(scope_) + ", %", gap_axis(gaps[beyond], least < gaps.size() ? gaps[least] : HUGE_VAL,
                                                  gaps[gaps.size() - 1 - beyond], 0, 1)};
}

Panel SpaceCharts::by_gap(const Projection& projection, std::size_t method, const ColourKey& key) const {
  Panel panel = map_panel("The gap of " + scope_.labels[method], projection);
  for (int step = 0; step < kShades; ++step) panel.clouds.push_back({"", {}, shade((step + 0.5) / kShades)});
  for (const Specimen& one : shown_) {
    if (!std::isnan(one.gaps[method]))
      panel.clouds[std::clamp(static_cast<int>(kShades * key.scale(100 * one.gaps[method])), 0, kShades - 1)]
          .places.push_back(projection(one.features));
  }
  return panel;
}

Panel SpaceCharts::by_winner(const Projection& projection) const {
  Panel panel = map_panel("The winner", projection);
  for (const std::string& name : scope_.labels)
    panel.clouds.push_back({name, {}, colour(panel.clouds.size())});
  panel.clouds.push_back({"a tie", {}, "#bbb"});
  for (const Specimen& one : shown_)
    panel.clouds[winner_of(one).value_or(one.gaps.size())].places.push_back(projection(one.features));
  std::erase_if(panel.clouds, [](const Cloud& cloud) { return cloud.places.empty(); });
  return panel;
}

std::vector<Cloud> SpaceCharts::marks_on(const Projection& projection, const std::vector<Mark>& marks) const {
  const Plan& plan = scope_.plan;
  const std::vector<std::string>& families = plan.options.family;
  std::vector<Cloud> clouds;
  for (int family = 0; families.size() > 1 && family < std::ssize(families); ++family) {
    if (!plan.families[family].is_fixed() &&
        std::ranges::count(plan.options.custom_families, families[family], &CustomFamily::name) == 0)
      continue;
    Cloud& cloud = clouds.emplace_back(Cloud{"family " + family_label(plan, families[family])});
    for (const std::vector<Specimen>* part : {&sample_.fitted, &sample_.others}) {
      for (const Specimen& one : *part) {
        if (one.family == family && cloud.places.size() < kShownOfFamily)
          cloud.places.push_back(projection(one.features));
      }
    }
  }
  for (const Mark& mark : marks) {
    Cloud& cloud = clouds.emplace_back(Cloud{mark.name});
    for (const FeatureValues& point : mark.points) cloud.places.push_back(projection(point));
  }
  return clouds;
}

Figure SpaceCharts::map(const Projection& projection, std::size_t method,
                        const std::vector<Mark>& marks) const {
  const ColourKey shades = key(method, method + 1);
  std::vector<Panel> panels{by_gap(projection, method, shades)};
  if (scope_.labels.size() > 1) panels.push_back(by_winner(projection));
  for (Panel& panel : panels) panel.marks = marks_on(projection, marks);
  return draw_panels("space-map", "The space of instances: each dot is one, and near dots have like features",
                     panels, shades);
}

Figure SpaceCharts::gap_maps(const Projection& projection) const {
  const std::size_t methods = std::min(kMostPanels, scope_.labels.size());
  const ColourKey shades = key(0, methods);
  std::vector<Panel> panels;
  for (std::size_t method = 0; method < methods; ++method) {
    Panel& panel = panels.emplace_back(by_gap(projection, method, shades));
    panel.x_label = panel.y_label = "";
  }
  return draw_panels("space-gaps", "Each method's gap, on the same map", panels, shades);
}

Figure SpaceCharts::trends(std::size_t method, const std::vector<Trend>& trends) const {
  std::vector<Panel> panels;
  for (const Trend& trend : std::span(trends).first(std::min(kMostTrends, trends.size()))) {
    const FeatureField& field = kFeatures[trend.feature];
    Panel& panel =
        panels.emplace_back(Panel{fmt::format("explains {:.0f}%", 100 * trend.explained),
                                  std::string(field.name),
                                  "gap, %",
                                  field.logarithmic ? Panel::Scale::logarithmic : Panel::Scale::linear,
                                  Panel::Scale::from_zero,
                                  {{"", {}, colour(0)}}});
    for (const Specimen& one : shown_) {
      if (!std::isnan(one.features[trend.feature] + one.gaps[method]))
        panel.clouds[0].places.push_back({one.features[trend.feature], 100 * one.gaps[method]});
    }
    for (const Trend::Point& point : trend.points)
      panel.band.push_back({point.feature, 100 * point.gap, 100 * point.low, 100 * point.high});
  }
  return draw_panels(
      "space-trends-" + file_stem(scope_.names[method]),
      fmt::format("What explains the gap of {}: trends with 95% intervals", scope_.labels[method]), panels);
}

Figure SpaceCharts::duels(std::size_t method) const {
  const std::vector<std::string>& names = scope_.labels;
  std::vector<Panel> panels;
  for (std::size_t other = 0; other < names.size() && panels.size() < kMostPanels; ++other) {
    if (other == method) continue;
    Panel& panel = panels.emplace_back(Panel{"Against " + names[other],
                                             printable(names[method], 20) + ", gap in %",
                                             printable(names[other], 20) + ", gap in %",
                                             Panel::Scale::from_zero,
                                             Panel::Scale::from_zero,
                                             {{"", {}, colour(0)}},
                                             {},
                                             true});
    for (const Specimen& one : shown_) {
      if (!std::isnan(one.gaps[method] + one.gaps[other]))
        panel.clouds[0].places.push_back({100 * one.gaps[method], 100 * one.gaps[other]});
    }
  }
  return draw_panels("space-duels",
                     fmt::format("Instance by instance: {} is the better above the diagonal", names[method]),
                     panels);
}

}  // namespace evenspan
