// The instances on which each method does worst.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "report/study_tables.hpp"
#include "report/wording.hpp"

namespace evenspan {
namespace {

std::string shell_word(const std::string& text) {
  if (text.find_first_not_of("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./:,") ==
      std::string::npos)
    return text;
  std::string word = "'";
  for (const char c : text) c == '\'' ? word += "'\\''" : word += c;
  return word + "'";
}

std::string command_for(const Plan& plan, const Cell& cell, const std::string& instance) {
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

Table worst_table(const Population& all) {
  const Scope& scope = all.scope();
  Table table{"worst",
              "The worst instances",
              "For each method, with the command that gives the instance again.",
              {"method", gap_name(scope) + ", %", "command"}};
  for (std::size_t method = 0; method < scope.size(); ++method) {
    for (const Example& example : all.summary().worst[method]) {
      table.rows.push_back({method_value(scope, method),
                            percent(example.gap),
                            {command_for(scope.plan, all.summary().cells[example.cell], example.instance)}});
    }
  }
  return table;
}

}  // namespace evenspan
