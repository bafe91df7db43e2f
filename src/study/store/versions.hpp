// The stored versions of a study's instances, read side by side from every store that may hold one.
#pragma once

#include <deque>
#include <map>

#include "study/store/instances.hpp"

namespace evenspan {

/// In a shard's folder: the draft that is being filled. An unfinished one of an earlier edition has "-" and
/// that edition after this name.
inline constexpr std::string_view kDraftFolder = ".growing";
std::vector<std::filesystem::path> earlier_drafts(const std::filesystem::path& folder);

/// The plan as of each edition, made when it is first asked for.
class Editions {
 public:
  explicit Editions(const Plan& plan) : plan_(plan) {}
  const Plan& operator[](int edition);

 private:
  const Plan& plan_;
  std::map<int, Plan> made_;
};

struct Version {
  StoredInstance instance;
  const Plan* plan;  ///< As of its edition.
  int good_until;    ///< See editions.hpp.
  int retries;       ///< Its rows that failed through the surroundings.
  bool in_place;     ///< Whether it is in the store that the draft will replace.
};

class Versions {
 public:
  /// With a shard: its instances, from its store, its earlier drafts and the gathered rows. Without: all
  /// instances, from the gathered rows and the shards' stores.
  /// `all_drafts` adds the shard's present draft.
  Versions(const Plan& plan, std::optional<int> shard, bool all_drafts = false);

  /// Keeps to the instances of a grid with numbers from `first` up to `end`. Call it before next().
  void keep_to(std::int64_t first, std::int64_t end);
  /// How many instances of each store lie before the next one.
  std::vector<std::int64_t> places() const;

  /// Moves to the next instance in the order of the rows. False at the end, or once no store has any more.
  bool next();
  InstanceId id() const { return id_; }
  /// The one in place comes first. They are valid until next().
  const std::vector<Version>& found() const { return found_; }
  const Plan& as_of(int edition) { return editions_[edition]; }

 private:
  InstanceReader reader(const std::filesystem::path& folder);
  void take(InstanceReader& reader, std::optional<InstanceId> id, bool in_place);

  const Plan& plan_;
  std::optional<int> shard_;
  Editions editions_;
  Shard order_;  ///< Of all instances.
  std::int64_t place_ = 0;
  std::int64_t end_ = order_.size();
  std::optional<InstanceReader> gathered_;
  std::deque<InstanceReader> readers_;  ///< The shard's store and its drafts, or each shard's store.
  InstanceId id_{};
  std::vector<Version> found_;
};

}  // namespace evenspan
