// The reader of study.json.
#include "fuzz.hpp"
#include "study/store/manifest.hpp"

void evenspan::fuzz::run(std::string_view bytes) {
  const Plan plan = parse_manifest(text_of(bytes), "folder").plan;
  require(plan.places_in(plan.as_of(0), std::nullopt).size() == plan.runs.size());
}
