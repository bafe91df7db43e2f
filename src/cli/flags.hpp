// Every flag, declared once, and a command line read into typed values. Only flags.cpp sees Boost.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "evenspan/evenspan.hpp"

namespace evenspan::cli {

class Flags;

struct Command {
  const char* name;
  const char* operands;  ///< For the usage line.
  std::size_t least_operands;
  std::size_t most_operands;
  const char* job;
  const char* flags;  ///< Their names between spaces; "name/variant" picks this command's own wording.
  const char* example;
  int (*run)(const Flags&);
};

class Flags {
 public:
  /// Throws InputError. Flags on the command line override those of --config.
  Flags(const Command& command, const std::vector<std::string>& arguments);

  const std::vector<std::string>& operands() const { return operands_; }
  bool has(const std::string& name) const { return values_.contains(name); }
  /// Empty if the flag is absent.
  std::string text(const std::string& name) const { return has(name) ? values_.find(name)->second : ""; }
  /// Each value of a flag that may be repeated.
  std::vector<std::string> all(const std::string& name) const;
  std::vector<std::string> words(const std::string& name) const;
  std::optional<double> number(const std::string& name) const;
  std::vector<double> numbers(const std::string& name) const;
  /// Those of --min-units or --max-units, among which inf means none.
  std::vector<double> limits(const std::string& name) const;
  std::optional<std::int64_t> whole(const std::string& name) const;
  /// Whole numbers from 1 up that fit an int.
  std::optional<int> count(const std::string& name) const;
  std::vector<int> counts(const std::string& name) const;

  int threads() const { return count("threads").value_or(0); }
  std::uint64_t seed() const;
  std::optional<Bound> bound() const;

 private:
  std::vector<std::string> operands_;
  std::multimap<std::string, std::string> values_;
};

std::string help_text(const Command& command);

}  // namespace evenspan::cli
