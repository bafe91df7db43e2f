#include "study/store/ahead.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstring>

#include "base/system/version.hpp"

namespace evenspan {
namespace {

/// A record starts with this. Then come a number and a cell for each instance, and the streams.
struct AheadHeader {
  std::uint64_t checksum;  ///< Of all that follows it.
  std::uint64_t instances;
  std::array<std::uint64_t, kStreams> sizes;
};
using StoredId = std::array<std::int64_t, 2>;

template <class Plain>
void append_plain(std::string& out, const Plain& value) {
  out.append(reinterpret_cast<const char*>(&value), sizeof value);
}

}  // namespace

AheadLog::AheadLog(const Plan& plan, const std::filesystem::path& folder)
    : plan_(plan),
      path_(folder / kAheadFile),
      seed_(checksum(fmt::format("{} {} {} {} {} {}", plan.edition(), kResultsRevision, commit(),
                                 plan.cores_per_run, plan.options.seed, fmt::join(plan.file_hashes, ",")))) {
  if (!std::filesystem::exists(path_)) return;
  file_.emplace(path_, File::Mode::write);
  for (std::uint64_t start = 0; const std::optional<Finished> record = take(end_); start = end_)
    earlier_[record->ids[0]] = start;
  file_->truncate(end_);
}

std::optional<Finished> AheadLog::take(std::uint64_t& offset) const {
  AheadHeader header{};
  if (!file_ || offset + sizeof header > file_->size()) return std::nullopt;
  const std::uint64_t left = file_->size() - offset;
  std::memcpy(&header, file_->read(offset, sizeof header).data(), sizeof header);
  std::uint64_t size = sizeof header + std::min(left, header.instances) * sizeof(StoredId);
  for (const std::uint64_t own : header.sizes) size += std::min(left, own);
  if (size > left || header.instances == 0) return std::nullopt;
  const std::string record = file_->read(offset, size);
  if (checksum(std::string_view(record).substr(sizeof header.checksum), seed_) != header.checksum)
    return std::nullopt;

  Finished found{{}, {static_cast<std::int64_t>(header.instances), {}}};
  std::size_t at = sizeof header;
  for (StoredId id{}; found.ids.size() < header.instances; at += sizeof id) {
    std::memcpy(&id, &record[at], sizeof id);
    found.ids.push_back({id[0], static_cast<int>(id[1])});
  }
  for (std::size_t stream = 0; stream < kStreams; at += header.sizes[stream++])
    found.block.bytes[stream] = record.substr(at, header.sizes[stream]);
  offset += size;
  return found;
}

Finished AheadLog::read(std::uint64_t offset) const {
  std::optional<Finished> found = take(offset);
  if (!found) throw std::runtime_error(fmt::format("{}: it was changed while the study ran", path_.string()));
  return *std::move(found);
}

std::optional<StoredInstance> AheadLog::find(InstanceId id) {
  if (const auto later = earlier_.upper_bound(id); later != earlier_.begin()) {
    current_ = read(std::prev(later)->second);
    instances_ = instances_in(plan_, current_.block);
    next_ = 0;
    earlier_.erase(earlier_.begin(), later);
  }
  while (next_ < current_.ids.size() && current_.ids[next_] < id) ++next_;
  return next_ < current_.ids.size() && current_.ids[next_] == id ? std::optional(instances_[next_++])
                                                                  : std::nullopt;
}

std::vector<Finished> AheadLog::first(std::size_t count) const {
  std::vector<Finished> records;
  for (auto one = earlier_.begin(); one != earlier_.end() && records.size() < count; ++one)
    records.push_back(read(one->second));
  return records;
}

std::uint64_t AheadLog::add(const Finished& finished) {
  AheadHeader header{0, finished.ids.size(), {}};
  std::ranges::transform(finished.block.bytes, header.sizes.begin(),
                         [](const std::string& bytes) { return bytes.size(); });
  std::string record;
  append_plain(record, header);
  for (const InstanceId& id : finished.ids) append_plain(record, StoredId{id.number, id.cell});
  for (const std::string& bytes : finished.block.bytes) record += bytes;
  header.checksum = checksum(std::string_view(record).substr(sizeof header.checksum), seed_);
  std::memcpy(record.data(), &header.checksum, sizeof header.checksum);
  (file_ ? *file_ : file_.emplace(path_, File::Mode::write)).write(end_, record);
  return std::exchange(end_, end_ + record.size());
}

void AheadLog::remove() {
  if (!file_) return;
  file_.reset();
  end_ = 0;
  earlier_.clear();
  std::filesystem::remove(path_);
}

}  // namespace evenspan
