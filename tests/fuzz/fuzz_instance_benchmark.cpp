// The readers of the ETC and Fanjul-Ruiz formats.
#include "fuzz.hpp"

void evenspan::fuzz::run(std::string_view bytes) {
  const Text text = text_of(bytes);
  if (!is_benchmark_format(text)) return;
  require_same_when_spaced(text, " \t\n",
                           [](const Text& input) { return parse_benchmark_instance(input, ""); });
}
