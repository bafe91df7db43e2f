// The commands. Each returns the exit code, or throws.
#pragma once

#include "evenspan/results.hpp"
#include "fronts/cli/flags.hpp"

namespace evenspan::cli {

int run_solve(CommandLine& line);
int run_ladder(CommandLine& line);
int run_check(CommandLine& line);
int run_study(CommandLine& line);
int run_score(CommandLine& line);
int run_status(CommandLine& line);
int run_report(CommandLine& line);
int run_worst(CommandLine& line);
int run_frontier(CommandLine& line);
int run_generate(CommandLine& line);
int run_features(CommandLine& line);
int run_relax(CommandLine& line);
int run_fit(CommandLine& line);
int run_export(CommandLine& line);

/// The flags that say how to read an instance.
struct InstanceFlags {
  ReadOptions reading{};
  std::string units{};
  std::vector<std::string> warnings{};  ///< Those that read() has printed.
  std::string summary{};                ///< What it read, as the first lines of the output for people.

  std::vector<Option> options();
  Instance read(const std::string& path);
};

inline Option html_option(std::string& path) {
  return {"html", &path, "FILE", "draw the result on a self-contained page"};
}

inline Option new_units_option(std::string& rule) {
  return {"units", &rule, "N", "the units to split; 10m, the default, means ten for each machine"};
}

/// Throws now if a file could not be written at one of these paths after a long run. Empty ones pass.
void try_outputs(std::initializer_list<std::string> paths);

}  // namespace evenspan::cli
