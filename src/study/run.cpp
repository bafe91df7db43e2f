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

constexpr const char* kGrowing = ".growing";  // The store of a new edition, until it is whole.

/// Some instances to compute, with what is stored of them.
struct Job {
  Span span;
  Block stored{};
};

/// Appends a block for each job to the store, in order. take() gives the jobs, and run(job, block) fills one.
template <class Take, class Run>
void fill_store(const Plan& plan, const Store& store, Position& end, std::int64_t block_size,
                const Deadline& stop, Take take, Run run) {
  struct Placed {
    Block block;
    Position at;
  };
  const std::int64_t total = Shard(plan, plan.options.shard, plan.options.shards).size();
  const auto tell = [&] {
    if (plan.options.callback) plan.options.callback({end.instances, total});
  };
  const auto make = [&](const Job& job) -> std::optional<Placed> {
    Placed placed;
    placed.block.bytes[kRows].reserve(kWindow.row_bytes * plan.runs.size() *
                                      (job.span.second - job.span.first));
    run(job, placed.block);
    return stop.passed() ? std::nullopt : std::optional(std::move(placed));
  };
  // Only the offsets are handed out in turn; checksums and writes run in parallel.
  const auto order = [&](Placed& placed) {
    placed.at = std::exchange(end, Store::after(end, placed.block));
    tell();
  };
  tell();
  run_in_order(block_size > 1 ? kWindow.of_many : kWindow.of_one, take, make, order,
               [&](const Placed& placed) { store.write(placed.at, placed.block); });
  store.sync();
}

/// Writes the store again in the plan's edition, running only what it lacks. The old one stays until the new
/// one is whole, and a later call goes on with the new one. Returns the new one's end.
Position grow(const Plan& plan, const Shard& shard, const Runner& runner, Store& store,
              const Deadline& stop) {
  const Plan before = plan.as_of(store.edition());
  const Runner::Growth growth(plan, before);
  std::filesystem::create_directories(store.folder() / kGrowing);
  const Store draft(store.folder() / kGrowing, File::Mode::write, layout_of(plan));
  Position end = draft.intact_end(stop);
  if (stop.passed()) return end;
  draft.cut(end);
  InstanceReader reader(before, store.folder());
  std::int64_t next = 0;
  for (; next < end.instances; ++next) reader.next();
  const std::int64_t size = plan.block_size(&before);
  const auto take = [&]() -> std::optional<Job> {
    Job job;
    for (std::optional<StoredInstance> one; job.stored.instances < size && (one = reader.next());)
      append(job.stored, *one);
    job.span = {next, next + job.stored.instances};
    next = job.span.second;
    return job.stored.instances > 0 ? std::optional(std::move(job)) : std::nullopt;
  };
  fill_store(plan, draft, end, size, stop, take, [&](const Job& job, Block& block) {
    std::int64_t place = job.span.first;
    for (const StoredInstance& stored : instances_in(before, job.stored)) {
      if (!stop.passed()) runner.grow(shard[place++], growth, stored, block);
    }
  });
  if (!stop.passed()) store.replace(draft);
  return end;
}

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
      writer.add(instances_in(plan, *fresh)[0]);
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
  store.use_edition(stored_edition(plan, store.folder()).value_or(plan.edition()));
  const Position end = store.intact_end(stop);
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
  const Runner runner(
      plan, stop,
      static_cast<int>(std::max<std::int64_t>(1, pool_threads() / std::max<std::int64_t>(1, shard.size()))));
  if (store.edition() < plan.edition()) end = grow(plan, shard, runner, store, stop);
  if (stop.passed()) return end.instances;
  if (!plan.options.files.empty() && retry_unread(plan, shard, runner, store, stop, warnings))
    end = store.intact_end(Deadline());
  if (end.instances < shard.size()) record_maker(plan, {{end.instances, shard.size()}}, warnings);
  const std::int64_t size = plan.block_size();
  std::int64_t next = end.instances;
  const auto take = [&]() -> std::optional<Job> {
    if (next >= shard.size()) return std::nullopt;
    const std::int64_t first = std::exchange(next, std::min(shard.size(), (next / size + 1) * size));
    return Job{{first, next}};
  };
  fill_store(plan, store, end, size, stop, take, [&](const Job& job, Block& block) {
    for (std::int64_t place = job.span.first; place < job.span.second && !stop.passed(); ++place)
      runner.run(shard[place], block);
  });
  std::ranges::copy(runner.warnings(), std::back_inserter(warnings));
  return end.instances;
}

}  // namespace evenspan
