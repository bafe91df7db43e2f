// A worst case for people to read.
#include <fmt/format.h>

#include <algorithm>

#include "base/drawing/svg.hpp"
#include "base/drawing/table.hpp"
#include "evenspan/results.hpp"
#include "fronts/views/gantt.hpp"

namespace evenspan {
namespace {

std::string reference_name(const WorstOptions& options, const WorstResult& result) {
  return !options.versus.empty() ? options.versus : result.proved ? "the optimum" : "the best schedule found";
}

std::string headline(const WorstOptions& options, const WorstResult& result) {
  const Instance& instance = result.instance;
  return fmt::format(
      "On {} tasks, {} machines and {} units, {} ends at {:.10g} and {} at {:.10g}.\n"
      "The ratio is {:.10g}, the highest of {} instances tried.{}",
      instance.tasks(), instance.machines(), instance.units(), printable(options.method), result.makespan,
      printable(reference_name(options, result)), result.reference, result.ratio, result.evaluations,
      options.versus.empty() && !result.proved ? " Against the optimum it is at least that." : "");
}

Table times_table(const WorstOptions& options, const WorstResult& result) {
  const Instance& instance = result.instance;
  Table table{
      "times", "The instance", "Each task's time with u units, and its machine in each schedule.", {"task"}};
  for (int k = 0; k < instance.machines(); ++k) table.columns.push_back(fmt::format("machine {}", k));
  table.columns.insert(table.columns.end(),
                       {printable(options.method), printable(reference_name(options, result))});
  for (int i = 0; i < instance.tasks(); ++i) {
    std::vector<Value>& row = table.rows.emplace_back(1, count(i));
    for (int k = 0; k < instance.machines(); ++k) {
      row.push_back({fmt::format("{:.6g}{}", instance.a(i, k),
                                 instance.b(i, k) > 0 ? fmt::format(" + {:.6g}/u", instance.b(i, k)) : ""),
                     {},
                     true});
    }
    row.insert(row.end(),
               {count(result.schedule.assignment[i]), count(result.reference_schedule.assignment[i])});
  }
  return table;
}

}  // namespace

std::string to_text(const WorstOptions& options, const WorstResult& result) {
  constexpr int kMostTasks = 40;
  constexpr int kMostMachines = 6;
  const bool small = result.instance.tasks() <= kMostTasks && result.instance.machines() <= kMostMachines;
  return headline(options, result) + "\n" + (small ? "\n" + to_text(times_table(options, result)) : "");
}

std::string to_html(const WorstOptions& options, const WorstResult& result) {
  std::string body = fmt::format("<p>{}</p>\n", escape_markup(headline(options, result)));
  const auto add = [&](const std::string& name, const Schedule& schedule, double makespan) {
    body += gantt_svg(result.instance,
                      {.assignment = schedule.assignment, .units = schedule.units, .makespan = makespan},
                      "Schedule: " + name, std::max(result.makespan, result.reference));
  };
  add(options.method, result.schedule, result.makespan);
  add(reference_name(options, result), result.reference_schedule, result.reference);
  return html_page("A worst case for " + options.method, body + to_html(times_table(options, result)));
}

}  // namespace evenspan
