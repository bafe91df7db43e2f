// The work on files that the fronts need beyond include/evenspan/. It is no promise to users.
#pragma once

#include "evenspan/evenspan.hpp"

namespace evenspan {

/// "100" or "10m" for this many machines. Empty text gives nothing.
std::optional<std::int64_t> units_for(const std::string& rule, int machines);
/// read(), where such a rule replaces the units of the options unless it is empty.
Instance read_with_units(const std::string& path, const ReadOptions& options, const std::string& rule);

/// `given`, or if that is empty whichever of the two formats the path ends in, or else the usual one.
std::string choose_format(const std::string& given, const std::string& path, const std::string& usual,
                          const std::string& other);

/// A feasible schedule from a file; `text` gives its encoding and decimal mark. Throws InputError.
Schedule read_schedule(const std::string& path, const Instance& instance, bool divisible,
                       const ReadOptions& text);
/// CSV if the path ends so, and else JSON.
void write_schedule(const std::string& path, const Instance& instance, const Result& result);
/// Throws now if a file could not be written there after a long run.
void try_output(const std::string& path);

Certificate read_certificate(const std::string& path);

/// check() on a schedule's file, whose own faults come first among the violations. Adds a warning for each
/// figure that the file claims and that does not hold.
CheckResult check_file(const std::string& path, const Instance& instance, CheckOptions options,
                       const ReadOptions& text, std::vector<std::string>& warnings);

}  // namespace evenspan
