// Running an outside program, so that neither it nor its children outlive the call or this process.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "support/budget.hpp"

namespace evenspan {

struct ProgramCall {
  std::vector<std::string> words;  ///< The program, found on the PATH, and its arguments. No shell sees them.
  std::string input;               ///< The path of its standard input.
  std::size_t most_output;         ///< Bytes.
  std::optional<double> most_seconds;
};

struct ProgramRun {
  std::string output;
  std::string errors;   ///< The end of its standard error.
  std::string failure;  ///< What went wrong, as the end of a sentence about it; empty if it exited with 0.
};

/// Waits for the program, or kills it once it passes a limit or `stop`.
ProgramRun run_program(const ProgramCall& call, const Deadline& stop);

/// Whether there is an executable file of this name, on the PATH unless it has a slash.
bool program_exists(const std::string& name);

}  // namespace evenspan
