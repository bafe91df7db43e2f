// The CSV reader, on pairs and on tables.
#include "fuzz.hpp"

void evenspan::fuzz::run(std::string_view bytes) {
  const Text text = text_of(bytes);
  const ReadOptions options = options_for(bytes);
  // In quotes, or as the delimiter, a space has a meaning.
  const bool spaces_count = count_of('"', text.content) + count_of('=', text.content) > 0;
  require_same_when_spaced(text, spaces_count ? "" : "\n", [&](const Text& input) {
    const CsvReader csv(input, options.decimal);
    std::optional<ParsedInstance> pairs = parse_pairs(input, csv, options);
    return pairs ? *std::move(pairs) : parse_table(input, csv, options);
  });
}
