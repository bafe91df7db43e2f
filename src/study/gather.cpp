#include "study/gather.hpp"

#include <fmt/format.h>

#include <map>

#include "study/editions.hpp"
#include "study/instances.hpp"

namespace evenspan {
namespace {

constexpr std::uint64_t kBytesOfEachShard = 1U << 14U;

/// An instance of a later edition, with only the runs of `plan`.
Block narrowed(const StoredInstance& instance, const Plan& plan, const std::vector<int>& places) {
  Block block{1, {}};
  std::vector<std::string_view> lines;
  for (const Stream stream : {kRows, kSchedules, kTraces}) {
    split_lines(instance[stream], lines);
    for (const int place : places) block.bytes[stream] += place < std::ssize(lines) ? lines[place] : "";
  }
  if (plan.trials() > 0) block.bytes[kTrials] = instance[kTrials];
  return block;
}

class Gathering {
 public:
  explicit Gathering(const Plan& plan) : plan_(plan) {}

  /// Returns a lower edition, and leaves the draft half filled, if it meets an instance of one.
  int fill(const Store& draft, const Deadline& stop) {
    const Plan& wanted = as_of(draft.edition());
    const int shards = plan_.options.shards;
    InstanceReader earlier = reader(plan_.options.out);
    std::vector<InstanceReader> readers;
    readers.reserve(shards);
    for (int shard = 0; shard < shards; ++shard) readers.push_back(reader(shard_folder(plan_, shard)));
    std::map<int, std::vector<int>> places;
    for (const auto& [edition, plan] : editions_) places[edition] = wanted.places_in(plan);
    counts.assign(shards, 0);
    lines = 1;
    InstanceWriter writer(draft);
    const Shard whole(plan_, 0, 1);
    for (std::int64_t place = 0; place < whole.size() && !stop.passed(); ++place) {
      const int shard = Shard::owner(whole[place], shards);
      const std::optional<StoredInstance> gathered = earlier.next(whole[place]);
      const std::optional<StoredInstance> own = readers[shard].next();
      if (!own && !gathered) continue;
      const StoredInstance& instance = own ? *own : *gathered;
      const int edition = (own ? readers[shard] : earlier).plan().edition();
      if (edition < wanted.edition()) return edition;
      writer.add(edition == wanted.edition()
                     ? instance
                     : instances_in(wanted, narrowed(instance, wanted, places[edition]))[0]);
      ++counts[shard];
      lines += wanted.runs.size();
    }
    writer.flush();
    return wanted.edition();
  }

  std::vector<std::int64_t> counts;
  std::uint64_t lines = 0;

 private:
  const Plan& as_of(int edition) {
    if (!editions_.contains(edition)) editions_.emplace(edition, plan_.as_of(edition));
    return editions_.at(edition);
  }

  InstanceReader reader(const std::filesystem::path& folder) {
    return {as_of(stored_edition(plan_, folder).value_or(plan_.edition())), folder, kBytesOfEachShard};
  }

  const Plan& plan_;
  std::map<int, Plan> editions_;
};

}  // namespace

std::vector<std::int64_t> gather_shards(const Plan& plan, const Deadline& stop) {
  Store store(plan.options.out, File::Mode::write, layout_of(plan));
  store.finish_replacing();
  const std::uint64_t lines_before = store.lines();
  Gathering gathering(plan);
  for (int edition = plan.edition(), tried = -1; edition != tried;) {
    store.use_edition(tried = edition);
    store.replace([&](const Store& draft) {
      edition = gathering.fill(draft, stop);
      return edition == tried && !stop.passed() && gathering.lines >= lines_before;
    });
  }
  if (!stop.passed() && gathering.lines < lines_before) {
    throw InputError(
        fmt::format("{}: results.csv has {} rows, but the journals vouch for only {}, so it was edited or a "
                    "file was lost. "
                    "Nothing was changed; run the missing shares again, or move results.csv away",
                    plan.options.out, lines_before - 1, gathering.lines - 1));
  }
  return gathering.counts;
}

Position restore_shard(const Plan& plan, Store& store, const Deadline& stop) {
  const Plan gathered = plan.as_of(stored_edition(plan, plan.options.out).value_or(plan.edition()));
  store.use_edition(gathered.edition());
  InstanceWriter writer(store);
  InstanceReader earlier(gathered, plan.options.out);
  const Shard whole(plan, 0, 1);
  for (std::int64_t place = 0; place < whole.size() && !stop.passed(); ++place) {
    const std::optional<StoredInstance> instance = earlier.next(whole[place]);
    if (Shard::owner(whole[place], plan.options.shards) != plan.options.shard) continue;
    if (!instance) break;
    writer.add(*instance);
  }
  return writer.flush();
}

void mend_stores(const Plan& plan) {
  for (int shard = 0; shard < plan.options.shards; ++shard) {
    if (!Store::half_replaced(shard_folder(plan, shard))) continue;
    Store store(shard_folder(plan, shard), File::Mode::write, layout_of(plan));
    if (store.lock()) store.finish_replacing();
  }
}

}  // namespace evenspan
