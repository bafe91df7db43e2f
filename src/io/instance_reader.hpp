// Instances from text, in each format that we take.
#pragma once

#include <optional>

#include "io/text.hpp"

namespace evenspan {

struct ParsedInstance {
  InstanceData data;
  std::optional<std::int64_t> units;  ///< As the file states or implies them.
};

ParsedInstance parse_json_instance(const Text& text);
ParsedInstance parse_csv_instance(const Text& text, const std::string& decimal);
/// The ETC and Fanjul-Ruiz formats.
ParsedInstance parse_benchmark_instance(const Text& text, const std::string& decimal);
bool is_benchmark_format(const Text& text);

/// Tells the format from the content.
ParsedInstance parse_instance(const Text& text, const std::string& decimal);

/// `units` overrides the file's. Faults are reported under the text's name.
Instance finish_instance(const Text& text, ParsedInstance parsed, std::optional<std::int64_t> units);

}  // namespace evenspan
