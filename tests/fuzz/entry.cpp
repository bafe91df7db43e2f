#include "fuzz.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  try {
    evenspan::fuzz::run({data, size});
  } catch (const evenspan::InputError&) {
    // A refusal is a right answer.
  }
  return 0;
}
