// A store's contents instance by instance.
#pragma once

#include "study/plan/plan.hpp"
#include "study/store/store.hpp"

namespace evenspan {

/// One instance's part of each stream.
using StoredInstance = std::array<std::string_view, kStreams>;

/// The block's instances, as views into it.
std::vector<StoredInstance> instances_in(const Plan& plan, const Block& block);
void append(Block& block, const StoredInstance& instance);
/// Replaces `lines` by those of the text, each with its line end.
void split_lines(std::string_view text, std::vector<std::string_view>& lines);

/// Its files are open only while a block is read, since a study may have more shards than a process may have
/// open files.
class InstanceReader {
 public:
  /// The plan is of the store's edition. Many readers at once should each hold few `bytes`.
  InstanceReader(const Plan& plan, std::filesystem::path folder, std::uint64_t bytes = 1U << 17U)
      : plan_(plan), folder_(std::move(folder)), bytes_(bytes) {}

  const Plan& plan() const { return plan_; }
  /// The next intact instance, valid until the next call. With `id`, only if it is that one: a gathered study
  /// may lack any shard's instances.
  std::optional<StoredInstance> next(std::optional<InstanceId> id = {});

  /// Moves to the first instance of a grid that has at least this number. Only a new reader can.
  void seek(std::int64_t number);
  /// The instances before the next one.
  std::int64_t place() const {
    return at_ ? at_->instances - std::ssize(instances_) + static_cast<std::int64_t>(used_) : 0;
  }

 private:
  bool refill();

  const Plan& plan_;
  std::filesystem::path folder_;
  std::uint64_t bytes_;
  std::optional<Position> at_;
  Block block_;
  std::vector<StoredInstance> instances_;
  std::size_t used_ = 0;
  bool ended_ = false;
};

/// Fills a store from some place on. Without a store, it only counts.
class InstanceWriter {
 public:
  InstanceWriter(const Store* store, const Position& start) : store_(store), end_(start) {}

  void add(const StoredInstance& instance);
  /// Writes what it still holds, and returns the store's end.
  Position flush();

 private:
  const Store* store_;
  Position end_;
  Block block_;
};

}  // namespace evenspan
