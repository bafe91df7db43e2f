#include "study/run.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "study/folder.hpp"
#include "study/gather.hpp"
#include "study/instances.hpp"
#include "study/runner.hpp"
#include "support/ordered.hpp"

namespace evenspan {
namespace {

/// Blocks under way for each thread: more let quick ones pass a slow one, and lose more to a kill.
struct WindowTuning {
  int of_many = 8;              ///< Where a block has many instances.
  int of_one = 32;              ///< Where it has one.
  std::size_t row_bytes = 160;  ///< Reserved for each row.
};
constexpr WindowTuning kWindow;

/// Where the intact blocks end.
Position recover(const Store& store, const Deadline& stop) {
  Position at = store.start();
  for (Block block; !stop.passed() && store.read(at, block);) block = {};
  return at;
}

struct Placed {
  Block block;
  Position at;
};

/// Runs again the instances whose files could not be read, and now can. Returns whether there were any.
bool retry_unread(const Plan& plan, const Shard& shard, const Runner& runner, Store& store,
                  const Deadline& stop, std::vector<std::string>& warnings) {
  std::vector<std::int64_t> places;
  InstanceReader scan(plan, store.folder());
  for (std::int64_t place = 0; place < shard.size() && !stop.passed(); ++place) {
    std::optional<StoredInstance> instance = scan.next();
    if (!instance) break;
    if (plan.row_format.take((*instance)[kRows]).unread() && runner.can_load(shard[place]))
      places.push_back(place);
  }
  std::vector<Block> redone(places.size());
  parallel_for(places.size(), 1e9, [&](std::size_t j) {
    if (!stop.passed()) runner.run(shard[places[j]], redone[j]);
    if (stop.passed()) redone[j] = {};
  });
  if (places.empty()) return false;
  std::vector<Span> spans;
  store.replace([&](const Store& draft) {
    InstanceReader reader(plan, store.folder());
    InstanceWriter writer(draft);
    std::size_t j = 0;
    for (std::int64_t place = 0; const std::optional<StoredInstance> instance = reader.next(); ++place) {
      const Block* fresh = j < places.size() && places[j] == place ? &redone[j++] : nullptr;
      if (fresh == nullptr || fresh->instances == 0) {
        writer.add(*instance);
        continue;
      }
      writer.add({fresh->bytes[kRows], fresh->bytes[kTrials], fresh->bytes[kSchedules]});
      spans.emplace_back(place, place + 1);
    }
    writer.flush();
    record_maker(plan, spans, warnings);
    return true;
  });
  return true;
}

/// Readies the store for more blocks, and returns its end.
Position resume(const Plan& plan, Store& store, const Deadline& stop, std::vector<std::string>& warnings) {
  store.finish_replacing();
  const Position end = recover(store, stop);
  if (stop.passed()) return end;
  if (const auto copy = store.set_aside(end)) {
    warnings.push_back(
        fmt::format("the journal vouches for only {} stored instances, so the rest are redone; {} has the "
                    "files as they were",
                    end.instances, copy->string()));
  }
  store.cut(end);
  return end.instances == 0 && plan.options.shards > 1 ? restore_shard(plan, store, stop) : end;
}

}  // namespace

std::int64_t run_shard(const Plan& plan, Store& store, const Deadline& stop,
                       std::vector<std::string>& warnings) {
  const Shard shard(plan, plan.options.shard, plan.options.shards);
  Position end = resume(plan, store, stop, warnings);
  if (stop.passed()) return end.instances;
  const auto tell = [&] {
    if (plan.options.callback) plan.options.callback({end.instances, shard.size()});
  };
  tell();

  const Runner runner(
      plan, stop,
      static_cast<int>(std::max<std::int64_t>(1, pool_threads() / std::max<std::int64_t>(1, shard.size()))));
  if (!plan.options.files.empty() && retry_unread(plan, shard, runner, store, stop, warnings))
    end = recover(store, Deadline());
  if (end.instances < shard.size()) record_maker(plan, {{end.instances, shard.size()}}, warnings);
  const std::int64_t size = plan.block_size();
  std::int64_t next = end.instances;
  const auto take = [&]() -> std::optional<Span> {
    if (next >= shard.size()) return std::nullopt;
    const std::int64_t first = std::exchange(next, std::min(shard.size(), (next / size + 1) * size));
    return Span{first, next};
  };
  const auto make = [&](Span span) -> std::optional<Placed> {
    Placed placed;
    placed.block.bytes[kRows].reserve(kWindow.row_bytes * plan.runs.size() * (span.second - span.first));
    for (std::int64_t place = span.first; place < span.second && !stop.passed(); ++place)
      runner.run(shard[place], placed.block);
    return stop.passed() ? std::nullopt : std::optional(std::move(placed));
  };
  // Only the offsets are handed out in turn; checksums and writes run in parallel.
  const auto order = [&](Placed& placed) {
    placed.at = std::exchange(end, Store::after(end, placed.block));
    tell();
  };
  run_in_order(size > 1 ? kWindow.of_many : kWindow.of_one, take, make, order,
               [&](const Placed& placed) { store.write(placed.at, placed.block); });
  store.sync();
  std::ranges::copy(runner.warnings(), std::back_inserter(warnings));
  return end.instances;
}

}  // namespace evenspan
