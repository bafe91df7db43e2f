// A store's contents instance by instance, for moving them from one store to another.
#pragma once

#include "study/plan.hpp"
#include "study/store.hpp"

namespace evenspan {

/// One instance's part of each stream.
using StoredInstance = std::array<std::string_view, kStreams>;

/// Its files are open only while a block is read, since a study may have more shards than a process may have
/// open files.
class InstanceReader {
 public:
  InstanceReader(const Plan& plan, std::filesystem::path folder) : plan_(plan), folder_(std::move(folder)) {}

  /// The next intact instance, valid until the next call. With `id`, only if it is that one: a gathered study
  /// may lack any shard's instances.
  std::optional<StoredInstance> next(std::optional<InstanceId> id = {});

 private:
  bool refill();

  const Plan& plan_;
  std::filesystem::path folder_;
  std::optional<Position> at_;
  Block block_;
  std::array<std::size_t, kStreams> used_{};
  bool ended_ = false;
};

/// Fills an empty store.
class InstanceWriter {
 public:
  explicit InstanceWriter(const Store& store) : store_(store), end_(store.start()) {}

  void add(const StoredInstance& instance);
  /// Writes what it still holds, and returns the store's end.
  Position flush();

 private:
  const Store& store_;
  Position end_;
  Block block_;
};

}  // namespace evenspan
