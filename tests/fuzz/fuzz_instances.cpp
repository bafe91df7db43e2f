// The text decoder and the readers of JSON, CSV, ETC and Fanjul-Ruiz instances, and of timings.
#include "fit/fit.hpp"
#include "io/instance_reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace evenspan;
  try {
    const Text text = decode("input", {data, size}, size % 5 == 0 ? "windows-1250" : "");
    try {
      finish_instance(text, parse_instance(text, ""), 1000);
    } catch (const InputError&) {
      fit_timings(text, {.units_column = "cores"});
    }
  } catch (const InputError&) {
    // A refusal is a right answer. Any other exception, or a crash, is a finding.
  }
  return 0;
}
