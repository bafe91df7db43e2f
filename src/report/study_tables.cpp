#include "report/study_tables.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <map>

namespace evenspan {
namespace {

Value whole(std::int64_t number) {
  return count(static_cast<double>(number));
}

Value p_value(std::optional<double> p) {
  return p && *p < 1e-300 ? Value{"<1e-300", p, true} : significant(p, 2);
}

std::string shell_word(const std::string& text) {
  if (text.find_first_not_of("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./:") ==
      std::string::npos)
    return text;
  std::string word = "'";
  for (const char c : text) c == '\'' ? word += "'\\''" : word += c;
  return word + "'";
}

std::string command_for(const Plan& plan, const CellFigures& cell, const std::string& instance) {
  const StudyOptions& options = plan.options;
  if (!options.files.empty()) {
    std::string command = fmt::format("evenspan solve {} --units {:.0f}", shell_word(instance), cell.units);
    const auto add = [&](const char* flag, const std::string& value) {
      if (!value.empty()) command += fmt::format(" --{} {}", flag, shell_word(value));
    };
    add("machines", options.machines.empty() ? "" : fmt::format("{:.0f}", cell.machines));
    add("speeds", fmt::to_string(fmt::join(options.speeds, ",")));
    add("rows", options.rows);
    add("columns", fmt::to_string(fmt::join(options.columns, ",")));
    add("shape", options.shape);
    add("encoding", options.encoding);
    add("decimal", options.decimal);
    return command;
  }
  std::string command = fmt::format(
      "evenspan generate --family {} --tasks {:.0f} --machines {:.0f} --units {:.0f} --seed {} --number {}",
      cell.family, cell.tasks, cell.machines, cell.units, options.seed, instance);
  if (!options.a_range.empty()) command.append(" --a-range ").append(shell_word(options.a_range));
  if (!options.b_range.empty()) command.append(" --b-range ").append(shell_word(options.b_range));
  return command;
}

void add_ranking(const Plan& plan, const Summary& summary, std::vector<std::string>& sentences) {
  std::vector<std::pair<double, int>> ranked;
  for (int method = 0; method < std::ssize(plan.method_names); ++method) {
    if (const auto gap = summary.overall(method).gap.mean()) ranked.emplace_back(100 * *gap, method);
  }
  if (ranked.empty()) return;
  std::sort(ranked.begin(), ranked.end());
  const auto entry = [&](const auto& one) {
    return fmt::format("{} ({}%)", plan.method_names[one.second], fixed(one.first, 2).text);
  };
  sentences.push_back(ranked.size() == 1
                          ? fmt::format("The mean {} is that of {}.", gap_name(plan), entry(ranked[0]))
                          : fmt::format("The mean {} is least for {} and greatest for {}.", gap_name(plan),
                                        entry(ranked.front()), entry(ranked.back())));
}

/// For each set of methods whose mean gaps leave instances out: how many, and why.
void add_coverage(const Plan& plan, const Summary& summary, std::vector<std::string>& sentences) {
  std::map<std::pair<std::int64_t, std::int64_t>, std::vector<std::string>> methods;
  for (int method = 0; method < std::ssize(plan.method_names); ++method) {
    const std::int64_t covered = summary.overall(method).gap.count();
    if (covered < summary.instances)
      methods[{covered, summary.spreads[method].all_failed}].push_back(plan.method_names[method]);
  }
  for (const auto& [counts, names] : methods) {
    const auto [covered, failed] = counts;
    std::vector<std::string> causes;
    if (failed > 0) causes.push_back(fmt::format("{} on which it failed", failed));
    if (const std::int64_t rest = summary.instances - covered - failed; rest > 0) {
      causes.push_back(fmt::format("{} on which {}", rest,
                                   plan.has_bound() && plan.options.time_limit
                                       ? "no bound above 0 was proved within the time limit"
                                       : "the gap is not defined, since its reference is 0"));
    }
    sentences.push_back(fmt::format(
        "For {}, the mean {} covers only {} of the {} instances. It leaves out {}.", fmt::join(names, ", "),
        gap_name(plan), covered, summary.instances, fmt::join(causes, ", and ")));
  }
}

}  // namespace

std::string gap_name(const Plan& plan) {
  return std::array{"gap to the lower bound", "gap to the best method", "gap to Lemma 1"}.at(
      static_cast<std::size_t>(yardstick_of(plan)));
}

std::vector<std::string> findings(const Plan& plan, const Summary& summary) {
  const auto counted = [](std::int64_t number, const char* noun) {
    return fmt::format("{} {}{}", number, noun, number == 1 ? "" : "s");
  };
  std::vector<std::string> sentences = {
      fmt::format("The study ran {} on {} in {}.", counted(std::ssize(plan.method_names), "method"),
                  counted(summary.instances, "instance"), counted(std::ssize(summary.cells), "cell"))};
  if (plan.has_bound())
    sentences.push_back(fmt::format("It proved the optimum of {} of them.", summary.optima));
  if (plan.options.certify)
    sentences.push_back(
        fmt::format("The checker verified the bound of {} of them.", summary.verified_bounds));
  if (plan.has_bound() && plan.row_format.has("continuous_upper")) {
    sentences.push_back(
        fmt::format("The continuous bound missed its tolerance of {:g} on {}.", plan.options.bound_tolerance,
                    summary.wide_bounds == 0 ? "no instance" : counted(summary.wide_bounds, "instance")));
  }
  add_ranking(plan, summary, sentences);
  add_coverage(plan, summary, sentences);
  const std::optional<int> paper = plan.method_index("paper");
  const MethodFigures figures = paper ? summary.overall(*paper) : MethodFigures{};
  if (figures.split.count() > 0) {
    const auto ladders = static_cast<double>(figures.seconds.count() - summary.trials[0].wins);
    const auto over = [&](const Moments& mean) {
      return mean.count() < summary.instances ? fmt::format(" (over {})", counted(mean.count(), "instance"))
                                              : "";
    };
    sentences.push_back(
        fmt::format("Buchalski's heuristic ends {}% above Lemma 1 for its own assignment{}{}.",
                    percent(figures.split.mean()).text, over(figures.split),
                    figures.assignment.count() > 0
                        ? fmt::format(", and that value lies {}% above the bound{}",
                                      percent(figures.assignment.mean()).text, over(figures.assignment))
                        : ""));
    sentences.push_back(fmt::format("A β ladder beat the equal split on {:.1f}% of instances.",
                                    100 * ladders / static_cast<double>(figures.seconds.count())));
  }
  if (summary.failures() > 0)
    sentences.push_back(
        fmt::format("{} failed, and the means leave them out.", counted(summary.failures(), "run")));
  return sentences;
}

Table methods_table(const Plan& plan, const Summary& summary) {
  Table table{"methods",
              "How far each method is from the best possible",
              "Means over instances. Lemma 1 is the best divisible split of a method's own assignment, so "
              "the gap to it judges the split alone. ",
              {"method", "gap to own Lemma 1, %", gap_name(plan) + ", %", "± 95%"}};
  if (plan.has_bound()) {
    table.caption += fmt::format(
        "The bounds are proved for every schedule, so the gaps to them judge the whole method. The gap to "
        "the optimum covers the {} of {} instances whose optimum is proved.",
        summary.optima, summary.instances);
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
    const MethodFigures figures = summary.overall(method);
    auto& row = table.rows.emplace_back(std::vector<Value>{{plan.method_names[method]},
                                                           percent(figures.split.mean()),
                                                           percent(figures.gap.mean()),
                                                           percent(figures.gap.margin())});
    if (plan.has_bound())
      row.insert(row.end(), {percent(figures.to_continuous.mean()), percent(figures.to_optimum.mean()),
                             percent(figures.optimal.mean(), 1)});
    row.insert(row.end(), {significant(figures.seconds.mean(), 2), whole(summary.spreads[method].failures),
                           whole(figures.seconds.count()), whole(figures.gap.count())});
  }
  return table;
}

Table cells_table(const Plan& plan, const Summary& summary) {
  Table table{"cells",
              "Every cell",
              "Means over each cell's instances, with half the width of Student's 95% interval.",
              {"family", "tasks", "machines", "units", "instances", "method", gap_name(plan) + ", %", "± 95%",
               "gap to own Lemma 1, %", "proved optimal, %", "seconds", "with a gap"}};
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
                            whole(figures.gap.count())});
    }
  }
  return table;
}

Table pairs_table(const Plan& plan, const Summary& summary) {
  Table table{"pairs",
              "Methods in pairs",
              fmt::format("A win is an instance on which the first ends earlier. The difference is the "
                          "second's {} less the first's, in percentage points. "
                          "The p-values are two-sided, and not corrected for the number of pairs.",
                          gap_name(plan)),
              {"first", "second", "wins", "ties", "losses", "mean difference", "± 95%", "p, sign test",
               "p, paired t-test", "with a gap"}};
  auto pair = summary.pairs.begin();
  for (std::size_t first = 0; first < plan.method_names.size(); ++first) {
    for (std::size_t second = first + 1; second < plan.method_names.size(); ++second, ++pair) {
      table.rows.push_back({{plan.method_names[first]},
                            {plan.method_names[second]},
                            whole(pair->wins),
                            whole(pair->ties),
                            whole(pair->losses),
                            percent(pair->difference.mean(), 3),
                            percent(pair->difference.margin(), 3),
                            p_value(sign_test(pair->wins, pair->losses)),
                            p_value(pair->difference.t_test()),
                            whole(pair->difference.count())});
    }
  }
  return table;
}

Table trials_table(const Plan& plan, const Summary& summary) {
  Table table{
      "ladder",
      "Each trial of the ladder",
      "Makespans under real shares, on the paper's assignment. The earliest of the shortest trials wins.",
      {"split", "makespan above Lemma 1, %", "± 95%", "wins", "wins, %", "instances"}};
  double total = 0;
  for (const TrialFigures& trial : summary.trials) total += static_cast<double>(trial.wins);
  for (std::size_t j = 0; j < summary.trials.size() && total > 0; ++j) {
    const TrialFigures& trial = summary.trials[j];
    table.rows.push_back({{j == 0 ? "equal" : fmt::format("β = {}", plan.options.betas[j - 1])},
                          percent(trial.to_lemma1.mean()),
                          percent(trial.to_lemma1.margin()),
                          whole(trial.wins),
                          percent(static_cast<double>(trial.wins) / total, 1),
                          whole(trial.to_lemma1.count())});
  }
  return table;
}

Table worst_table(const Plan& plan, const Summary& summary) {
  Table table{"worst",
              "The worst instances",
              "For each method, with the command that gives the instance again.",
              {"method", gap_name(plan) + ", %", "command"}};
  for (std::size_t method = 0; method < plan.method_names.size(); ++method) {
    for (const Example& example : summary.spreads[method].worst) {
      table.rows.push_back({{plan.method_names[method]},
                            percent(example.gap),
                            {command_for(plan, summary.cells[example.cell], example.instance)}});
    }
  }
  return table;
}

}  // namespace evenspan
