#include "study/store/versions.hpp"

#include <algorithm>

#include "study/store/editions.hpp"

namespace evenspan {
namespace {

int retries_in(const Plan& plan, std::string_view rows) {
  int count = 0;
  if (!has_failure(rows)) return count;
  while (!rows.empty()) count += plan.row_format.take(rows).to_retry() ? 1 : 0;
  return count;
}

}  // namespace

std::vector<std::filesystem::path> earlier_drafts(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> drafts;
  if (!std::filesystem::exists(folder)) return drafts;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().filename().string().starts_with(std::string(kDraftFolder) + "-"))
      drafts.push_back(entry.path());
  }
  std::ranges::sort(drafts);
  return drafts;
}

const Plan& Editions::operator[](int edition) {
  if (edition == plan_.edition()) return plan_;
  if (!made_.contains(edition)) made_.emplace(edition, plan_.as_of(edition));
  return made_.at(edition);
}

Versions::Versions(const Plan& plan, std::optional<int> shard, bool all_drafts)
    : plan_(plan), shard_(shard), editions_(plan), order_(plan, 0, 1) {
  if (plan.options.shards > 1) gathered_.emplace(reader(plan.options.out));
  for (int own = shard.value_or(0); own < (shard ? *shard + 1 : plan.options.shards); ++own)
    readers_.push_back(reader(shard_folder(plan, own)));
  if (!shard) return;
  if (all_drafts) readers_.push_back(reader(shard_folder(plan, *shard) / kDraftFolder));
  for (const std::filesystem::path& draft : earlier_drafts(shard_folder(plan, *shard)))
    readers_.push_back(reader(draft));
}

InstanceReader Versions::reader(const std::filesystem::path& folder) {
  constexpr std::uint64_t kBytesOfOne = 1U << 17U;
  constexpr std::uint64_t kBytesOfEach = 1U << 14U;  // Where all shards are read at once.
  return {editions_[stored_edition(plan_, folder).value_or(plan_.edition())], folder,
          shard_ ? kBytesOfOne : kBytesOfEach};
}

void Versions::take(InstanceReader& reader, std::optional<InstanceId> id, bool in_place) {
  const std::optional<StoredInstance> instance = reader.next(id);
  if (!instance) return;
  const Plan& plan = reader.plan();
  const Version version{*instance, &plan,
                        good_until(plan_, plan.edition(), Shard::owner(id_, plan_.options.shards)),
                        retries_in(plan, (*instance)[kRows]), in_place};
  found_.insert(in_place ? found_.begin() : found_.end(), version);
}

void Versions::keep_to(std::int64_t first, std::int64_t end) {
  place_ = first * std::ssize(plan_.cells);
  end_ = end * std::ssize(plan_.cells);
  if (first == 0) return;
  if (gathered_) gathered_->seek(first);
  for (InstanceReader& reader : readers_) reader.seek(first);
}

std::vector<std::int64_t> Versions::places() const {
  std::vector<std::int64_t> places = {gathered_ ? gathered_->place() : 0};
  for (const InstanceReader& reader : readers_) places.push_back(reader.place());
  return places;
}

bool Versions::next() {
  for (; place_ < end_; ++place_) {
    found_.clear();
    id_ = order_[place_];
    const int owner = Shard::owner(id_, plan_.options.shards);
    if (gathered_) take(*gathered_, id_, !shard_);
    if (shard_ && owner != *shard_) continue;
    if (!shard_) take(readers_[owner], std::nullopt, false);
    for (std::size_t j = 0; shard_ && j < readers_.size(); ++j) take(readers_[j], std::nullopt, j == 0);
    // Each store holds the first instances of a shard, with no gaps.
    if (shard_ && found_.empty()) break;
    if (found_.empty()) continue;
    ++place_;
    return true;
  }
  place_ = end_;
  return false;
}

}  // namespace evenspan
