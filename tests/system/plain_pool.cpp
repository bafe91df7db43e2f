// base/system/parallel.hpp on plain threads, which ThreadSanitizer can follow where it cannot follow oneTBB.
#include <exception>
#include <future>
#include <list>
#include <mutex>
#include <thread>

#include "base/system/parallel.hpp"

namespace evenspan {
namespace {

thread_local int pool_size = 0;

std::future<void> beside(std::function<void()> body) {
  return std::async(std::launch::async, [size = pool_size, body = std::move(body)] {
    pool_size = size;
    body();
  });
}

}  // namespace

int hardware_threads() {
  return static_cast<int>(std::thread::hardware_concurrency());
}

void with_threads(int threads, const std::function<void()>& body) {
  if (pool_size > 0) return body();
  std::async(std::launch::async, [&] {
    pool_size = usable_threads(threads);
    body();
  }).get();
}

int pool_threads() {
  return std::max(1, pool_size);
}

void on_cores(int cores, const std::function<void()>& body) {
  beside([&] {
    pool_size = std::min(cores, pool_size);
    body();
  }).get();
}

void isolated(const std::function<void()>& body) {
  body();
}

void parallel_for(std::size_t count, Work each, const std::function<void(std::size_t)>& body) {
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    for (std::size_t i = 0; (i = next++) < count;) body(i);
  };
  if (count < 2 || each * static_cast<double>(count) < 2 * kJobWork || pool_threads() == 1) return work();
  std::future<void> helper = beside(work);
  work();
  helper.get();
}

void run_queue(const std::function<std::optional<Job>()>& next) {
  constexpr std::chrono::microseconds kPause{50};
  std::list<std::pair<std::future<void>, std::function<void()>>> running;
  while (true) {
    for (std::optional<Job> job; std::ssize(running) < pool_threads() && (job = next());)
      running.emplace_back(beside(std::move(job->work)), std::move(job->then));
    if (running.empty()) return;
    while (running.front().first.wait_for(kPause) != std::future_status::ready)
      running.splice(running.end(), running, running.begin());
    running.front().first.get();
    if (running.front().second) running.front().second();
    running.pop_front();
  }
}

}  // namespace evenspan
