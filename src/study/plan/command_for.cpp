// The command that gives one of a study's instances again.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "study/plan/plan.hpp"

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

}  // namespace

std::string Plan::command_for(const std::string& family, const std::string& instance, int tasks, int machines,
                              std::int64_t units) const {
  if (std::ranges::count(options.custom_families, family, &CustomFamily::name) > 0)
    return fmt::format("instance {} of your family {}, at {}x{} with {} units", instance, family, tasks,
                       machines, units);
  std::string command =
      options.files.empty()
          ? fmt::format(
                "evenspan generate --family {} --tasks {} --machines {} --units {} --seed {} "
                "--number {}",
                shell_word(family), tasks, machines, units, options.seed, instance)
          : fmt::format("evenspan solve {} --units {}", shell_word(instance), units);
  const auto add = [&](const char* flag, const std::string& value) {
    if (!value.empty()) command += fmt::format(" --{} {}", flag, shell_word(value));
  };
  const auto list = [](const auto& values) { return fmt::to_string(fmt::join(values, ",")); };
  if (options.files.empty()) {
    add("a-range", options.a_range);
    add("b-range", options.b_range);
    add("barred", options.barred > 0 ? fmt::to_string(options.barred) : "");
  } else {
    add("machines", options.machines.empty() ? "" : fmt::format("{}", machines));
    add("speeds", list(options.speeds));
    add("copies", list(options.copies));
    add("format", options.format);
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

std::string Plan::command_for(InstanceId id, const Instance& instance) const {
  const GridCell& cell = cells[id.cell];
  return command_for(cell.file < 0 ? options.family[cell.family] : "",
                     cell.file < 0 ? std::to_string(id.number) : options.files[cell.file], instance.tasks(),
                     instance.machines(), instance.units());
}

}  // namespace evenspan
