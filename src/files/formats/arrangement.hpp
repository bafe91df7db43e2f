// From a file's numbers to an instance's matrix: lists of durations, bare runs, and rows that are machines.
#pragma once

#include "files/formats/instance_reader.hpp"

namespace evenspan {

/// Passes "name: warning" to the caller of read().
void warn(const Text& text, const ReadOptions& options, std::string_view warning);

/// Without what follows a colon.
inline std::string_view format_name(std::string_view format) {
  return format.substr(0, format.find(':'));
}

/// Whether the options leave this format open.
inline bool allows(const ReadOptions& options, std::string_view format) {
  return options.format.empty() || format_name(options.format) == format;
}

/// Whether the options give the machines for a list of durations.
inline bool wants_durations(const ReadOptions& options) {
  return options.machines || !options.speeds.empty();
}

/// The tasks and machines of "NxM". Throws InputError.
std::pair<int, int> parse_shape(const std::string& shape);

/// On the machines of the options, or else on the `stated` number of identical ones. `names` may be empty.
ParsedInstance from_durations(const Text& text, const ReadOptions& options,
                              const std::vector<double>& durations, std::vector<std::string> names,
                              std::optional<int> stated = {});

/// What a format with a header makes of a list.
struct ListReading {
  /// For people.
  std::string words() const;

  std::string_view format;
  std::vector<double> durations{};
  std::optional<int> machines{};
  std::optional<double> capacity{};  ///< Of a bin.
};
ParsedInstance from_list(const Text& text, const ReadOptions& options, const ListReading& list);

/// Numbers with no rows or names, which only --shape, --machines or --speeds can explain.
ParsedInstance from_run(const Text& text, const ReadOptions& options, std::vector<double> values);

/// A matrix without b, with a unit for each machine. One machine's times serve as a list of durations.
ParsedInstance from_matrix(const Text& text, const ReadOptions& options, InstanceData data,
                           std::string_view format = "table");

/// Throws, or warns, where the options contradict a file that gives these sizes.
void check_against_file(const Text& text, const ReadOptions& options, int tasks, int machines);

/// Swaps the tasks and the machines of a matrix without b.
InstanceData transposed(InstanceData data);

/// For a file that does not say which way round it is.
void warn_if_wide(const Text& text, const ReadOptions& options, const InstanceData& data);

[[noreturn]] void fail_for_rows(const Text& text, std::size_t rows, std::size_t columns);

}  // namespace evenspan
