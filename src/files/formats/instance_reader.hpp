// Instances from text, in each format that we take.
#pragma once

#include <optional>

#include "base/text/csv.hpp"
#include "problem/model/limits.hpp"

namespace evenspan {

struct ParsedInstance {
  InstanceData data;
  std::optional<std::int64_t> units;  ///< As the file states or implies them.
  std::string_view format = "json";   ///< As ReadOptions names it.
  std::optional<double> capacity{};   ///< Of a bin.
  std::vector<std::string> warnings{};
  bool shares_units = false;  ///< Whether its copies would share the units that were measured for one.

  int machines() const { return static_cast<int>(machines_in(data)); }
};

/// Throws InputError for options that suit no file.
void check_read_options(const ReadOptions& options);

/// The names that ReadOptions::format takes, between commas.
std::string format_names();

/// Tells the format from the content. It leaves options.units and options.encoding to the caller, and its
/// warnings to finish_instance(), so that a refusal comes alone.
ParsedInstance parse_instance(const Text& text, const ReadOptions& options);

/// `units` overrides the file's. Faults are reported under the text's name.
Instance finish_instance(const Text& text, ParsedInstance parsed, std::optional<std::int64_t> units,
                         const ReadOptions& options = {});

// The formats. Those that may return nothing do so for a text of another format.

ParsedInstance parse_json_instance(const Text& text, const ReadOptions& options);
/// The same for an object with our keys.
ParsedInstance parse_instance_object(const Text& text, const ReadOptions& options);
/// Numbers between white space: the formats of public benchmarks, and plain lists.
std::optional<ParsedInstance> parse_number_run(const Text& text, const ReadOptions& options);
/// Lines of a name and a time, as a table with a header.
std::optional<Text> named_times_as_table(const Text& text);
std::optional<ParsedInstance> parse_pairs(const Text& text, CsvReader csv, const ReadOptions& options);
ParsedInstance parse_table(const Text& text, CsvReader csv, const ReadOptions& options);

}  // namespace evenspan
