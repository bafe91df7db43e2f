// One instance's results for people to read: as text, and as pages.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "base/drawing/chart.hpp"
#include "base/drawing/svg.hpp"
#include "base/drawing/table.hpp"
#include "base/text/names.hpp"
#include "evenspan/results.hpp"
#include "fronts/views/gantt.hpp"
#include "problem/model/feature_list.hpp"
#include "problem/model/loads.hpp"

namespace evenspan {
namespace {

Value time_value(std::optional<double> time) {
  return significant(time, 10);
}

Table figures_table(
    std::optional<double> makespan,
    std::initializer_list<std::tuple<const char*, std::optional<double>, const char*>> references) {
  Table table{"figures", "", "", {"figure", "time", "makespan above it, %", "meaning"}};
  table.rows.push_back({{"makespan"}, time_value(makespan), {""}, {"when this schedule ends"}});
  for (const auto& [name, time, meaning] : references) {
    if (time)
      table.rows.push_back(
          {{name}, time_value(time), percent(gap_between(makespan.value_or(0), time), 4), {meaning}});
  }
  return table;
}

constexpr const char* kLemma1 = "this assignment's best divisible split; no bound on others";
constexpr const char* kLower = "proved: no schedule ends earlier";
constexpr const char* kContinuous = "proved, with tasks and units divisible";
constexpr const char* kContinuousUpper = "proved: that relaxation's value is no higher";

Table figures_table(const Result& result) {
  const bool branched =
      result.certified_bound && *result.certified_bound * (1 + kOptimalGap) < result.lower_bound;
  return figures_table(result.makespan, {{"as measured", result.measured_makespan,
                                          "when it ends by the measurements themselves"},
                                         {"Lemma 1", result.lemma1, kLemma1},
                                         {"lower bound", result.lower_bound, kLower},
                                         {"certified bound", branched ? result.certified_bound : std::nullopt,
                                          "the part of that which the certificate proves"},
                                         {"continuous bound", result.continuous_bound, kContinuous},
                                         {"continuous upper", result.continuous_upper, kContinuousUpper}});
}

Table machine_table(const Instance& instance, const Result& result) {
  constexpr std::size_t kListed = 50;  // Characters.
  Table table{"machines", "", "", {"machine", "units", "ends at", "tasks", "which"}};
  const Loads loads = loads_of(instance, result.assignment);
  std::vector<std::string> lists(loads.size());
  std::vector<double> counts(loads.size());
  for (int i = 0; i < instance.tasks(); ++i) {
    std::string& list = lists[result.assignment[i]];
    counts[result.assignment[i]] += 1;
    if (list.size() <= 4 * kListed)
      list.append(list.empty() ? "" : ", ").append(name_or_number(instance.task_names(), i));
  }
  for (int k = 0; k < instance.machines(); ++k) {
    table.rows.push_back({{name_or_number(instance.machine_names(), k)},
                          significant(result.units[k], result.divisible ? 6 : 15),
                          time_value(loads[k].time(result.units[k])),
                          count(counts[k]),
                          {printable(lists[k], kListed)}});
  }
  return table;
}

std::string headline(const Instance& instance, const Result& result) {
  static constexpr std::array kReasons = {
      "finished",        "stopped on proof",       "stopped at the gap asked for",
      "used its effort", "reached the time limit", "was interrupted"};
  return fmt::format("{} tasks, {} machines, {} {} units. Method {}{} {} after {:.3g} s. The schedule is {}.",
                     instance.tasks(), instance.machines(), instance.units(),
                     result.divisible ? "divisible" : "whole", result.method,
                     result.beta ? fmt::format(" (β = {})", *result.beta) : "",
                     kReasons.at(static_cast<std::size_t>(result.stopped_by)), result.seconds,
                     result.status == Status::optimal ? "proved optimal" : "feasible, not proved optimal");
}

Table ladder_table(const Ladder& ladder) {
  Table table{"ladder",
              "Splits of the paper's assignment",
              "Lemma 1 is the best divisible split of this one assignment, so it is no bound on other "
              "schedules. Whole units come from the paper's step 12, and * marks its choice.",
              {"split", "makespan, real shares", "above Lemma 1, %", "makespan, whole units",
               "above Lemma 1, %", "whole units"}};
  const auto add = [&](std::string name, std::optional<double> real, std::optional<double> whole,
                       const std::vector<double>& units) {
    const auto gap = [&](std::optional<double> time) {
      return percent(time ? gap_between(*time, ladder.lemma1.makespan) : std::nullopt);
    };
    table.rows.push_back({{std::move(name)},
                          significant(real, 8),
                          gap(real),
                          significant(whole, 8),
                          gap(whole),
                          {printable(fmt::format("{:.0f}", fmt::join(units, " ")), 50)}});
  };
  const auto add_trial = [&](const LadderTrial& trial) {
    add((trial.beta ? fmt::format("β = {}", *trial.beta) : "equal") + (trial.beta == ladder.beta ? " *" : ""),
        trial.makespan, trial.rounded_makespan, trial.units);
  };
  add("Lemma 1", ladder.lemma1.makespan, std::nullopt, {});
  add("best whole", std::nullopt, ladder.best_whole.makespan, ladder.best_whole.units);
  add(fmt::format("best real β = {:.6g}", ladder.best_beta.beta.value_or(1)), ladder.best_beta.makespan,
      ladder.best_beta.rounded_makespan, ladder.best_beta.units);
  add_trial(ladder.equal);
  for (const LadderTrial& trial : ladder.trials) add_trial(trial);
  return table;
}

}  // namespace

std::string to_text(const Instance& instance, const Result& result) {
  return fmt::format("{}\n\n{}\n{}", headline(instance, result), to_text(figures_table(result)),
                     to_text(machine_table(instance, result)));
}

std::string to_text(const std::map<std::string, double>& statistics) {
  Table table{"statistics", "", "", {"statistic", "value"}};
  for (const auto& [name, value] : statistics)
    table.rows.push_back({{name}, name.starts_with("seconds") ? fixed(value, 6) : count(value)});
  return to_text(table);
}

std::string to_text(const Features& features) {
  Table table{"features", "", "", {"feature", "value", "meaning"}};
  for (const FeatureField& field : kFeatures)
    table.rows.push_back({{std::string(field.name)}, significant(features.*field.value, 6), {field.meaning}});
  return to_text(table);
}

std::string to_text(const Instance& instance, const Relaxation& relaxation) {
  constexpr double kWhole = 0.999;
  const auto count = static_cast<std::size_t>(instance.machines());
  Table table{"relaxation", "", "", {"machine", "units", "rate", "tasks"}};
  std::vector<double> tasks(count);
  for (std::size_t pair = 0; pair < relaxation.fractions.size(); ++pair)
    tasks[pair % count] += relaxation.fractions[pair];
  for (int k = 0; k < instance.machines(); ++k) {
    table.rows.push_back({{name_or_number(instance.machine_names(), k)},
                          significant(relaxation.units[k], 4),
                          significant(relaxation.rates[k], 4),
                          significant(tasks[k], 4)});
  }
  return fmt::format(
      "The continuous relaxation ends between {:.10g} and {:.10g}, and keeps {} of the {} tasks on one "
      "machine.\n"
      "--json has the fractions and the prices.\n\n{}",
      relaxation.continuous_bound, relaxation.continuous_upper,
      std::ranges::count_if(relaxation.fractions, [](double part) { return part > kWhole; }),
      instance.tasks(), to_text(table));
}

std::string to_text(const ScoreResult& result) {
  std::string out = result.failures > 0 ? fmt::format("{} failed in {} of {} runs, so it has no score.\n",
                                                      result.method, result.failures, result.gaps.size())
                    : !result.score     ? "No instance has a bound above 0, so there is no score.\n"
                                        : fmt::format(
                                              "{} ends {:.4g}% above the continuous bound in the geometric mean "
                                                  "of {} runs, and {:.4g}% on average.\n",
                                              result.method, 100 * *result.score, result.gaps.size(),
                                              100 * result.mean.value_or(0));
  if (result.worst)
    out += fmt::format("Its worst gap is {:.4g}%: {}\n", 100 * result.worst->gap, result.worst->command);
  return out + fmt::format("{}\n", result.score.value_or(kInfinity));
}

std::string to_text(const Ladder& ladder) {
  return to_text(ladder_table(ladder));
}

std::string to_text(const CheckResult& result) {
  std::string out = result.feasible ? "Verified: each task is on one machine, and the units are allowed.\n"
                                    : "The schedule is infeasible:\n";
  for (const std::string& violation : result.violations) out += fmt::format("  {}\n", printable(violation));
  if (result.certificate != Verification::absent)
    out +=
        fmt::format("The certificate is {}: {}.\n", to_string(result.certificate), result.certificate_note);
  if (!result.feasible) return out;
  const bool certified =
      result.certified_bound && result.makespan <= *result.certified_bound * (1 + kOptimalGap);
  if (result.status == Status::optimal)
    out += certified ? "Verified: the schedule is optimal.\n"
                     : "The schedule is optimal by the solver's bound, which was not verified here.\n";
  return out + "\n" +
         to_text(figures_table(
             result.makespan,
             {{"best split", result.best_split_makespan, "this assignment with its best units"},
              {"Lemma 1", result.lemma1, kLemma1},
              {"lower bound", result.continuous_bound ? result.lower_bound : std::nullopt,
               "proved by the solver"},
              {"certified bound", result.certified_bound, "verified here, apart from the solver"},
              {"continuous bound", result.continuous_bound, kContinuous},
              {"continuous upper", result.continuous_upper, kContinuousUpper}}));
}

std::string to_html(const Instance& instance, const Result& result) {
  std::string body = fmt::format("<p>{}</p>\n", escape_markup(headline(instance, result)));
  for (const std::string& warning : result.warnings)
    body += fmt::format("<p class=\"alert\">{}</p>\n", escape_markup(warning));
  return html_page("Schedule", body + gantt_svg(instance, result) + to_html(figures_table(result)) +
                                   to_html(machine_table(instance, result)));
}

std::string to_html(const Ladder& ladder) {
  Chart chart{"ladder", "The β ladder against Lemma 1", "β", "makespan above Lemma 1, %"};
  chart.series = {
      {"ladder, real shares"}, {"ladder, whole units"}, {"equal split"}, {"best whole split"}, {"Lemma 1"},
      {"best real β"}};
  const auto above = [&](double time) { return 100 * gap_between(time, ladder.lemma1.makespan).value_or(0); };
  for (const LadderTrial& trial : ladder.trials) {
    const std::array times = {trial.makespan,         trial.rounded_makespan,
                              ladder.equal.makespan,  ladder.best_whole.makespan,
                              ladder.lemma1.makespan, ladder.best_beta.makespan};
    for (std::size_t j = 0; j < times.size(); ++j)
      chart.series[j].points.push_back({trial.beta.value_or(0), above(times[j])});
  }
  for (Series& series : chart.series) std::ranges::sort(series.points, {}, &Point::x);
  return html_page("The β ladder", draw(chart).svg + to_html(ladder_table(ladder)));
}

}  // namespace evenspan
