// The JSON reader, on instances.
#include "fuzz.hpp"

void evenspan::fuzz::run(std::string_view bytes) {
  const Text text = text_of(bytes);
  require_same_when_spaced(text, ",]",
                           [&](const Text& input) { return parse_json_instance(input, options_for(bytes)); });
}
