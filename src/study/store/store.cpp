#include "study/store/store.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <cstring>

#include "base/system/parallel.hpp"
#include "base/text/output_file.hpp"
#include "base/text/text.hpp"

namespace evenspan {

static_assert(std::endian::native == std::endian::little, "journal.bin and ladder.bin are little-endian");

namespace {

namespace fs = std::filesystem;

constexpr const char* kJournal = "journal.bin";
constexpr const char* kAside = ".setting-aside";      // A copy that is being made.
constexpr const char* kReplacement = ".replacement";  // A draft that is whole, and being moved into place.
constexpr std::uint64_t kLongestTear = 1U
                                       << 20U;  // Bytes of rows that a kill is taken to leave unvouched for.
constexpr std::uint64_t kStride = 4U << 20U;    // Bytes that go to disk, or are scanned, together.

constexpr std::uint64_t kSmallBlock = 256;  // Bytes, for guessing how many records to read.

/// A record on disk: the instances so far, an offset for each stream, and the checksum.
using Words = std::array<std::uint64_t, kStreams + 2>;

}  // namespace

const char* Store::file_name(std::size_t stream) {
  return std::array{"results.csv", "ladder.bin", "schedules.jsonl", "trace.jsonl"}.at(stream);
}

Store::Store(const std::filesystem::path& folder, File::Mode mode, StoreLayout layout)
    : folder_(folder), layout_(std::move(layout)), journal_(folder / kJournal, mode) {
  open_streams(mode);
}

void Store::open_streams(File::Mode mode) {
  for (std::size_t stream = 0; stream < kStreams; ++stream) {
    if (layout_.in_use[stream]) files_[stream].emplace(folder_ / file_name(stream), mode);
  }
}

std::uint64_t Store::checksum_of(std::int64_t instances,
                                 const std::array<std::string_view, kStreams>& bytes) const {
  std::uint64_t sum =
      static_cast<std::uint64_t>(instances) + (static_cast<std::uint64_t>(layout_.edition) << 48U);
  for (std::size_t stream = 0; stream < streams(); ++stream) sum = checksum(bytes[stream], sum);
  return sum;
}

std::vector<JournalRecord> Store::records(const Position& at, std::uint64_t bytes) const {
  const std::string journal = journal_.read(
      at.blocks * record_size(), std::min(journal_.size(), (1 + bytes / kSmallBlock) * record_size()));
  std::array<std::uint64_t, kStreams> sizes{};
  for (std::size_t stream = 0; stream < kStreams; ++stream) {
    if (const auto& file = files_[stream]) sizes[stream] = file->size();
  }
  std::vector<JournalRecord> found;
  Position last = at;
  for (std::uint64_t held = 0; (found.size() + 1) * record_size() <= journal.size() && held <= bytes;) {
    Words words{};
    std::memcpy(words.data(), &journal[found.size() * record_size()], record_size());
    Position end{last.blocks + 1, static_cast<std::int64_t>(words[0])};
    if (end.instances <= last.instances) break;
    for (std::size_t stream = 0; stream < streams(); ++stream) {
      end.offsets[stream] = words[1 + stream];
      if (end.offsets[stream] == last.offsets[stream]) continue;
      if (end.offsets[stream] < last.offsets[stream] || end.offsets[stream] > sizes[stream]) return found;
      held += end.offsets[stream] - last.offsets[stream];
    }
    found.push_back({last = end, words[1 + streams()]});
  }
  return found;
}

bool Store::read(Position& at, std::span<const JournalRecord> records, Block& block) const {
  if (records.empty()) return true;
  const Position first = at;
  std::array<std::string, kStreams> bytes;
  for (std::size_t stream = 0; stream < kStreams; ++stream) {
    const std::uint64_t size = records.back().end.offsets[stream] - first.offsets[stream];
    if (const auto& file = files_[stream]) bytes[stream] = file->read(first.offsets[stream], size);
    bytes[stream].resize(size);  // The file may have been cut meanwhile.
  }
  for (const auto& [end, sum] : records) {
    std::array<std::string_view, kStreams> own;
    for (std::size_t stream = 0; stream < kStreams; ++stream) {
      own[stream] =
          std::string_view(bytes[stream])
              .substr(at.offsets[stream] - first.offsets[stream], end.offsets[stream] - at.offsets[stream]);
    }
    if (checksum_of(end.instances, own) != sum) break;
    at = end;
  }
  for (std::size_t stream = 0; stream < kStreams; ++stream) {
    bytes[stream].resize(at.offsets[stream] - first.offsets[stream]);
    block.bytes[stream].empty() ? block.bytes[stream] = std::move(bytes[stream])
                                : block.bytes[stream] += bytes[stream];
  }
  block.instances += at.instances - first.instances;
  return at.blocks == records.back().end.blocks;
}

bool Store::read_some(Position& at, std::uint64_t bytes, Block& block) const {
  const std::uint64_t before = at.blocks;
  read(at, records(at, bytes), block);
  return at.blocks > before;
}

Position Store::recorded_after(std::uint64_t blocks) const {
  if (blocks == 0) return start();
  Words words{};
  const std::string record = journal_.read((blocks - 1) * record_size(), record_size());
  std::memcpy(words.data(), record.data(), record.size());
  Position end{blocks, static_cast<std::int64_t>(words[0])};
  std::copy_n(words.begin() + 1, streams(), end.offsets.begin());
  return end;
}

// Only the blocks that were being written together can leave a hole, and there are fewer of those than
// threads.
Position Store::recorded_end() const {
  const std::uint64_t blocks = recorded_blocks();
  Position at = recorded_after(blocks - std::min<std::uint64_t>(blocks, kMaxThreads));
  for (std::vector<JournalRecord> more; !(more = records(at, kStride)).empty();) at = more.back().end;
  return at;
}

Position Store::intact_end(const Deadline& stop) const {
  constexpr std::uint64_t kBytes = 1U << 16U;
  Position at = start();
  for (Block block; !stop.passed() && read_some(at, kBytes, block);) block = {};
  return at;
}

bool Store::damaged_after(const Position& at) const {
  const std::string tail =
      File(folder_ / file_name(kRows), File::Mode::read).read(at.offsets[kRows], kLongestTear);
  // A record is written after its block, so one that is there and does not hold means that the block changed.
  const std::string next = journal_.read(at.blocks * record_size(), record_size());
  const bool recorded = next.size() == record_size() && next.find_first_not_of('\0') != std::string::npos;
  return tail.find('\n') != std::string::npos && (recorded || at.blocks == 0 || tail.size() == kLongestTear);
}

fs::path Store::set_aside(const fs::path& study) const {
  const fs::path draft = folder_ / kAside;
  fs::remove_all(draft);
  fs::create_directory(draft);
  for (std::size_t stream = 0; stream < kStreams; ++stream) {
    const auto& file = files_[stream];
    if (!file) continue;
    const File copy(draft / file_name(stream), File::Mode::write);
    for (std::uint64_t at = 0; at < file->size(); at += kStride)
      copy.write(at, file->read(at, std::min(kStride, file->size() - at)));
    copy.sync();
  }
  sync_folder(draft);
  // The empty folder claims the name, since shares may look for one at the same moment.
  fs::path aside;
  for (int number = 1; !fs::create_directory(aside = study / ("set-aside-" + std::to_string(number)));)
    ++number;
  fs::rename(draft, aside);
  sync_folder(study);
  return aside;
}

void Store::cut(const Position& at) const {
  assert(at.blocks * record_size() <= journal_.size());
  journal_.truncate(at.blocks * record_size());
  for (std::size_t stream = 0; stream < kStreams; ++stream) {
    const auto& file = files_[stream];
    if (file && stream == kRows && file->read(0, layout_.header.size()) != layout_.header)
      file->write(0, layout_.header);
    if (file) file->truncate(at.offsets[stream]);
  }
}

Position Store::after(Position at, const Block& block) {
  ++at.blocks;
  at.instances += block.instances;
  for (std::size_t stream = 0; stream < kStreams; ++stream) at.offsets[stream] += block.bytes[stream].size();
  return at;
}

void Store::write(const Position& at, const Block& block) const {
  assert(block.instances > 0 && block.bytes[kRows].ends_with('\n'));
  for (std::size_t stream = 0; stream < kStreams; ++stream) {
    const auto& file = files_[stream];
    assert(file || block.bytes[stream].empty());
    if (!file) continue;
    file->write(at.offsets[stream], block.bytes[stream]);
    // One stride behind, so that no thread still writes there.
    const std::uint64_t stride = at.offsets[stream] / kStride;
    if (stride > 0 && (at.offsets[stream] + block.bytes[stream].size()) / kStride > stride)
      file->start_sync((stride - 1) * kStride, kStride);
  }
  const Position end = after(at, block);
  Words words{static_cast<std::uint64_t>(end.instances)};
  std::ranges::copy(end.offsets, words.begin() + 1);
  std::array<std::string_view, kStreams> bytes;
  std::ranges::copy(block.bytes, bytes.begin());
  words[1 + streams()] = checksum_of(end.instances, bytes);
  journal_.write(at.blocks * record_size(), {reinterpret_cast<const char*>(words.data()), record_size()});
}

void Store::sync() const {
  for (const auto& file : files_) {
    if (file) file->sync();
  }
  journal_.sync();
  sync_folder(folder_);
  sync_folder(fs::absolute(folder_) / "..");
}

void Store::replace(const Store& draft) {
  assert(draft.layout_.in_use == layout_.in_use);
  assert(!half_replaced(folder_));
  draft.sync();
  fs::remove_all(folder_ / kReplacement);
  fs::rename(draft.folder_, folder_ / kReplacement);
  sync_folder(folder_);
  layout_ = draft.layout_;
  finish_replacing();
}

bool Store::half_replaced(const fs::path& folder) {
  std::error_code ignored;
  return fs::exists(folder / kReplacement / kJournal, ignored);
}

void Store::finish_replacing() {
  const fs::path replacement = folder_ / kReplacement;
  if (half_replaced(folder_)) {
    for (std::size_t stream = 0; stream < kStreams; ++stream) {
      const fs::path from = replacement / file_name(stream);
      const fs::path to = folder_ / file_name(stream);
      if (!fs::exists(from)) continue;
      if (std::error_code ignored; fs::exists(to))
        fs::permissions(from, fs::status(to).permissions(), ignored);
      fs::rename(from, to);
    }
    open_streams(File::Mode::write);
    // The journal is copied, not moved, since it holds the lock.
    const File journal(replacement / kJournal, File::Mode::read);
    journal_.write(0, journal.read(0, journal.size()));
    journal_.truncate(journal.size());
    sync();
  }
  // On NFS, a draft's open journal lingers under another name and keeps its folder from going.
  fs::remove(replacement / kJournal);
  std::error_code ignored;
  fs::remove_all(replacement, ignored);
}

std::uint64_t Store::lines() const {
  const File rows(folder_ / file_name(kRows), File::Mode::read);
  constexpr std::uint64_t kPiece = 1U << 18U;
  std::atomic<std::uint64_t> count = 0;
  parallel_for(rows.size() / kPiece + 1, kPiece,
               [&](std::size_t piece) { count += count_of('\n', rows.read(piece * kPiece, kPiece)); });
  return count;
}

}  // namespace evenspan
