#include "base/system/parallel.hpp"

#include <oneapi/tbb/flow_graph.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <memory>

#include "base/system/cpu_meter.hpp"

namespace evenspan {
namespace {

thread_local bool owns_pool = false;

/// While it lives, this thread counts as inside a pool, although it has the slot 0 that any outside thread
/// has.
class PoolOwner {
 public:
  PoolOwner() : before_(std::exchange(owns_pool, true)) {}
  ~PoolOwner() { owns_pool = before_; }
  PoolOwner(const PoolOwner&) = delete;
  PoolOwner& operator=(const PoolOwner&) = delete;

 private:
  bool before_;
};

void in_arena(int threads, const std::function<void()>& body) {
  const PoolOwner owner;
  tbb::task_arena(threads).execute(body);
}

}  // namespace

int hardware_threads() {
  return tbb::info::default_concurrency();
}

void with_threads(int threads, const std::function<void()>& body) {
  threads = usable_threads(threads);
  // Slot 0 of an arena belongs to the thread that entered it, so a higher slot is a pool's worker.
  if (owns_pool || tbb::this_task_arena::current_thread_index() > 0) return body();
  std::optional<tbb::global_control> more_than_cores;
  if (threads > hardware_threads())
    more_than_cores.emplace(tbb::global_control::max_allowed_parallelism, threads);
  in_arena(threads, body);
}

int pool_threads() {
  return tbb::this_task_arena::max_concurrency();
}

void on_cores(int cores, const std::function<void()>& body) {
  cores < pool_threads() ? in_arena(cores, body) : body();
}

void parallel_for(std::size_t count, Work each, const std::function<void(std::size_t)>& body) {
  const auto grain = static_cast<std::size_t>(std::max(1.0, kJobWork / std::max(each, 1.0)));
  if (count < 2 * grain || pool_threads() == 1) {
    for (std::size_t i = 0; i < count; ++i) body(i);
    return;
  }
  CpuMeter* const meter = CpuMeter::current();
  tbb::this_task_arena::isolate([&] {
    // Its own context keeps a failure elsewhere from cancelling this loop half done.
    tbb::task_group_context context(tbb::task_group_context::isolated);
    tbb::parallel_for(
        tbb::blocked_range<std::size_t>(0, count, grain),
        [&](const tbb::blocked_range<std::size_t>& range) {
          const CpuMeter::Help help(meter);
          for (std::size_t i = range.begin(); i < range.end(); ++i) body(i);
        },
        tbb::simple_partitioner(), context);
  });
}

void isolated(const std::function<void()>& body) {
  tbb::this_task_arena::isolate(body);
}

// A flow graph of two nodes in a ring: the dealer hears of each job that has ended, and hands out new ones.
void run_queue(const std::function<std::optional<Job>()>& next) {
  namespace flow = tbb::flow;
  using Message = std::shared_ptr<Job>;
  using Dealer = flow::multifunction_node<Message, std::tuple<Message>>;
  int free = pool_threads();
  if (free == 1) {
    while (const std::optional<Job> job = next()) {
      job->work();
      if (job->then) job->then();
    }
    return;
  }
  tbb::task_group_context context(tbb::task_group_context::isolated);
  flow::graph graph(context);
  flow::function_node<Message, Message> workers(graph, flow::unlimited, [](Message job) {
    std::exchange(job->work, {})();
    return job;
  });
  Dealer dealer(graph, flow::serial, [&](const Message& ended, Dealer::output_ports_type& out) {
    if (ended && ended->then) ended->then();
    for (free += ended ? 1 : 0; free > 0; --free) {
      std::optional<Job> job = next();
      if (!job) break;
      std::get<0>(out).try_put(std::make_shared<Job>(*std::move(job)));
    }
  });
  flow::make_edge(flow::output_port<0>(dealer), workers);
  flow::make_edge(workers, dealer);
  dealer.try_put(nullptr);
  graph.wait_for_all();
}

}  // namespace evenspan
