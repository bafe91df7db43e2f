#include "study/report/settings_charts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "base/drawing/chart.hpp"
#include "base/text/number.hpp"
#include "base/text/settings.hpp"
#include "study/report/wording.hpp"

namespace evenspan {
namespace {

/// The methods that are the same but for one setting, by its value.
using Sweep = std::map<double, std::size_t>;

/// By the setting, and then by what they have in common.
std::map<std::string, std::map<std::string, Sweep>> sweeps_of(const Scope& scope) {
  std::map<std::string, std::map<std::string, Sweep>> sweeps;
  for (std::size_t method = 0; method < scope.size(); ++method) {
    const Method& whole = scope.plan.methods[scope.methods[method]];
    const OwnMethod* own = scope.plan.own_of(scope.methods[method]);
    std::vector<std::pair<std::string, std::vector<Setting>>> parts = {
        {own != nullptr ? own->name : std::string(whole.start.built_in->name), whole.start.settings}};
    if (whole.split)
      parts.emplace_back(whole.search ? "+search" : "+split",
                         whole.search ? whole.search->settings : std::vector<Setting>());
    for (auto& [name, settings] : parts) std::ranges::sort(settings, {}, &Setting::key);
    const auto without = [&](const Setting& varied) {
      std::string rest;
      for (const auto& [name, settings] : parts) {
        rest += name;
        for (const Setting& other : settings)
          rest += &other == &varied ? "" : fmt::format(":{}={}", other.key, other.value);
      }
      return rest;
    };
    for (const auto& [name, settings] : parts) {
      for (const Setting& varied : settings) {
        if (const std::optional<double> value = parse_plain(varied.value); value && std::isfinite(*value))
          sweeps[varied.key][without(varied)][*value] = method;
      }
    }
  }
  for (auto& [key, own] : sweeps)
    std::erase_if(own, [](const auto& entry) { return entry.second.size() < 2; });
  std::erase_if(sweeps, [](const auto& entry) { return entry.second.empty(); });
  return sweeps;
}

}  // namespace

Figures settings_charts(const Population& family) {
  constexpr double kWideRange = 20;  // Past this ratio of its values, a setting's axis is logarithmic.
  const std::string gap = mean_name(family) + " gap, %";
  Figures figures;
  for (const auto& [key, sweeps] : sweeps_of(family.scope())) {
    Chart by_value{"settings-" + key, "The " + lead_gap_name(family.scope()) + " against " + key, key, gap};
    Chart by_time{"settings-" + key + "-time",
                  "The gap against time, as " + key + " varies",
                  "mean seconds for an instance",
                  gap,
                  Chart::Kind::lines,
                  true};
    bool positive = true;
    for (const auto& [name, sweep] : sweeps) {
      positive &= sweep.begin()->first > 0;
      by_value.log_x |= sweep.rbegin()->first > kWideRange * sweep.begin()->first;
      Series& values = by_value.series.emplace_back(Series{name});
      Series& times = by_time.series.emplace_back(Series{name});
      for (const auto& [value, method] : sweep) {
        add_point(values, value, family.mean(method));
        add_point(times, std::max(1e-9, family(method, OfMethod::seconds).mean.value_or(0)),
                  family.mean(method));
      }
    }
    by_value.log_x &= positive;
    add_chart(figures, family, by_value);
    add_chart(figures, family, by_time);
  }
  return figures;
}

}  // namespace evenspan
