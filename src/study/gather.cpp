#include "study/gather.hpp"

#include <fmt/format.h>

#include "study/folder.hpp"
#include "study/instances.hpp"

namespace evenspan {

std::vector<std::int64_t> gather_shards(const Plan& plan, const Deadline& stop) {
  const int shards = plan.options.shards;
  Store store(plan.options.out, File::Mode::write, layout_of(plan));
  store.finish_replacing();
  InstanceReader earlier(plan, store.folder());
  std::vector<InstanceReader> readers;
  readers.reserve(shards);
  for (int shard = 0; shard < shards; ++shard) readers.emplace_back(plan, shard_folder(plan, shard));
  std::vector<std::int64_t> counts(shards);
  const std::uint64_t lines_before = store.lines();
  std::uint64_t lines = 1;
  store.replace([&](const Store& draft) {
    InstanceWriter writer(draft);
    const Shard whole(plan, 0, 1);
    for (std::int64_t place = 0; place < whole.size() && !stop.passed(); ++place) {
      const int shard = Shard::owner(whole[place], shards);
      const std::optional<StoredInstance> gathered = earlier.next(whole[place]);
      const std::optional<StoredInstance> own = readers[shard].next();
      if (!own && !gathered) continue;
      writer.add(own ? *own : *gathered);
      ++counts[shard];
      lines += plan.runs.size();
    }
    writer.flush();
    return !stop.passed() && lines >= lines_before;
  });
  if (!stop.passed() && lines < lines_before) {
    throw InputError(
        fmt::format("{}: results.csv has {} rows, but the journals vouch for only {}, so it was edited or a "
                    "file was lost. "
                    "Nothing was changed; run the missing shares again, or move results.csv away",
                    plan.options.out, lines_before - 1, lines - 1));
  }
  return counts;
}

Position restore_shard(const Plan& plan, const Store& store, const Deadline& stop) {
  InstanceWriter writer(store);
  InstanceReader earlier(plan, plan.options.out);
  const Shard whole(plan, 0, 1);
  for (std::int64_t place = 0; place < whole.size() && !stop.passed(); ++place) {
    const std::optional<StoredInstance> gathered = earlier.next(whole[place]);
    if (Shard::owner(whole[place], plan.options.shards) != plan.options.shard) continue;
    if (!gathered) break;
    writer.add(*gathered);
  }
  return writer.flush();
}

}  // namespace evenspan
