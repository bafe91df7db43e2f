// The reader of measured times, and the fit.
#include "evenspan/results.hpp"
#include "files/fit/fit.hpp"
#include "fuzz.hpp"

void evenspan::fuzz::run(std::string_view bytes) {
  const FitOptions options{.task_column = bytes.size() % 7 == 0 ? "task,file" : "",
                           .units_column = bytes.size() % 5 == 0 ? "cores" : "",
                           .missing = bytes.size() % 3 == 0 ? "barred" : ""};
  const Timings timings = read_timings({text_of(bytes)}, options);
  to_html(fit_timings(timings, options));
}
