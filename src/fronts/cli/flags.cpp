#include "fronts/cli/flags.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/program_options.hpp>
#include <set>
#include <sstream>

#include "base/system/parallel.hpp"
#include "base/text/json_reader.hpp"
#include "base/text/ranges.hpp"
#include "base/text/text.hpp"
#include "fronts/cli/terminal.hpp"

namespace evenspan::cli {
namespace {

namespace po = boost::program_options;

using Values = std::multimap<std::string, std::string>;

/// A command's options that have flags.
struct Flags {
  const Command& command;
  std::map<std::string, Option> options{};
  po::options_description description{"Flags", 110, 80};

  void add(const Option& option) {
    const std::string flag = flag_of(option);
    if (!option.flag || !options.emplace(flag, option).second) return;
    if (is_switch(flag)) {
      description.add_options()(flag == "help" ? "help,h" : flag.c_str(), option.help.c_str());
    } else {
      description.add_options()(flag.c_str(), po::value<std::string>()->value_name(option.value),
                                option.help.c_str());
    }
  }

  bool is_switch(const std::string& flag) const {
    return std::holds_alternative<bool*>(options.at(flag).field);
  }
  bool repeats(const std::string& flag) const { return options.at(flag).form == Option::Form::each; }

  std::string unknown(std::string_view given) const {
    std::vector<std::string_view> names;
    for (const auto& option : description.options()) names.emplace_back(option->long_name());
    const std::string_view bare = given.substr(std::min(given.size(), given.find_first_not_of('-')));
    const std::string_view meant = likely_meant(bare.substr(0, bare.find('=')), names);
    return fmt::format("{} has no flag {}; {}", command.name, given,
                       meant.empty() ? fmt::format("see evenspan {} --help", command.name)
                                     : fmt::format("did you mean --{}?", meant));
  }

  std::string help() const {
    std::ostringstream list;
    list << description;
    return fmt::format("Usage: evenspan {} {}\n\n{}.\n\n{}\nExample:\n  evenspan {} {}\n", command.name,
                       command.operands, command.job, list.str(), command.name, command.example);
  }
};

/// A value up to its comment. A # starts one only after a blank, and quotes keep whatever is between them.
std::optional<std::string> config_value(std::string_view text) {
  text = trimmed(text);
  if (text.starts_with('"') || text.starts_with('\'')) {
    const std::size_t close = text.find(text[0], 1);
    if (close == std::string_view::npos) return std::nullopt;
    const std::string_view rest = trimmed(text.substr(close + 1));
    if (!rest.empty() && !rest.starts_with('#')) return std::nullopt;
    return std::string(text.substr(1, close - 1));
  }
  return std::string(
      text.starts_with('#') ? "" : trimmed(text.substr(0, std::min(text.find(" #"), text.find("\t#")))));
}

void read_config(const Flags& flags, const std::string& path, Values& values) {
  const Text text = load_text(path);
  const Values given = values;
  std::set<std::string> seen;
  int number = 0;
  for (const std::string_view whole_line : split_at(text.content, '\n')) {
    ++number;
    const auto fail = [&](const std::string& cause) {
      throw InputError(fmt::format("{}:{}: {}", text.name, number, cause));
    };
    const std::string_view line = trimmed(whole_line);
    if (line.empty() || line.starts_with('#')) continue;
    const std::size_t equals = line.find('=');
    if (equals == std::string_view::npos) fail(shown(line) + " is not of the form name = value");
    const std::string name(trimmed(line.substr(0, equals)));
    if (!flags.options.contains(name) || name == "config" || name == "help") fail(flags.unknown(name));
    const std::optional<std::string> quoted = config_value(line.substr(equals + 1));
    if (!quoted) fail(name + " has a quote that does not enclose its whole value");
    const std::string value = quoted.value_or("");
    if (value.empty()) fail(name + " has no value");
    if (!seen.insert(name).second && !flags.repeats(name)) fail(name + " is given twice");
    const bool off = flags.is_switch(name) && among("false no 0", lower_case(value));
    if (flags.is_switch(name) && !off && !among("true yes 1", lower_case(value)))
      fail(name + " must be true or false");
    if (!off && !given.contains(name)) values.emplace(name, value);
  }
}

void read_arguments(const Flags& flags, const std::vector<std::string>& arguments,
                    std::vector<std::string>& operands, Values& values) {
  // An abbreviation that works today would break when a later flag shares its start.
  const int style = po::command_line_style::unix_style ^ po::command_line_style::allow_guessing;
  try {
    for (const po::option& option :
         po::command_line_parser(arguments).options(flags.description).style(style).run().options) {
      if (option.string_key.empty()) {
        operands.push_back(option.value.at(0));
      } else if (!option.value.empty() && (option.value[0].empty() || option.value[0].starts_with("--"))) {
        throw InputError(fmt::format("--{} needs a value", option.string_key));
      } else if (values.contains(option.string_key) && !flags.repeats(option.string_key)) {
        throw InputError(fmt::format("--{} is given twice", option.string_key));
      } else {
        values.emplace(option.string_key, option.value.empty() ? "" : option.value[0]);
      }
    }
  } catch (const po::unknown_option& error) {
    throw InputError(flags.unknown(error.get_option_name()));
  } catch (const po::error& error) {
    throw InputError(error.what());
  }
}

}  // namespace

bool CommandLine::parse(std::initializer_list<std::vector<Option>> lists) {
  Flags flags{command_};
  for (const std::vector<Option>& list : lists) {
    for (const Option& option : list) flags.add(option);
  }
  // Every command takes these, whether it has a use for them or not.
  SolveOptions spare;
  for (const Option& option : options_of(spare)) {
    if (option.name == "seed" || option.name == "threads") flags.add(option);
  }
  bool given = false;
  flags.add({"json", &given, "", "print one JSON object"});
  flags.add({"help", &given, "", "show this help"});

  read_arguments(flags, arguments_, operands_, values_);
  if (has("help")) {
    print(flags.help());
    return false;
  }
  if (operands_.size() < command_.least_operands || operands_.size() > command_.most_operands) {
    throw InputError(fmt::format("{} was given {} names beside its flags; the usage is: evenspan {} {}",
                                 command_.name, operands_.size(), command_.name, command_.operands));
  }
  if (has("config")) read_config(flags, values_.find("config")->second, values_);
  for (const auto& [flag, text] : values_) assign(flags.options.at(flag), text);
  if (const int threads = *std::get<int*>(flags.options.at("threads").field);
      threads > 0 && usable_threads(threads) < threads) {
    warn(fmt::format("this process's limits (ulimit) leave room for {} of the {} threads",
                     usable_threads(threads), threads));
  }
  return true;
}

}  // namespace evenspan::cli
