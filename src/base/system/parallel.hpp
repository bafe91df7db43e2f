// The one thread pool, on oneTBB. Another file may take the place of parallel.cpp: bench/cores links one that
// predicts many cores. A "job" is a piece of work for one thread, since "task" means what is scheduled.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "base/system/budget.hpp"
#include "base/system/limits.hpp"

namespace evenspan {

inline constexpr Work kJobWork = 15'000;  // A smaller job costs more to hand over than it saves.
inline constexpr Work kLongWork = 1e9;    // For a loop whose every call is worth a job.

/// Runs `body` on a pool of usable_threads(threads). Inside a pool, it stays there.
void with_threads(int threads, const std::function<void()>& body);

/// The size of the pool that the caller runs in.
int pool_threads();

/// Runs `body` on no more than so many of the pool's threads.
void on_cores(int cores, const std::function<void()>& body);

/// Calls body(0) ... body(count - 1) as jobs, or as a plain loop when `each`, the work of one call,
/// is too small to pay. A waiting thread takes on no work from outside the loop.
void parallel_for(std::size_t count, Work each, const std::function<void(std::size_t)>& body);

/// Runs each of them as a job.
inline void side_by_side(const std::vector<std::function<void()>>& jobs) {
  parallel_for(jobs.size(), kLongWork, [&](std::size_t j) { jobs[j](); });
}

/// Runs `body` so that, while it waits for jobs of its own, its thread takes on no others.
void isolated(const std::function<void()>& body);

struct Job {
  std::function<void()> work;
  std::function<void()> then{};
};

/// Runs the jobs that next() gives, at most one for each thread. next() is asked whenever a thread is free,
/// and gives nothing while no job can start. The queue ends once it does so with no job under way.
///
/// Calls of next() and of each job's `then`, which follows its work, run one at a time. No thread ever waits
/// for another job. An exception ends the queue, and is passed on.
void run_queue(const std::function<std::optional<Job>()>& next);

}  // namespace evenspan
