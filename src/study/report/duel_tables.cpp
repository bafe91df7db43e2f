// The tables that compare methods.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "study/report/study_tables.hpp"
#include "study/report/wording.hpp"

namespace evenspan {
namespace {

constexpr const char* kDuelCaption =
    "A win is an instance on which the first ends earlier, and a failure loses. The excess is the geometric "
    "mean of "
    "the first's makespan over the second's, less 1. The p-value is of the paired t-test on the logarithms "
    "of the "
    "makespans, or where a run failed of the sign test. Holm's method corrects it for ";

Value p_value(std::optional<double> p) {
  return p && *p < 1e-300 ? Value{"<1e-300", p, true} : significant(p, 2);
}

/// The test and the verdict are the tournament's.
void add_duel(std::vector<Entry>& row, const Duel& duel, const Tournament& tournament) {
  row.insert(row.end(), {{"wins, %", percent(duel.wins, 1)},
                         {"ties, %", percent(duel.ties, 1)},
                         {"losses, %", percent(duel.losses, 1)},
                         {"excess, %", percent(duel.excess.mean)},
                         {"95% interval", range_value(duel.excess.low, duel.excess.high), Use::printed},
                         {"excess from, %", percent(duel.excess.low), Use::stored},
                         {"excess to, %", percent(duel.excess.high), Use::stored},
                         {"corrected p", p_value(tournament.between(duel.first, duel.second).corrected_p)},
                         {"verdict", {name_of(tournament.verdict(duel.first, duel.second))}}});
}

/// Each method's mean gap. The least is bold, and a method that it is not shown to beat has a mark.
std::vector<Value> marked_means(const Population& instances, int decimals) {
  const std::size_t methods = instances.scope().size();
  const auto failed = [&](std::size_t method) { return instances.count(method, OfMethod::failed) > 0; };
  std::vector<Value> values;
  for (std::size_t method = 0; method < methods; ++method) {
    values.push_back(percent(instances.mean(method).mean, decimals));
    values.back().marks = failed(method) ? "‡" : "";
  }
  const std::size_t least = front_runner(instances).value_or(0);
  const std::optional<double> least_mean = instances.mean(least).mean;
  if (methods < 2 || failed(least) || !least_mean) return values;
  std::vector<Duel> duels;
  for (std::size_t method = 0; method < methods; ++method) {
    if (method != least && !failed(method)) duels.emplace_back(instances, least, method);
  }
  judge(duels);
  values[least].bold = true;
  for (const Duel& duel : duels) {
    values[duel.second].bold = duel.wins + duel.losses == 0;
    if (!values[duel.second].bold && duel.verdict != Ruling::beats) values[duel.second].marks = "†";
  }
  return values;
}

}  // namespace

Table sizes_table(const Population& all) {
  constexpr double kCoarse = 0.1;  // Gaps above this need one decimal only.
  const Scope& scope = all.scope();
  const Plan& plan = scope.plan;
  Table table{"sizes", fmt::format("The {} {}, in percent", mean_name(all), lead_gap_name(scope)),
              "For n tasks, m machines and N units, over the instances on which every method has a gap."};
  table.keys = plan.families.size() > 1 ? 4 : 3;
  const int decimals = all.mean(front_runner(all).value_or(0)).mean > kCoarse ? 1 : 2;
  std::string marks;
  const auto add = [&](const Population& instances, Value family, std::array<Value, 3> sizes) {
    std::vector<Entry> row = {
        {"family", std::move(family), plan.families.size() > 1 ? Use::both : Use::stored}};
    for (std::size_t j = 0; j < sizes.size(); ++j) {
      row.push_back({std::array{"tasks", "machines", "units"}[j], sizes[j], Use::stored});
      row.push_back({std::array{"n", "m", "N"}[j], sizes[j], Use::printed});
    }
    std::int64_t covered = 0;
    for (std::size_t method = 0; method < scope.size(); ++method)
      covered = std::max(covered, instances(method, Gap::lead).instances);
    row.push_back({"instances", count(static_cast<double>(covered))});
    const std::vector<Value> means = marked_means(instances, decimals);
    for (std::size_t method = 0; method < scope.size(); ++method) {
      row.insert(row.end(), {{scope.names[method], means[method], Use::stored},
                             {scope.labels[method], means[method], Use::printed}});
      marks += means[method].marks;
    }
    table.add(std::move(row));
  };
  for (const Cell* cell : all.cells()) {
    add(all.of({cell}), {.text = family_label(plan, cell->family), .stored = cell->family},
        {count(cell->tasks), count(cell->machines), count(cell->units)});
  }
  if (all.cells().size() > 1)
    add(all, {"all"}, {{{plan.families.size() > 1 ? "" : "all", {}, true}, {}, {}}});
  std::vector<std::string> notes;
  const auto counts =
      static_cast<std::size_t>(std::ranges::find(table.columns, "instances") - table.columns.begin());
  if (all.cells().size() > 1 && std::all_of(table.rows.begin(), table.rows.end() - 1, [&](const auto& row) {
        return row[counts].text == table.rows[0][counts].text;
      })) {
    table.uses[counts] = Use::stored;
    notes.push_back(fmt::format("Instances of each size: {}.", table.rows[0][counts].text));
  }
  if (scope.size() > 1) notes.emplace_back("Bold: the least of the row.");
  if (marks.find("†") != std::string::npos)
    notes.emplace_back(
        "†: the least is not shown to beat it, by a paired test at the 5% level with Holm's correction in "
        "the row.");
  if (marks.find("‡") != std::string::npos)
    notes.emplace_back("‡: it failed on some instances, and so is never bold.");
  table.note = fmt::to_string(fmt::join(notes, " "));
  return table;
}

Table versus_table(const Population& instances) {
  const Scope& scope = instances.scope();
  Table table{"versus", scope.labels[scope.focus] + " against each other method",
              std::string(kDuelCaption) + "the rows of this table."};
  const Tournament tournament(instances);
  for (const Duel& duel : tournament.of_focus()) {
    std::vector<Entry> row = {{"first", method_value(scope, duel.first), Use::stored},
                              {"second", method_value(scope, duel.second), Use::stored},
                              {"against", method_value(scope, duel.second), Use::printed}};
    add_duel(row, duel, tournament);
    table.add(std::move(row));
  }
  return table;
}

Table pairs_table(const Population& instances) {
  const Scope& scope = instances.scope();
  const MeasureIndex& at = instances.summary().at;
  Table table{"pairs", "Methods in pairs",
              fmt::format("{}the pairs with {}, and likewise for those without.", kDuelCaption,
                          scope.labels[scope.focus])};
  table.keys = 2;
  std::vector<std::optional<double>> by_sign;
  std::vector<std::optional<double>> by_mean;
  for (std::size_t pair = 0; pair < at.pairs(); ++pair) {
    by_sign.emplace_back(sign_test(instances.signs(pair)));
    by_mean.push_back(instances(pair, OfPair::difference).t_test());
  }
  const std::array corrected = {holm(by_sign), holm(by_mean)};
  const Tournament tournament(instances);
  for (std::size_t first = 0, pair = 0; first < scope.size(); ++first) {
    for (std::size_t second = first + 1; second < scope.size(); ++second, ++pair) {
      const auto wins = static_cast<double>(instances.count(pair, OfPair::won));
      const auto losses = static_cast<double>(instances.count(pair, OfPair::lost));
      const Estimate difference = instances(pair, OfPair::difference);
      std::vector<Entry> row = {
          {"first", method_value(scope, first)},
          {"second", method_value(scope, second)},
          {"wins", count(wins), Use::stored},
          {"ties", count(static_cast<double>(instances.instances()) - wins - losses), Use::stored},
          {"losses", count(losses), Use::stored},
          {"mean difference", percent(difference.mean), Use::stored},
          {"± 95%", percent(difference.margin()), Use::stored},
          {"p, sign test", p_value(by_sign[pair]), Use::stored},
          {"p, paired t-test", p_value(by_mean[pair]), Use::stored},
          {"with a gap", count(static_cast<double>(difference.instances)), Use::stored},
          {"Holm p, sign test", p_value(corrected[0][pair]), Use::stored},
          {"Holm p, paired t-test", p_value(corrected[1][pair]), Use::stored}};
      add_duel(row, Duel(instances, first, second), tournament);
      table.add(std::move(row));
    }
  }
  return table;
}

bool has_ranks(const Population& instances) {
  return instances.scope().size() >= 3 && std::round(instances.independent()) >= 2;
}

Table ranks_table(const Population& instances) {
  Table table{
      "ranks", "Mean ranks",
      "The shortest makespan ranks 1, ties share their ranks, and a failure ranks last. Friedman's test asks "
      "whether all methods are alike. By Nemenyi's, two differ at the 5% level if their ranks lie more than "
      "the critical difference apart."};
  if (!has_ranks(instances)) return table;
  const Ranks ranks = instances.ranks();
  const Value difference = fixed(ranks.critical_difference(), 3);
  constexpr double kRounding = 1e6;
  for (std::size_t method = 0; method < ranks.means.size(); ++method) {
    table.add({{"method", method_value(instances.scope(), method)},
               {"mean rank", fixed(ranks.means[method], 3)},
               {"critical difference", difference},
               {"p, Friedman test", p_value(ranks.friedman_test())},
               {"independent instances", count(std::round(ranks.blocks * kRounding) / kRounding)}});
  }
  return table;
}

}  // namespace evenspan
