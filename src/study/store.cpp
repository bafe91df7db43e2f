#include "study/store.hpp"

#include <bit>
#include <cstring>

#include "text/output_file.hpp"
#include "text/text.hpp"

namespace evenspan {

static_assert(std::endian::native == std::endian::little, "journal.bin and ladder.bin are little-endian");

struct Store::Record {
  std::int64_t instances;
  std::array<std::uint64_t, kStreams> offsets;
  std::uint64_t checksum;
};

namespace {

namespace fs = std::filesystem;

constexpr const char* kJournal = "journal.bin";
constexpr const char* kDraft = ".draft";              // A store that is being written.
constexpr const char* kReplacement = ".replacement";  // One that is whole, and being moved into place.
constexpr std::uint64_t kLongestTear = 1U
                                       << 20U;  // Bytes of rows that a kill is taken to leave unvouched for.
constexpr std::uint64_t kStride = 4U << 20U;    // Bytes that go to disk, or are scanned, together.

template <class Bytes>
std::uint64_t block_checksum(std::int64_t instances, const Bytes& bytes) {
  auto sum = static_cast<std::uint64_t>(instances);
  for (const std::string_view part : bytes) sum = checksum(part, sum);
  return sum;
}

}  // namespace

const char* Store::file_name(std::size_t stream) {
  return std::array{"results.csv", "ladder.bin", "schedules.jsonl"}.at(stream);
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

std::optional<Store::Record> Store::record(const Position& at) const {
  const std::string bytes = journal_.read(at.blocks * sizeof(Record), sizeof(Record));
  if (bytes.size() < sizeof(Record)) return std::nullopt;
  Record record{};
  std::memcpy(&record, bytes.data(), sizeof(Record));
  if (record.instances <= at.instances) return std::nullopt;
  for (std::size_t stream = 0; stream < kStreams; ++stream) {
    if (record.offsets[stream] == at.offsets[stream]) continue;
    const auto& file = files_[stream];
    if (record.offsets[stream] < at.offsets[stream] || !file || record.offsets[stream] > file->size())
      return std::nullopt;
  }
  return record;
}

std::optional<Position> Store::skip(const Position& at) const {
  const std::optional<Record> next = record(at);
  return next ? std::optional(Position{at.blocks + 1, next->instances, next->offsets}) : std::nullopt;
}

bool Store::read(Position& at, Block& block) const {
  const std::optional<Record> next = record(at);
  if (!next) return false;
  std::array<std::string, kStreams> bytes;
  for (std::size_t stream = 0; stream < kStreams; ++stream) {
    if (const auto& file = files_[stream])
      bytes[stream] = file->read(at.offsets[stream], next->offsets[stream] - at.offsets[stream]);
  }
  if (block_checksum(next->instances, bytes) != next->checksum) return false;
  for (std::size_t stream = 0; stream < kStreams; ++stream) {
    block.bytes[stream].empty() ? block.bytes[stream] = std::move(bytes[stream])
                                : block.bytes[stream] += bytes[stream];
  }
  block.instances += next->instances - at.instances;
  at = {at.blocks + 1, next->instances, next->offsets};
  return true;
}

std::optional<fs::path> Store::set_aside(const Position& at) const {
  const std::string tail =
      File(folder_ / file_name(kRows), File::Mode::read).read(at.offsets[kRows], kLongestTear);
  // A record is written after its block, so one that is there and does not hold means that the block changed.
  const std::string next = journal_.read(at.blocks * sizeof(Record), sizeof(Record));
  const bool recorded = next.size() == sizeof(Record) && next.find_first_not_of('\0') != std::string::npos;
  if (tail.find('\n') == std::string::npos || (!recorded && at.blocks > 0 && tail.size() < kLongestTear))
    return {};
  fs::path copy;
  for (int number = 1; !fs::create_directory(copy = folder_ / ("set-aside-" + std::to_string(number)));)
    ++number;
  for (std::size_t stream = 0; stream < kStreams; ++stream) {
    if (!layout_.in_use[stream]) continue;
    fs::copy_file(folder_ / file_name(stream), copy / file_name(stream));
    File(copy / file_name(stream), File::Mode::read).sync();
  }
  sync_folder(copy);
  return copy;
}

void Store::cut(const Position& at) const {
  journal_.truncate(at.blocks * sizeof(Record));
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
  for (std::size_t stream = 0; stream < kStreams; ++stream) {
    const auto& file = files_[stream];
    if (!file) continue;
    file->write(at.offsets[stream], block.bytes[stream]);
    // One stride behind, so that no thread still writes there.
    const std::uint64_t stride = at.offsets[stream] / kStride;
    if (stride > 0 && (at.offsets[stream] + block.bytes[stream].size()) / kStride > stride)
      file->start_sync((stride - 1) * kStride, kStride);
  }
  const Position end = after(at, block);
  const auto bytes = std::bit_cast<std::array<char, sizeof(Record)>>(
      Record{end.instances, end.offsets, block_checksum(end.instances, block.bytes)});
  journal_.write(at.blocks * sizeof(Record), {bytes.data(), bytes.size()});
}

void Store::sync() const {
  for (const auto& file : files_) {
    if (file) file->sync();
  }
  journal_.sync();
  sync_folder(folder_);
  sync_folder(fs::absolute(folder_) / "..");
}

void Store::replace(const std::function<bool(const Store&)>& fill) {
  fs::remove_all(folder_ / kDraft);
  fs::create_directory(folder_ / kDraft);
  bool whole = false;
  {
    const Store draft(folder_ / kDraft, File::Mode::write, layout_);
    draft.cut(start());
    whole = fill(draft);
    if (whole) draft.sync();
  }
  if (!whole) {
    fs::remove_all(folder_ / kDraft);
    return;
  }
  fs::rename(folder_ / kDraft, folder_ / kReplacement);
  finish_replacing();
}

void Store::finish_replacing() {
  const fs::path replacement = folder_ / kReplacement;
  if (fs::exists(replacement / kJournal)) {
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
  fs::remove_all(replacement);
}

std::uint64_t Store::lines() const {
  const File rows(folder_ / file_name(kRows), File::Mode::read);
  std::uint64_t count = 0;
  for (std::uint64_t at = 0; at < rows.size(); at += kStride) count += count_of('\n', rows.read(at, kStride));
  return count;
}

}  // namespace evenspan
