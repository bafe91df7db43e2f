// A pool that runs everything on one thread, claims to have --threads, and predicts how long that many cores
// take.
//
// It times each job by the thread's processor clock, and keeps a second clock for the many cores:
// - A loop takes the larger of its work over the cores and its longest job, plus 3 µs. Loops inside count
// likewise.
// - A queue is played out event by event, with its dealer as the one serial part. It too takes at least its
// work
//   over the cores.
// It leaves out locks, memory bandwidth and the file system, so it gives an upper limit. At exit it prints
// "predicted: WORK TIME", in seconds, on standard error.
#include <algorithm>
#include <cstdio>
#include <map>
#include <thread>

#include "base/system/cpu_meter.hpp"
#include "base/system/parallel.hpp"

namespace evenspan {
namespace {

constexpr double kHandOver = 3e-6;

thread_local int claimed = 1;
thread_local bool in_pool = false;
thread_local double in_programs = 0;
thread_local double saved = 0;  // The work so far, less the time that the cores need for it.

struct Timing {
  double work;
  double time;
};

/// What one reading of the clock adds to a timing.
double clock_cost() {
  constexpr int kReadings = 1000;
  static const double cost = [] {
    const double start = thread_seconds();
    for (int j = 0; j < kReadings; ++j) thread_seconds();
    return (thread_seconds() - start) / kReadings;
  }();
  return cost;
}

/// The thread's time without that of reading it.
double work_so_far() {
  thread_local double readings = 0;
  return thread_seconds() + in_programs - ++readings * clock_cost();
}

/// A command or a worker runs on the core of the thread that waits for it.
void run_with_programs(const std::function<void()>& work) {
  const CpuMeter meter;
  work();
  in_programs += meter.others();
}

template <class Body>
Timing timed(Body body) {
  const double saved_before = saved;
  const double start = work_so_far();
  body();
  const double work = std::max(0.0, work_so_far() - start);
  return {work, work - (saved - saved_before)};
}

const struct Printer {
  ~Printer() {
    const double work = work_so_far();
    std::fprintf(stderr, "predicted: %.6f %.6f\n", work, work - saved);
  }
} printer;

}  // namespace

int hardware_threads() {
  return kMaxThreads;
}

void with_threads(int threads, const std::function<void()>& body) {
  if (std::exchange(in_pool, true)) return body();
  claimed = std::max(1, threads);
  body();
  in_pool = false;
}

int pool_threads() {
  return claimed;
}

void on_cores(int cores, const std::function<void()>& body) {
  const int before = std::exchange(claimed, std::min(claimed, cores));
  body();
  claimed = before;
}

void isolated(const std::function<void()>& body) {
  body();
}

void parallel_for(std::size_t count, Work each, const std::function<void(std::size_t)>& body) {
  const auto grain = static_cast<std::size_t>(std::max(1.0, kJobWork / std::max(each, 1.0)));
  const auto range = [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i) body(i);
  };
  if (count < 2 * grain || claimed == 1) return range(0, count);
  const double saved_before = saved;
  double longest = 0;
  const Timing all = timed([&] {
    for (std::size_t first = 0; first < count; first += grain)
      longest = std::max(longest, timed([&] { range(first, std::min(count, first + grain)); }).time);
  });
  saved = saved_before + all.work - (std::max(all.work / claimed, longest) + kHandOver);
}

void run_queue(const std::function<std::optional<Job>()>& next) {
  const double saved_before = saved;
  double now = 0;  // The dealer's clock.
  const Timing all = timed([&] {
    std::multimap<double, std::function<void()>> ends;
    while (true) {
      for (std::optional<Job> job; std::ssize(ends) < claimed;) {
        now += timed([&] { job = next(); }).time;
        if (!job) break;
        ends.emplace(now + kHandOver + timed([&] { run_with_programs(std::exchange(job->work, {})); }).time,
                     std::move(job->then));
      }
      if (ends.empty()) return;
      const auto ended = ends.extract(ends.begin());
      now = std::max(now, ended.key()) + (ended.mapped() ? timed(ended.mapped()).time : 0);
    }
  });
  saved = saved_before + all.work - std::max(now, all.work / claimed);
}

}  // namespace evenspan
