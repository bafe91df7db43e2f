// JSON that is a table at heart, so that it is read by the same rules as one.
#pragma once

#include <optional>

#include "base/text/text.hpp"

namespace evenspan {

/// A column that is added where some of a record's runs failed, and were left out of its mean.
inline constexpr const char* kFailedRuns = "failed_runs";

/// CSV with a line for each record, or nothing if the text holds no records. Those are a list of objects; the
/// same under "results" or "benchmarks", as hyperfine and Google Benchmark write; or a list of lists that
/// hold names. An inner object's members become columns such as parameter_jobs, and an inner list one cell of
/// its values.
std::optional<Text> records_as_table(const Text& text);

}  // namespace evenspan
