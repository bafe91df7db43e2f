#include <fmt/core.h>

#include "study/manifest.hpp"
#include "study/run.hpp"

namespace evenspan {
namespace {

/// Reads one share instance by instance. Its files are open only while a block is read, since a study may
/// have more shares than a process may have open files.
class ShareReader {
 public:
  ShareReader(const Plan& plan, int shard) : plan_(plan), folder_(share_folder(plan, shard)) {}

  /// Appends the next instance to `out`; false once the share has no more.
  bool move_next(Block& out) {
    if (block_.instances == 0 && !refill()) return false;
    const std::size_t lines = plan_.runs.size();
    const std::array<std::size_t, kStreams> ends = {
        line_end(kRows, lines), used_[kTrials] + sizeof(float) * plan_.trials(),
        line_end(kSchedules, plan_.options.keep_schedules ? lines : 0)};
    for (std::size_t stream = 0; stream < kStreams; ++stream)
      out.bytes[stream].append(block_.bytes[stream], used_[stream], ends[stream] - used_[stream]);
    used_ = ends;
    --block_.instances;
    ++out.instances;
    ++moved_;
    return true;
  }

  std::int64_t moved() const { return moved_; }

 private:
  bool refill() {
    if (ended_) return false;
    block_ = {};
    used_ = {};
    const Store store(folder_, File::Mode::read);
    while (block_.bytes[kRows].size() < 1U << 14U && store.read(at_, block_)) {
    }
    ended_ = block_.instances == 0;
    return !ended_;
  }

  std::size_t line_end(std::size_t stream, std::size_t lines) const {
    std::size_t end = used_[stream];
    for (; lines > 0; --lines) end = block_.bytes[stream].find('\n', end) + 1;
    return end;
  }

  const Plan& plan_;
  std::filesystem::path folder_;
  Position at_ = Store::start();
  Block block_;
  std::array<std::size_t, kStreams> used_{};
  std::int64_t moved_ = 0;
  bool ended_ = false;
};

}  // namespace

std::vector<std::string> gather_shares(const Plan& plan, const Deadline& stop) {
  namespace fs = std::filesystem;
  const int shards = plan.options.shards;
  const fs::path folder = plan.options.out;
  const fs::path draft = folder / "shares" / "gathering";
  fs::create_directories(draft);
  const Store store(draft, File::Mode::write, streams_of(plan));
  Position end = Store::start();
  store.cut(end);
  std::vector<ShareReader> readers;
  readers.reserve(shards);
  for (int shard = 0; shard < shards; ++shard) readers.emplace_back(plan, shard);
  Block block;
  const Share whole(plan, 0, 1);
  for (std::int64_t place = 0; place < whole.size(); ++place) {
    readers[Share::owner(whole[place], shards)].move_next(block);
    if (block.bytes[kRows].size() < 1U << 17U && (place + 1 < whole.size() || block.instances == 0)) continue;
    if (stop.passed()) return {};
    store.write(end, block);
    end = Store::after(end, std::exchange(block, {}));
  }
  for (const fs::path& path : std::vector<fs::path>(fs::directory_iterator(draft), {}))
    fs::rename(path, folder / path.filename());
  fs::remove(draft);

  std::vector<std::string> notes;
  for (int shard = 0; shard < shards; ++shard) {
    const std::int64_t size = Share(plan, shard, shards).size();
    const std::int64_t moved = readers[shard].moved();
    if (moved == size) continue;
    notes.push_back(
        fs::exists(share_folder(plan, shard))
            ? fmt::format("share {}/{} is unfinished: it has {} of {} instances", shard, shards, moved, size)
            : fmt::format("share {}/{} is missing", shard, shards));
  }
  return notes;
}

}  // namespace evenspan
