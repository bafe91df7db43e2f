// The readers of numbers between white space.
#include "fuzz.hpp"

void evenspan::fuzz::run(std::string_view bytes) {
  const Text text = text_of(bytes);
  require_same_when_spaced(text, " \n", [&](const Text& input) {
    std::optional<ParsedInstance> parsed = parse_number_run(input, options_for(bytes));
    if (!parsed) input.fail("another format");
    return *std::move(parsed);
  });
}
