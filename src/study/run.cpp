#include "study/run.hpp"

#include "study/ordered.hpp"
#include "study/runner.hpp"

namespace evenspan {
namespace {

/// Where the intact blocks end.
Position recover(const Store& store, const Deadline& stop) {
  Position at = Store::start();
  for (Block block; !stop.passed() && store.read(at, block);) block = {};
  return at;
}

struct Placed {
  Block block;
  Position at;
};

}  // namespace

std::int64_t run_share(const Plan& plan, const Store& store, const Deadline& stop) {
  const Share share(plan, plan.options.shard, plan.options.shards);
  Position end = recover(store, stop);
  if (stop.passed()) return end.instances;
  store.cut(end);
  const auto tell = [&] {
    if (plan.options.callback) plan.options.callback({end.instances, share.size()});
  };
  tell();

  const Runner runner(
      plan, stop,
      static_cast<int>(std::max<std::int64_t>(1, pool_threads() / std::max<std::int64_t>(1, share.size()))));
  const std::int64_t size = plan.block_size();
  std::int64_t next = end.instances;
  using Span = std::pair<std::int64_t, std::int64_t>;
  const auto take = [&]() -> std::optional<Span> {
    if (next >= share.size()) return std::nullopt;
    const std::int64_t first = std::exchange(next, std::min(share.size(), (next / size + 1) * size));
    return Span{first, next};
  };
  const auto make = [&](Span span) -> std::optional<Placed> {
    Placed placed;
    placed.block.bytes[kRows].reserve(160 * plan.runs.size() * (span.second - span.first));
    for (std::int64_t place = span.first; place < span.second && !stop.passed(); ++place)
      runner.run(share[place], placed.block);
    return stop.passed() ? std::nullopt : std::optional(std::move(placed));
  };
  // Only the offsets are handed out in turn; checksums and writes run in parallel.
  const auto order = [&](Placed& placed) {
    placed.at = std::exchange(end, Store::after(end, placed.block));
    tell();
  };
  run_in_order(size > 1 ? 8 : 32, take, make, order,
               [&](const Placed& placed) { store.write(placed.at, placed.block); });
  return end.instances;
}

}  // namespace evenspan
