#include "plan/command.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/instance_writer.hpp"
#include "formats/schedule_file.hpp"
#include "verify/schedule.hpp"

namespace evenspan {
namespace {

struct CommandLimits {
  double grace_seconds = 0.5;          ///< A program may pass its time limit by this, to start and to print,
  double grace_part = 0.1;             ///< and by this part of the limit.
  std::size_t output = 4U << 20U;      ///< Bytes that it may print,
  std::size_t output_per_name = 1024;  ///< and more for each task and machine.
};
constexpr CommandLimits kLimits;

/// Empty if a quote is left open.
std::optional<std::vector<std::string>> words_of(std::string_view line) {
  std::vector<std::string> words;
  bool inside = false;
  char quote = 0;
  for (std::size_t at = 0; at < line.size(); ++at) {
    const char c = line[at];
    const bool blank = quote == 0 && (c == ' ' || c == '\t' || c == '\n');
    if (!blank && !inside) words.emplace_back();
    inside = !blank;
    if (blank) continue;
    const char next = at + 1 < line.size() ? line[at + 1] : '\0';
    if (c == '\\' && next != 0 && (quote == 0 || (quote == '"' && (next == '"' || next == '\\')))) {
      words.back() += line[++at];
    } else if (quote == 0 ? c == '"' || c == '\'' : c == quote) {
      quote = quote == 0 ? c : '\0';
    } else {
      words.back() += c;
    }
  }
  return quote == 0 ? std::optional(std::move(words)) : std::nullopt;
}

void replace_all(std::string& word, std::string_view placeholder, const std::string& value) {
  for (std::size_t at = 0; (at = word.find(placeholder, at)) != std::string::npos; at += value.size())
    word.replace(at, placeholder.size(), value);
}

Schedule schedule_in(std::string output, const Instance& instance, bool divisible) {
  if (trimmed(output).empty()) throw InputError("the program printed no schedule");
  ScheduleFile file =
      parse_schedule(decode("the program's output", std::move(output), ""), instance, divisible, "");
  if (file.violations.empty()) file.violations = find_violations(instance, file.schedule, divisible);
  if (!file.violations.empty()) throw InputError("the schedule is infeasible: " + file.violations[0]);
  return std::move(file.schedule);
}

}  // namespace

OutsideCommand::OutsideCommand(const std::string& text) {
  const std::size_t equals = text.find('=');
  const auto fail = [&](const char* cause) {
    throw InputError(fmt::format("the command {} {}; write it as NAME=PROGRAM ARG...", shown(text), cause));
  };
  name_ = trimmed(std::string_view(text).substr(0, equals));
  if (equals == std::string::npos || name_.empty()) fail("has no name");
  if (utf8_prefix(text) < text.size() || text.find('\0') != std::string::npos) fail("is not UTF-8 text");
  const auto words = words_of(std::string_view(text).substr(equals + 1));
  if (!words) fail("leaves a quote open");
  words_ = words.value_or(words_);
  if (words_.empty()) fail("names no program");
}

bool OutsideCommand::mentions(std::string_view placeholder) const {
  return std::ranges::any_of(
      words_, [&](const std::string& word) { return word.find(placeholder) != std::string::npos; });
}

void OutsideCommand::check_program() const {
  if (program_exists(words_[0])) return;
  throw InputError(fmt::format("the command {}: {} is no executable file{}", shown(name_), shown(words_[0]),
                               words_[0].find('/') == std::string::npos ? " on the PATH" : ""));
}

CustomMethod OutsideCommand::method(bool divisible, std::optional<double> time_limit,
                                    const Deadline& stop) const {
  const auto call = [command = *this, divisible, time_limit, &stop](const Instance& instance,
                                                                    std::uint64_t seed) {
    return command.run(instance, seed, divisible, time_limit, stop);
  };
  return {name_, call, randomised()};
}

Schedule OutsideCommand::run(const Instance& instance, std::uint64_t seed, bool divisible,
                             std::optional<double> time_limit, const Deadline& stop) const {
  ProgramRun ran;
  try {
    ran = call(instance, seed, time_limit, stop);
  } catch (const std::runtime_error& error) {
    throw SurroundingsError(error.what());
  }
  try {
    if (!ran.failure.empty()) throw InputError("the program " + ran.failure);
    return schedule_in(std::move(ran.output), instance, divisible);
  } catch (const InputError& error) {
    const std::string_view errors = trimmed(ran.errors);
    const std::string cause =
        fmt::format("{}{}{}", error.what(), errors.empty() ? "" : "; its standard error ends: ", errors);
    if (ran.killed_from_outside) throw SurroundingsError(cause);
    throw std::runtime_error(cause);
  }
}

ProgramRun OutsideCommand::call(const Instance& instance, std::uint64_t seed,
                                std::optional<double> time_limit, const Deadline& stop) const {
  const TemporaryFile file(".json");
  OutputFile out(file.path_to_write());
  write_instance_json(instance, out);
  out.commit(false);
  const std::string& path = file.path();
  ProgramCall call{words_,
                   mentions("{instance}") ? "/dev/null" : path,
                   kLimits.output + kLimits.output_per_name * (instance.tasks() + instance.machines()),
                   {}};
  if (time_limit) call.most_seconds = *time_limit * (1 + kLimits.grace_part) + kLimits.grace_seconds;
  for (std::string& word : call.words) {
    replace_all(word, "{seed}", std::to_string(seed));
    replace_all(word, "{time_limit}", fmt::to_string(time_limit.value_or(0)));
    replace_all(word, "{instance}", path);
  }
  return run_program(call, stop);
}

}  // namespace evenspan
