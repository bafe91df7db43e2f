// The user's own methods, as they are given.
#pragma once

#include "evenspan/study.hpp"
#include "solver/solve/methods.hpp"

namespace evenspan {

struct OwnMethod : OwnName {
  enum class Kind {
    callable,  ///< In this process.
    command,   ///< A process for each run.
    worker,    ///< A process for many runs.
  };

  /// Throws InputError unless its function or its program is there.
  void check_callable() const;
  /// What can be had of its code: for a program, its file and the scripts among its words.
  std::string source() const;

  Kind kind;
  std::string definition;  ///< For messages. A study knows a change in it for another method.
  std::vector<std::string> words{};
  CustomMethod custom{};
  bool needs_time_limit = false;
};

/// A program is "NAME=PROGRAM ARG...". Blanks part the words, and quotes or a backslash keep them together.
/// Throws InputError.
std::vector<OwnMethod> own_methods(const std::vector<CustomMethod>& callables,
                                   const std::vector<std::string>& commands,
                                   const std::vector<std::string>& workers);

/// Throws InputError unless it is empty, or seconds above 0.
void check_timeout(std::optional<double> timeout);

inline std::vector<OwnName> names_of(const std::vector<OwnMethod>& own) {
  return {own.begin(), own.end()};
}

}  // namespace evenspan
