// The commands. Each returns the exit code, or throws.
#pragma once

#include "api/commands.hpp"
#include "cli/flags.hpp"

namespace evenspan::cli {

int run_solve(const Flags& flags);
int run_ladder(const Flags& flags);
int run_check(const Flags& flags);
int run_study(const Flags& flags);
int run_report(const Flags& flags);
int run_worst(const Flags& flags);
int run_frontier(const Flags& flags);
int run_generate(const Flags& flags);
int run_fit(const Flags& flags);
int run_export(const Flags& flags);

/// The first operand as an instance. It prints any warnings, and adds them to `warnings` if that is given.
Instance read_instance(const Flags& flags, std::vector<std::string>* warnings = nullptr);
/// Without `machines`, which not every command takes as one number.
ReadOptions read_options(const Flags& flags);

}  // namespace evenspan::cli
