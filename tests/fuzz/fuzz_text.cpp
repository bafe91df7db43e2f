// The decoder, and the choice of an instance's format.
#include "fuzz.hpp"

void evenspan::fuzz::run(std::string_view bytes) {
  const char* encoding = bytes.size() % 5 == 0 ? "windows-1250" : bytes.size() % 5 == 1 ? "utf-16le" : "";
  const Text text = decode("input", std::string(bytes), encoding);
  require(utf8_prefix(text.content) == text.content.size() && count_of('\r', text.content) == 0);
  parse_instance(text, bytes.size() % 2 == 0 ? ReadOptions{} : options_for(bytes));
}
