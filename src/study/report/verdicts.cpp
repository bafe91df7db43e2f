// The findings that compare methods.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "base/drawing/svg.hpp"
#include "study/report/findings.hpp"
#include "study/report/wording.hpp"

namespace evenspan {
namespace {

std::string verdict_text(Ruling verdict, const std::string& first, const std::string& second) {
  switch (verdict) {
    case Ruling::beats:
      return fmt::format("{} beats {}", first, second);
    case Ruling::loses:
      return fmt::format("{} loses to {}", first, second);
    case Ruling::mixed:
      return fmt::format("{} differs from {}, but neither is ahead by every measure", first, second);
    case Ruling::level:
      return fmt::format("{} is level with {}", first, second);
    case Ruling::too_few:
      break;
  }
  return fmt::format("The instances are too few to tell {} from {}", first, second);
}

std::string excess_text(const Duel& duel, bool partial) {
  const double excess = duel.excess.mean.value_or(0);
  const double sign = excess < 0 ? -1 : 1;
  std::string text = fmt::format("{} makespans are {} {} in the geometric mean",
                                 partial ? "Where both have a result, its" : "Its",
                                 percent_text(sign * excess), excess < 0 ? "shorter" : "longer");
  if (!duel.excess.low || !duel.excess.high) return text;
  const auto [low, high] = std::minmax({sign * *duel.excess.low, sign * *duel.excess.high});
  return text + (low < 0 ? fmt::format(" (95% interval {} shorter to {} longer)",
                                       percent_text(-*duel.excess.low), percent_text(duel.excess.high))
                         : fmt::format(" (95% interval {} to {})", percent_text(low), percent_text(high)));
}

Finding duel_data(const char* kind, const Population& instances, const Duel& duel) {
  return {kind,
          "",
          {duel.first, duel.second},
          instances.instances(),
          {{"wins", duel.wins},
           {"ties", duel.ties},
           {"losses", duel.losses},
           {"excess", duel.excess.mean},
           {"excess_low", duel.excess.low},
           {"excess_high", duel.excess.high},
           {"p", duel.p},
           {"corrected_p", duel.corrected_p}},
          {{"verdict", name_of(duel.verdict)}}};
}

/// The cells of a grid that have one family, or one value of a size.
struct Stripe {
  std::string by;
  std::string value;
  Population instances;
};

/// For each of the grid's dimensions that has several values.
std::vector<Stripe> stripes_of(const Population& all) {
  const StudyOptions& options = all.scope().plan.options;
  std::vector<Stripe> stripes;
  const auto add = [&](const char* by, const auto& values, const auto& holds) {
    for (std::size_t j = 0; values.size() > 1 && j < values.size(); ++j) {
      Population cells = all.where([&](const Cell& cell) { return holds(cell, values[j]); });
      if (!cells.cells().empty()) stripes.push_back({by, fmt::to_string(values[j]), std::move(cells)});
    }
  };
  add("family", options.family,
      [](const Cell& cell, const std::string& family) { return cell.family == family; });
  add("tasks", options.tasks, [](const Cell& cell, int tasks) { return cell.tasks == tasks; });
  add("machines", options.machines, [](const Cell& cell, int machines) { return cell.machines == machines; });
  add("units", options.units, [](const Cell& cell, const std::string& rule) {
    return std::llround(cell.units) == parse_unit_rules(rule)[0].units(static_cast<int>(cell.machines));
  });
  return stripes;
}

/// Such as "on the family paper; with 30 or 60 tasks".
std::string places_text(const Plan& plan, const Findings& parts, Ruling verdict) {
  std::vector<std::string> places;
  for (const std::string by : {"family", "tasks", "machines", "units"}) {
    std::vector<std::string> values;
    for (const Finding& part : parts) {
      if (part.words.at("by") == by && part.words.at("verdict") == name_of(verdict))
        values.push_back(family_label(plan, part.words.at("value")));
    }
    if (values.empty()) continue;
    places.push_back(by == "family" ? "on the family " + listed(values, "or")
                                    : fmt::format("with {} {}", listed(values, "or"), by));
  }
  return fmt::to_string(fmt::join(places, "; "));
}

}  // namespace

std::optional<std::size_t> baseline_of(const Population& all) {
  return all.scope().baseline ? all.scope().baseline : front_runner(all, all.scope().focus);
}

Finding versus_finding(const Population& all, const Duel& duel) {
  const std::vector<std::string>& labels = all.scope().labels;
  Finding finding = duel_data("versus", all, duel);
  const double ratio = all(duel.first, OfMethod::seconds).mean.value_or(NAN) /
                       all(duel.second, OfMethod::seconds).mean.value_or(NAN);
  finding.figures["time_ratio"] = ratio;
  const bool always_tied = duel.wins + duel.losses == 0;
  std::vector<std::string> costs;
  if (duel.excess.mean && !always_tied) costs.push_back(excess_text(duel, duel.compared < all.instances()));
  if (std::isfinite(ratio) && ratio > 0) {
    costs.push_back(fmt::format("{} takes {}as long", costs.empty() ? "It" : "and it",
                                short_number(ratio) == "1" ? "" : short_number(ratio) + " times "));
  }
  finding.text = fmt::format(
      "{}: {}.{}{}{}", verdict_text(duel.verdict, labels[duel.first], labels[duel.second]),
      always_tied ? "they tie on every instance"
                  : fmt::format("{} wins on {} of the instances and loses on {}", labels[duel.first],
                                share_text(duel.wins), share_text(duel.losses)),
      costs.empty() ? "" : " ", fmt::join(costs, ", "), costs.empty() ? "" : ".");
  return finding;
}

Finding standing_finding(const Population& all, const Tournament& tournament) {
  const Scope& scope = all.scope();
  Finding finding{"standing", "", {scope.focus}, all.instances()};
  std::vector<std::string> clauses;
  for (const auto& [verdict, verb] : {std::pair{Ruling::beats, "beats"},
                                      {Ruling::level, "is level with"},
                                      {Ruling::mixed, "has mixed results against"},
                                      {Ruling::too_few, "has too few instances to be told from"},
                                      {Ruling::loses, "loses to"}}) {
    std::vector<std::string> others;
    for (const Duel& duel : tournament.of_focus()) {
      if (duel.verdict != verdict) continue;
      others.push_back(scope.labels[duel.second]);
      finding.parts.push_back(duel_data("versus", all, duel));
    }
    if (!others.empty()) clauses.push_back(fmt::format("{} {}", verb, listed(others)));
  }
  finding.text = fmt::format("{} {}.", scope.labels[scope.focus], fmt::join(clauses, "; it "));
  return finding;
}

Findings best_finding(const Population& all, const Tournament& tournament) {
  const Scope& scope = all.scope();
  if (const std::optional<std::size_t> best = tournament.best()) {
    return {{"best",
             scope.size() == 2 ? fmt::format("So {} is the better of the two.", scope.labels[*best])
                               : fmt::format("{} is the best of the {} methods: it beats each of the others.",
                                             scope.labels[*best], scope.size()),
             {*best},
             all.instances()}};
  }
  if (scope.size() < 3) return {};
  bool failures = false;
  for (std::size_t method = 0; method < scope.size(); ++method)
    failures |= all.count(method, OfMethod::failed) > 0;
  std::vector<std::string> labels;
  for (const std::size_t method : tournament.unbeaten()) labels.push_back(scope.labels[method]);
  std::string text = "These rows single out no method as ahead of all others.";
  if (!labels.empty() && labels.size() < scope.size())
    text += fmt::format(" {} is shown to be ahead of {}.",
                        failures ? "Of those that never failed, none" : "None", listed(labels, "or"));
  return {{"leaders", text, tournament.unbeaten(), all.instances()}};
}

// Among many stripes, one would often show a winner by chance even after the correction, on top of the chance
// that the whole does. So they speak only where the whole differs, or where they differ among themselves.
Findings where_finding(const Population& all, const Duel& overall) {
  const Scope& scope = all.scope();
  if (!scope.plan.options.files.empty()) return {};
  const std::vector<Stripe> stripes = stripes_of(all);
  std::vector<Duel> duels;
  duels.reserve(stripes.size());
  for (const Stripe& stripe : stripes) duels.emplace_back(stripe.instances, overall.first, overall.second);
  judge(duels);
  Finding finding{"where", "", {overall.first, overall.second}, all.instances()};
  for (std::size_t j = 0; j < duels.size(); ++j) {
    finding.parts.push_back(duel_data("versus_there", stripes[j].instances, duels[j]));
    finding.parts.back().words.insert({{"by", stripes[j].by}, {"value", stripes[j].value}});
  }
  const std::string ahead = places_text(scope.plan, finding.parts, Ruling::beats);
  const std::string behind = places_text(scope.plan, finding.parts, Ruling::loses);
  const int sides = (ahead.empty() ? 0 : 1) + (behind.empty() ? 0 : 1);
  if (sides < (overall.corrected_p < kTestLevel ? 1 : 2)) return {};
  const std::string& first = scope.labels[overall.first];
  const std::string& second = scope.labels[overall.second];
  if (std::ranges::count(duels, duels[0].verdict, &Duel::verdict) == std::ssize(duels)) {
    std::vector<std::string> kinds;
    kinds.reserve(stripes.size());
    for (const Stripe& stripe : stripes)
      kinds.push_back(stripe.by == "family" ? "family" : "number of " + stripe.by);
    kinds.erase(std::unique(kinds.begin(), kinds.end()), kinds.end());
    finding.text =
        fmt::format("{} for each {}.", verdict_text(duels[0].verdict, first, second), listed(kinds));
  } else {
    std::vector<std::string> sentences;
    if (!ahead.empty()) sentences.push_back(fmt::format("{} beats {} {}.", first, second, ahead));
    if (!behind.empty()) sentences.push_back(fmt::format("{} loses to {} {}.", first, second, behind));
    finding.text = fmt::format("Taking one family or size at a time, {}", fmt::join(sentences, " But "));
  }
  return {finding};
}

}  // namespace evenspan
