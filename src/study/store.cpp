#include "study/store.hpp"

#include <bit>
#include <cstring>

#include "study/row.hpp"

namespace evenspan {

static_assert(std::endian::native == std::endian::little, "journal.bin and ladder.bin are little-endian");

struct Store::Record {
  std::int64_t instances;
  std::array<std::uint64_t, kStreams> offsets;
  std::uint64_t checksum;
};

namespace {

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

Store::Store(const std::filesystem::path& folder, File::Mode mode, std::array<bool, kStreams> in_use)
    : journal_(folder / "journal.bin", mode) {
  for (std::size_t stream = 0; stream < kStreams; ++stream) {
    if (in_use[stream]) files_[stream].emplace(folder / file_name(stream), mode);
  }
}

Position Store::start() {
  return {0, 0, {kRowHeader.size(), 0, 0}};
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

void Store::cut(const Position& at) const {
  journal_.truncate(at.blocks * sizeof(Record));
  for (std::size_t stream = 0; stream < kStreams; ++stream) {
    const auto& file = files_[stream];
    if (file && stream == kRows && file->read(0, kRowHeader.size()) != kRowHeader) file->write(0, kRowHeader);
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
    if (const auto& file = files_[stream]) file->write(at.offsets[stream], block.bytes[stream]);
  }
  const Position end = after(at, block);
  const auto bytes = std::bit_cast<std::array<char, sizeof(Record)>>(
      Record{end.instances, end.offsets, block_checksum(end.instances, block.bytes)});
  journal_.write(at.blocks * sizeof(Record), {bytes.data(), bytes.size()});
}

}  // namespace evenspan
