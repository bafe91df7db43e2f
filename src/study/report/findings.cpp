// The findings on each method alone, and on the study.
#include "study/report/findings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "base/drawing/svg.hpp"
#include "base/text/sizes.hpp"
#include "study/report/study_tables.hpp"
#include "study/report/wording.hpp"

namespace evenspan {
namespace {

void write_finding(const Scope& scope, const Finding& finding, JsonWriter& json) {
  std::vector<std::string> names;
  names.reserve(finding.methods.size());
  for (const std::size_t method : finding.methods) names.push_back(scope.names[method]);
  json.open('{').member("kind", finding.kind);
  if (!finding.text.empty()) json.member("text", finding.text);
  json.member("methods", names).member("instances", finding.instances).key("figures").open('{');
  for (const auto& [name, figure] : finding.figures)
    json.member(name, figure && std::isfinite(*figure) ? figure : std::nullopt);
  json.close('}');
  for (const auto& [name, word] : finding.words) json.member(name, word);
  if (!finding.parts.empty()) {
    json.key("parts").open('[');
    for (const Finding& part : finding.parts) write_finding(scope, part, json);
    json.close(']');
  }
  json.close('}');
}

std::vector<std::size_t> methods_in_means(const Scope& scope) {
  std::vector<std::size_t> methods;
  for (std::size_t method = 0; method < scope.size(); ++method) {
    if (scope.in_means[method]) methods.push_back(method);
  }
  return methods;
}

Findings tail_finding(const Population& all) {
  if (!all.lead().heavy_tail) return {};
  const std::vector<std::size_t> methods = methods_in_means(all.scope());
  return {
      {"tail",
       fmt::format("The gaps have a heavy tail: a few instances lift the arithmetic mean of makespan over "
                   "reference to as much as {} times the geometric one. So the geometric mean leads here.",
                   short_number(all.lead().excess)),
       methods,
       all(methods[0], Gap::lead).instances,
       {{"excess", all.lead().excess}}}};
}

Findings coverage_finding(const Population& all) {
  const Summary& summary = all.summary();
  const Plan& plan = all.scope().plan;
  const std::vector<std::size_t> methods = methods_in_means(all.scope());
  const std::int64_t covered = all(methods[0], Gap::lead).instances;
  if (covered == summary.instances) return {};
  const std::int64_t failed = summary.instances - all(methods[0], OfMethod::seconds).instances;
  const std::int64_t undefined = summary.instances - covered - failed;
  const std::int64_t empty = std::ranges::count_if(
      all.cells(), [&](const Cell* cell) { return all.of({cell})(methods[0], Gap::lead).instances == 0; });
  std::vector<std::string> causes;
  if (failed > 0)
    causes.push_back(fmt::format("{} on which it failed to get a schedule{}", failed,
                                 methods.size() > 1 ? " from every method" : ""));
  if (undefined > 0) {
    causes.push_back(fmt::format("{} on which {}", undefined,
                                 plan.has_bound() && plan.options.time_limit
                                     ? "no bound above 0 was proved within the time limit"
                                     : "the gap is not defined, since its reference is 0"));
  }
  return {{"coverage",
           fmt::format(
               "In its means of the {}, this study covers only {} of the {} instances. It leaves out {}{}.",
               lead_gap_name(all.scope()), covered, summary.instances, fmt::join(causes, ", and "),
               empty > 0 && covered > 0 ? ", and so all of " + counted(empty, "cell") : ""),
           methods,
           summary.instances,
           {{"covered", covered}, {"failed", failed}, {"undefined", undefined}, {"empty_cells", empty}}}};
}

Findings split_finding(const Population& all) {
  std::vector<std::size_t> own;
  std::vector<std::size_t> best;
  for (std::size_t method = 0; method < all.scope().size(); ++method) {
    const std::int64_t solved = all.instances() - all.count(method, OfMethod::failed);
    if (all.count(method, OfMethod::own_split) > 0) {
      own.push_back(method);
    } else if (solved > 0 && all.count(method, OfMethod::best_split) == solved) {
      best.push_back(method);
    }
  }
  if (own.empty() || best.empty()) return {};
  const auto names = [&](const std::vector<std::size_t>& methods) {
    std::vector<std::string> labels;
    labels.reserve(methods.size());
    for (const std::size_t method : methods) labels.push_back(all.scope().labels[method]);
    return listed(labels);
  };
  std::vector<std::size_t> methods = own;
  methods.insert(methods.end(), best.begin(), best.end());
  return {
      {"splits",
       fmt::format(
           "{} {} the best split of the units for {} assignment, and {} not, so comparing them judges both "
           "assignment and split. +split gives any method the best one.",
           names(best), best.size() > 1 ? "have" : "has", best.size() > 1 ? "their" : "its",
           own.size() > 3 ? fmt::format("{} other methods do", own.size())
                          : names(own) + (own.size() > 1 ? " do" : " does")),
       methods,
       all.instances(),
       {{"own", own.size()}, {"best", best.size()}}}};
}

/// "4 points" or "4 to 6 points".
std::string points_text(double low, double high) {
  const std::array ends = {short_number(100 * low), short_number(100 * high)};
  return ends[0] == ends[1] ? ends[0] + " points" : fmt::format("{} to {} points", ends[0], ends[1]);
}

}  // namespace

std::string findings_json(const Scope& scope, const Findings& findings) {
  JsonWriter json(3);
  json.open('{').member("format", "evenspan findings").member("format_version", 1);
  json.member("focus", scope.names[scope.focus])
      .member("methods", scope.names)
      .member("labels", scope.labels);
  json.key("findings").open('[');
  for (const Finding& finding : findings) write_finding(scope, finding, json);
  return json.close(']').close('}').finish();
}

Findings gap_finding(const Population& all, std::size_t method) {
  const Scope& scope = all.scope();
  const Interval arithmetic = all.arithmetic(method);
  const Interval geometric = all.geometric(method);
  const bool by_logs = all.lead().geometric;
  const Interval& lead = by_logs ? geometric : arithmetic;
  if (!lead.mean) return {};
  const std::int64_t instances = all(method, Gap::lead).instances;
  const double seconds = all(method, OfMethod::seconds).mean.value_or(0);
  const std::string details =
      instances == 1 ? "on the one instance"
                     : fmt::format("{} ({}; {} mean {})", by_logs ? "in the geometric mean" : "on average",
                                   lead.low ? fmt::format("95% interval {} to {}", percent_text(lead.low),
                                                          percent_text(lead.high))
                                            : "too few instances for an interval",
                                   by_logs ? "arithmetic" : "geometric",
                                   percent_text((by_logs ? arithmetic : geometric).mean));
  return {{std::array{"gap", "gap_to_best", "gap_to_lemma1"}.at(static_cast<std::size_t>(scope.yardstick())),
           fmt::format("{} ends {} above {} {}, and takes {} for an instance.", scope.labels[method],
                       percent_text(lead.mean), reference_name(scope), details,
                       seconds < 60 ? duration_text(seconds) : short_number(seconds) + " s"),
           {method},
           instances,
           {{"mean", arithmetic.mean},
            {"low", arithmetic.low},
            {"high", arithmetic.high},
            {"geometric", geometric.mean},
            {"geometric_low", geometric.low},
            {"geometric_high", geometric.high},
            {"seconds", seconds}},
           {{"lead", by_logs ? "geometric" : "mean"}}}};
}

Findings caveats(const Population& all) {
  const Scope& scope = all.scope();
  Findings found = tail_finding(all);
  for (std::size_t method = 0; method < scope.size(); ++method) {
    const std::int64_t failed = all.count(method, OfMethod::failed);
    if (failed == 0) continue;
    found.push_back({"failures",
                     fmt::format("{} failed on {} of the {} instances{}.", scope.labels[method], failed,
                                 all.instances(), scope.size() > 1 ? ", and a failure counts as a loss" : ""),
                     {method},
                     all.instances(),
                     {{"failed", failed}}});
  }
  found += coverage_finding(all);
  return found += split_finding(all);
}

Findings gap_range_finding(const Population& all) {
  const Scope& scope = all.scope();
  const bool by_family = scope.plan.families.size() > 1;
  Findings parts;
  const auto add = [&](const Population& part, std::map<std::string, std::string> words,
                       Finding::Figures figures) {
    figures["gap"] = part.mean(scope.focus).mean;
    if (figures["gap"])
      parts.push_back({"gap_there",
                       "",
                       {scope.focus},
                       part(scope.focus, Gap::lead).instances,
                       figures,
                       std::move(words)});
  };
  for (const Population& family : all.families()) {
    if (by_family) add(family, {{"family", family.family()}}, {});
    for (const Cell* cell : by_family ? std::vector<const Cell*>() : family.cells())
      add(all.of({cell}), {}, {{"tasks", cell->tasks}, {"machines", cell->machines}, {"units", cell->units}});
  }
  if (parts.size() < 2) return {};
  auto [least, most] =
      std::ranges::minmax(parts, {}, [](const Finding& part) { return part.figures.at("gap"); });
  if (percent_text(least.figures["gap"]) == percent_text(most.figures["gap"])) return {};
  const auto place = [&](Finding& part) {
    return by_family ? "on " + family_label(scope.plan, part.words["family"])
                     : fmt::format("at {:.0f}×{:.0f} with {:.0f} units", part.figures["tasks"].value_or(0),
                                   part.figures["machines"].value_or(0), part.figures["units"].value_or(0));
  };
  return {{"gap_range",
           fmt::format("By {}, the {} gap of {} runs from {} {} to {} {}.", by_family ? "family" : "size",
                       mean_name(all), scope.labels[scope.focus], percent_text(least.figures["gap"]),
                       place(least), percent_text(most.figures["gap"]), place(most)),
           {scope.focus},
           all(scope.focus, Gap::lead).instances,
           {},
           {},
           {least, most}}};
}

Findings parts_finding(const Population& all) {
  const Scope& scope = all.scope();
  const std::optional<GapParts> parts = all.parts(scope.focus);
  if (!parts || !parts->tell_something()) return {};
  return {{"parts",
           fmt::format(
               "Of the gap of {}, {} lie between it and the optimum, and the other {} are the bound's own.",
               scope.labels[scope.focus], points_text(parts->method_low(), parts->method_high()),
               points_text(parts->bound_low, parts->bound_high)),
           {scope.focus},
           all(scope.focus, Gap::lead).instances,
           {{"whole", parts->whole},
            {"bound_low", parts->bound_low},
            {"bound_high", parts->bound_high},
            {"method_low", parts->method_low()},
            {"method_high", parts->method_high()}}}};
}

Findings study_findings(const Population& all) {
  const Summary& summary = all.summary();
  const Plan& plan = all.scope().plan;
  std::vector<std::size_t> methods(all.scope().size());
  std::iota(methods.begin(), methods.end(), 0);
  Findings found;
  const auto add = [&](const char* kind, std::string text, Finding::Figures figures) {
    found.push_back({kind, std::move(text), methods, summary.instances, std::move(figures)});
  };
  add("study",
      fmt::format("This report covers {} on {} in {}.", counted(std::ssize(methods), "method"),
                  counted(summary.instances, "instance"), counted(std::ssize(summary.cells), "cell")),
      {{"cells", summary.cells.size()}});
  if (!plan.has_bound()) return found;
  const std::int64_t proved = all.count(OfInstance::proved);
  add("proved", fmt::format("The study proved the optimum of {} of them.", proved), {{"proved", proved}});
  if (plan.options.certify) {
    add("verified", fmt::format("The checker verified the bound of {} of them.", summary.verified_bounds),
        {{"verified", summary.verified_bounds}});
  }
  if (plan.row_format.has("continuous_upper")) {
    add("tolerance",
        fmt::format("The continuous bound missed its tolerance of {:g} on {}.", plan.options.bound_tolerance,
                    summary.wide_bounds == 0 ? "no instance" : counted(summary.wide_bounds, "instance")),
        {{"tolerance", plan.options.bound_tolerance}, {"missed", summary.wide_bounds}});
  }
  return found;
}

Findings cap_finding(const Population& all) {
  constexpr std::size_t kMostNamed = 12;
  const Plan& plan = all.scope().plan;
  const std::vector<std::string> cells = capped_cells(all);
  if (cells.empty()) return {};
  return {
      {"cap",
       fmt::format("{} of the {} cells hit the cap of {} instances before they could stop at ±{:g}%: {}{}.",
                   cells.size(), all.cells().size(), plan.instances, 100 * plan.options.precision.value_or(0),
                   fmt::join(std::span(cells).first(std::min(kMostNamed, cells.size())), "; "),
                   cells.size() > kMostNamed ? "; and others, which tables/precision.csv lists" : ""),
       {},
       all.instances(),
       {{"capped", cells.size()},
        {"cells", all.cells().size()},
        {"cap", plan.instances},
        {"precision", plan.options.precision}}}};
}

}  // namespace evenspan
