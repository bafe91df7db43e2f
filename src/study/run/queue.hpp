// A study's queue. Quick instances run many to a job. Each search, each run of the user's and the full bound
// is a job of its own, so no thread waits for another while something could start. A job starts only while
// its memory, files and cores fit, or when it would be alone.
#pragma once

#include "study/run/instance_run.hpp"
#include "study/store/ordered_writer.hpp"

namespace evenspan {

/// Gives the instances in the order of their rows, and then nothing. What it gives is valid until its next
/// call.
using PendingSource = std::function<std::optional<Pending>()>;

/// Runs them all, or until the runner is stopped, and appends them to the store. `total` gives the instances
/// that the store is to have. Returns its end.
Position fill_store(const Runner& runner, const PendingSource& source, const Store& store,
                    const Position& end, const std::function<std::int64_t()>& total, Gate* gate = nullptr);

}  // namespace evenspan
