// A command line, and any config file, read into options. Only flags.cpp sees Boost.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "evenspan/options.hpp"

namespace evenspan::cli {

class CommandLine;

struct Command {
  const char* name;
  const char* operands;  ///< For the usage line.
  std::size_t least_operands;
  std::size_t most_operands;
  const char* job;
  const char* example;
  int (*run)(CommandLine&);
};

class CommandLine {
 public:
  CommandLine(const Command& command, std::vector<std::string> arguments)
      : command_(command), arguments_(std::move(arguments)) {}

  /// Sets the fields of these options, of which the first of each name counts. Flags on the command line
  /// override those of --config. Returns false after printing the help, and throws InputError.
  [[nodiscard]] bool parse(std::initializer_list<std::vector<Option>> lists);

  const std::vector<std::string>& operands() const { return operands_; }
  bool has(const std::string& flag) const { return values_.contains(flag); }
  bool json() const { return has("json"); }

 private:
  const Command& command_;
  std::vector<std::string> arguments_;
  std::vector<std::string> operands_;
  std::multimap<std::string, std::string> values_;
};

/// Without its dashes.
std::string flag_of(const Option& option);
/// Reads the text as the option's flag would.
void assign(const Option& option, const std::string& text);

}  // namespace evenspan::cli
