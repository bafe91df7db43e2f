#include "io/instance_reader.hpp"

namespace evenspan {

ParsedInstance parse_instance(const Text& text, const std::string& decimal) {
  const std::string_view content = trimmed(text.content);
  if (content.starts_with('{') || (content.starts_with('[') && content.ends_with(']')))
    return parse_json_instance(text);
  refuse_markup(text);
  return is_benchmark_format(text) ? parse_benchmark_instance(text, decimal)
                                   : parse_csv_instance(text, decimal);
}

Instance finish_instance(const Text& text, ParsedInstance parsed, std::optional<std::int64_t> units) {
  if (!units) units = parsed.units;
  if (!units) text.fail("the file does not say how many units there are; give --units N");
  try {
    return {std::move(parsed.data), *units};
  } catch (const InputError& error) {
    text.fail(error.what());
  }
}

Instance read(const std::string& path, const ReadOptions& options) {
  const Text text = load_text(path, options.encoding);
  return finish_instance(text, parse_instance(text, options.decimal), options.units);
}

}  // namespace evenspan
