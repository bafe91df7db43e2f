// Instances from text, in each format that we take.
#pragma once

#include <optional>

#include "model/limits.hpp"
#include "text/csv.hpp"

namespace evenspan {

struct ParsedInstance {
  InstanceData data;
  std::optional<std::int64_t> units;  ///< As the file states or implies them.

  int machines() const { return static_cast<int>(machines_in(data)); }
};

/// Throws InputError for options that suit no file.
void check_read_options(const ReadOptions& options);

/// Tells the format from the content. It leaves options.units and options.encoding to the caller.
ParsedInstance parse_instance(const Text& text, const ReadOptions& options);

/// `units` overrides the file's. Faults are reported under the text's name.
Instance finish_instance(const Text& text, ParsedInstance parsed, std::optional<std::int64_t> units);

// The formats. Those that may return nothing do so for a text of another format.

ParsedInstance parse_json_instance(const Text& text, const ReadOptions& options);
/// The same for an object with our keys.
ParsedInstance parse_instance_object(const Text& text, const ReadOptions& options);
/// Numbers between white space: the ETC, Fanjul-Ruiz and P||Cmax formats, and bare runs.
std::optional<ParsedInstance> parse_number_run(const Text& text, const ReadOptions& options);
std::optional<ParsedInstance> parse_pairs(const Text& text, CsvReader csv, const ReadOptions& options);
ParsedInstance parse_table(const Text& text, CsvReader csv, const ReadOptions& options);

}  // namespace evenspan
