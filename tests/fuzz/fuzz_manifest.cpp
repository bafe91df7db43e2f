// The reader of study.json.
#include "fuzz.hpp"
#include "study/manifest.hpp"

void evenspan::fuzz::run(std::string_view bytes) {
  parse_manifest(text_of(bytes), "folder");
}
