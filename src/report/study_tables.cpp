#include "report/study_tables.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <numeric>

#include "text/settings.hpp"

namespace evenspan {
namespace {

Value whole(std::int64_t number) {
  return count(static_cast<double>(number));
}

Value p_value(std::optional<double> p) {
  return p && *p < 1e-300 ? Value{"<1e-300", p, true} : significant(p, 2);
}

std::string shell_word(const std::string& text) {
  if (text.find_first_not_of("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./:,") ==
      std::string::npos)
    return text;
  std::string word = "'";
  for (const char c : text) c == '\'' ? word += "'\\''" : word += c;
  return word + "'";
}

std::string command_for(const Plan& plan, const CellFigures& cell, const std::string& instance) {
  const StudyOptions& options = plan.options;
  if (std::ranges::count(options.custom_families, cell.family, &CustomFamily::name) > 0)
    return fmt::format("instance {} of your family {}, at {:.0f}x{:.0f} with {:.0f} units", instance,
                       cell.family, cell.tasks, cell.machines, cell.units);
  std::string command =
      options.files.empty()
          ? fmt::format(
                "evenspan generate --family {} --tasks {:.0f} --machines {:.0f} --units {:.0f} --seed {} "
                "--number {}",
                shell_word(cell.family), cell.tasks, cell.machines, cell.units, options.seed, instance)
          : fmt::format("evenspan solve {} --units {:.0f}", shell_word(instance), cell.units);
  const auto add = [&](const char* flag, const std::string& value) {
    if (!value.empty()) command += fmt::format(" --{} {}", flag, shell_word(value));
  };
  const auto list = [](const auto& values) { return fmt::to_string(fmt::join(values, ",")); };
  if (options.files.empty()) {
    add("a-range", options.a_range);
    add("b-range", options.b_range);
    add("barred", options.barred > 0 ? fmt::to_string(options.barred) : "");
  } else {
    add("machines", options.machines.empty() ? "" : fmt::format("{:.0f}", cell.machines));
    add("speeds", list(options.speeds));
    add("copies", list(options.copies));
    add("rows", options.rows);
    add("columns", list(options.columns));
    add("shape", options.shape);
    add("encoding", options.encoding);
    add("decimal", options.decimal);
    add("missing", options.missing);
  }
  add("min-units", list(options.min_units));
  add("max-units", list(options.max_units));
  return command;
}

}  // namespace

std::string gap_name(const Plan& plan) {
  return std::array{"gap to the lower bound", "gap to the best method", "gap to Lemma 1"}.at(
      static_cast<std::size_t>(yardstick_of(plan)));
}

std::string reference_name(const Plan& plan) {
  return std::array{"the continuous bound", "the best method", "its own Lemma 1"}.at(
      static_cast<std::size_t>(yardstick_of(plan)));
}

std::string family_label(const Summary& summary, const Pool& pool) {
  constexpr std::size_t kLongest = 24;
  if (pool.family.size() <= kLongest) return pool.family;
  const auto place =
      std::ranges::find(summary.families, pool.family, &Pool::family) - summary.families.begin();
  return fmt::format("{} ({})", printable(name_before_settings(pool.family), kLongest - 6), place + 1);
}

std::string id_for(const Summary& summary, const Pool& pool, const std::string& id) {
  return summary.families.size() > 1 && !pool.family.empty() ? id + "-" + file_stem(pool.family) : id;
}

std::string title_for(const Summary& summary, const Pool& pool, const std::string& title) {
  if (summary.families.size() < 2) return title;
  return (pool.family.empty() ? "All families" : "Family " + family_label(summary, pool)) + ". " + title;
}

bool has_ranks(const Plan& plan, const Pool& pool) {
  return plan.method_names.size() >= 3 && pool.ranks.blocks() >= 2;
}

Table lead_table(const Plan& plan, const Pool& pool) {
  Table table{
      "gap-parts",
      "The gap to the continuous bound",
      "Means over instances. Where the optimum is proved, the gap has two parts that sum to it: the "
      "method's, from its makespan down "
      "to the optimum, and the bound's own, from there down to the bound. Both are in percent of the bound.",
      {"method", "gap to the continuous bound, %", "± 95%", "the method's part, %", "the bound's own part, %",
       "instances", "with an optimum"}};
  for (std::size_t method = 0; plan.has_bound() && method < plan.method_names.size(); ++method) {
    const MethodFigures& figures = pool.methods[method];
    table.rows.push_back({{plan.method_names[method]},
                          percent(figures.to_continuous.mean(), 3),
                          percent(figures.to_continuous.margin(), 3),
                          percent(figures.own_part.mean(), 3),
                          percent(figures.bound_part.mean(), 3),
                          whole(figures.to_continuous.count()),
                          whole(figures.own_part.count())});
  }
  return table;
}

Table methods_table(const Plan& plan, const Pool& pool) {
  Table table{"methods",
              "How far each method is from the best possible",
              "Means over instances. Lemma 1 is the best divisible split of a method's own assignment, so "
              "the gap to it judges the split alone. ",
              {"method", "gap to own Lemma 1, %", gap_name(plan) + ", %", "± 95%"}};
  if (plan.has_bound()) {
    table.caption +=
        "The bounds are proved for every schedule, so the gaps to them judge the whole method. The gap to "
        "the optimum covers the instances whose optimum is proved.";
    table.columns.insert(table.columns.end(),
                         {"gap to the continuous bound, %", "gap to the optimum, %", "proved optimal, %"});
  } else {
    table.caption += "No bound on the whole problem was computed.";
  }
  table.caption +=
      " The last columns count the instances that the means cover: those with a result, and of them those "
      "whose gap is defined.";
  table.columns.insert(table.columns.end(), {"seconds", "failed", "instances", "with a gap"});
  for (int method = 0; method < std::ssize(plan.method_names); ++method) {
    const MethodFigures& figures = pool.methods[method];
    auto& row = table.rows.emplace_back(std::vector<Value>{{plan.method_names[method]},
                                                           percent(figures.split.mean()),
                                                           percent(figures.gap.mean()),
                                                           percent(figures.gap.margin())});
    if (plan.has_bound())
      row.insert(row.end(), {percent(figures.to_continuous.mean()), percent(figures.to_optimum.mean()),
                             percent(figures.optimal.mean(), 1)});
    row.insert(row.end(), {significant(figures.seconds.mean(), 2), whole(pool.failures[method]),
                           whole(figures.seconds.count()), whole(figures.gap.count())});
  }
  return table;
}

Table cells_table(const Plan& plan, const Summary& summary) {
  Table table{"cells",
              "Every cell",
              "Means over each cell's instances, with half the width of Student's 95% interval.",
              {"family", "tasks", "machines", "units", "instances", "method", gap_name(plan) + ", %", "± 95%",
               "gap to own Lemma 1, %", "proved optimal, %", "seconds", "with a gap",
               "gap to the continuous bound, %"}};
  for (const CellFigures& cell : summary.cells) {
    for (std::size_t method = 0; method < cell.methods.size(); ++method) {
      const MethodFigures& figures = cell.methods[method];
      table.rows.push_back({{cell.family},
                            count(cell.tasks),
                            count(cell.machines),
                            count(cell.units),
                            whole(figures.seconds.count()),
                            {plan.method_names[method]},
                            percent(figures.gap.mean()),
                            percent(figures.gap.margin()),
                            percent(figures.split.mean()),
                            percent(plan.has_bound() ? figures.optimal.mean() : std::nullopt, 1),
                            significant(figures.seconds.mean(), 2),
                            whole(figures.gap.count()),
                            percent(figures.to_continuous.mean())});
    }
  }
  return table;
}

Table families_table(const Plan& /*plan*/, const Summary& summary) {
  Table table{"families", "The families with long names", "", {"in the titles", "family"}};
  for (const Pool& pool : summary.families) {
    if (const std::string label = family_label(summary, pool); label != pool.family)
      table.rows.push_back({{label}, {pool.family}});
  }
  return table;
}

// A cell's first instance has the number 0, so the summary has the cells in the plan's order.
Table precision_table(const Plan& plan, const Summary& summary) {
  Table table{
      "precision",
      "How many instances each cell took",
      "A cell stops once every method's 95% interval has been narrow enough at two checkpoints in a row.",
      {"family", "tasks", "machines", "units", "instances", "widest interval, ± %", "ended by"}};
  for (std::size_t j = 0; j < std::min(plan.stops.size(), summary.cells.size()); ++j) {
    const CellFigures& cell = summary.cells[j];
    std::optional<double> widest;
    for (const MethodFigures& figures : cell.methods)
      widest = std::max(widest, figures.to_continuous.margin());
    table.rows.push_back({{cell.family},
                          count(cell.tasks),
                          count(cell.machines),
                          count(cell.units),
                          whole(cell.instances),
                          percent(widest, 3),
                          {plan.stops[j] > 0                  ? "precision"
                           : cell.instances == plan.instances ? "the cap"
                                                              : ""}});
  }
  return table;
}

std::vector<std::string> capped_cells(const Plan& plan, const Summary& summary) {
  std::vector<std::string> names;
  const Table table = precision_table(plan, summary);
  for (const std::vector<Value>& row : table.rows) {
    if (row.back().text == "the cap")
      names.push_back(fmt::format("{} {}x{} with {} units (±{}%)", row[0].text, row[1].text, row[2].text,
                                  row[3].text, row[5].text));
  }
  return names;
}

Table pairs_table(const Plan& plan, const Pool& pool) {
  Table table{
      "pairs",
      "Methods in pairs",
      fmt::format("A win is an instance on which the first ends earlier. The difference is the "
                  "second's {} less the first's, in percentage points. The p-values are two-sided, and "
                  "Holm's are corrected for the number of pairs. Instances that share their times count once "
                  "in them.",
                  gap_name(plan)),
      {"first", "second", "wins", "ties", "losses", "mean difference", "± 95%", "p, sign test",
       "p, paired t-test", "with a gap", "Holm p, sign test", "Holm p, paired t-test"}};
  std::vector<std::optional<double>> by_sign;
  std::vector<std::optional<double>> by_mean;
  for (const Comparison& pair : pool.pairs) {
    by_sign.emplace_back(sign_test(pair.groups_won, pair.groups_lost));
    by_mean.push_back(pair.difference.t_test());
  }
  const std::array corrected = {holm(by_sign), holm(by_mean)};
  for (std::size_t first = 0, j = 0; first < plan.method_names.size(); ++first) {
    for (std::size_t second = first + 1; second < plan.method_names.size(); ++second, ++j) {
      const Comparison& pair = pool.pairs[j];
      table.rows.push_back({{plan.method_names[first]},
                            {plan.method_names[second]},
                            whole(pair.wins),
                            whole(pair.ties),
                            whole(pair.losses),
                            percent(pair.difference.mean(), 3),
                            percent(pair.difference.margin(), 3),
                            p_value(by_sign[j]),
                            p_value(by_mean[j]),
                            whole(pair.difference.count()),
                            p_value(corrected[0][j]),
                            p_value(corrected[1][j])});
    }
  }
  return table;
}

Table ranks_table(const Plan& plan, const Pool& pool) {
  Table table{"ranks",
              "Mean ranks",
              "The shortest makespan ranks 1, ties share their ranks, and a failure ranks last. Friedman's "
              "test asks whether all methods are "
              "alike. By Nemenyi's, two differ at the 5% level if their ranks lie more than the critical "
              "difference apart.",
              {"method", "mean rank", "critical difference", "p, Friedman test", "independent instances"}};
  if (!has_ranks(plan, pool)) return table;
  const Value difference = fixed(pool.ranks.critical_difference(), 3);
  for (std::size_t method = 0; method < plan.method_names.size(); ++method) {
    table.rows.push_back({{plan.method_names[method]},
                          fixed(pool.ranks.mean(method), 3),
                          difference,
                          p_value(pool.ranks.friedman_test()),
                          count(pool.ranks.blocks())});
  }
  return table;
}

Table trials_table(const Plan& plan, const Pool& pool) {
  Table table{
      "ladder",
      "Each trial of the ladder",
      "Makespans under real shares, on the paper's assignment. The earliest of the shortest trials wins.",
      {"split", "makespan above Lemma 1, %", "± 95%", "wins", "wins, %", "instances"}};
  const LadderFigures& ladder = pool.ladder;
  const double total = std::accumulate(ladder.wins.begin(), ladder.wins.end(), 0.0);
  for (std::size_t j = 0; j < ladder.trials.size() && total > 0; ++j) {
    const Moments& trial = ladder.trials[j];
    table.rows.push_back({{j == 0 ? "equal" : fmt::format("β = {}", plan.options.betas[j - 1])},
                          percent(trial.mean()),
                          percent(trial.margin()),
                          whole(ladder.wins[j]),
                          percent(static_cast<double>(ladder.wins[j]) / total, 1),
                          whole(trial.count())});
  }
  return table;
}

Table ladder_losses_table(const Plan& plan, const Pool& pool) {
  const LadderFigures& ladder = pool.ladder;
  Table table{"ladder-losses",
              "What the ladder loses against Lemma 1",
              fmt::format("The best real β > 1 of each instance is found exactly. What it still loses is due "
                          "to the ladder's shape, and what the "
                          "best β that was tried loses beyond that is due to the trials. It lies below {}, "
                          "the lowest trial, on {}% of instances.",
                          std::ranges::min(plan.options.betas), percent(ladder.below_trials.mean(), 1).text),
              {"lost to", "% of Lemma 1", "± 95%", "instances"}};
  for (const auto& [name, loss] :
       {std::pair{"the ladder's shape", ladder.shape_loss}, {"the trials", ladder.trials_loss}}) {
    if (loss.count() > 0)
      table.rows.push_back({{name}, percent(loss.mean()), percent(loss.margin()), whole(loss.count())});
  }
  return table;
}

Table worst_table(const Plan& plan, const Summary& summary) {
  Table table{"worst",
              "The worst instances",
              "For each method, with the command that gives the instance again.",
              {"method", gap_name(plan) + ", %", "command"}};
  for (std::size_t method = 0; method < plan.method_names.size(); ++method) {
    for (const Example& example : summary.troubles[method].worst) {
      table.rows.push_back({{plan.method_names[method]},
                            percent(example.gap),
                            {command_for(plan, summary.cells[example.cell], example.instance)}});
    }
  }
  return table;
}

}  // namespace evenspan
