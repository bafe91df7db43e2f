// The reader of measured times, and the fit.
#include "fit/fit.hpp"
#include "fuzz.hpp"

void evenspan::fuzz::run(std::string_view bytes) {
  fit_timings(text_of(bytes), {.units_column = bytes.size() % 2 == 0 ? "cores" : ""});
}
