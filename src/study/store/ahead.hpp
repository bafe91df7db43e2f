// Finished work that cannot be stored yet, since rows are stored in order and an earlier instance is under
// way.
//
// It is appended to the file .ahead, which a later run reads. A record holds whole instances, or one instance
// with its unfinished runs as failures to be tried again. Records count only for the same edition of the
// methods, the same files and the same build. The file goes once the store has all of it.
#pragma once

#include <map>

#include "study/store/instances.hpp"

namespace evenspan {

inline constexpr const char* kAheadFile = ".ahead";

/// Some instances, in the order of their rows.
struct Finished {
  std::vector<InstanceId> ids;
  Block block;
  std::int64_t failures = 0;   ///< Rows.
  std::vector<double> gaps{};  ///< For a Gate.
  double run_seconds = 0;  ///< In searches and the user's methods. A record holds only the ids and the block.
};

class AheadLog {
 public:
  /// Reads what an earlier run left in the store's folder.
  AheadLog(const Plan& plan, const std::filesystem::path& folder);

  /// What that run had of the instance, valid until the next call. The ids must rise from call to call.
  std::optional<StoredInstance> find(InstanceId id);
  /// Whether that run left more.
  bool has_more() const { return !earlier_.empty() || next_ < current_.ids.size(); }
  /// Up to so many of its first records.
  std::vector<Finished> first(std::size_t count) const;

  /// Returns where it is.
  std::uint64_t add(const Finished& finished);
  Finished read(std::uint64_t offset) const;
  void remove();

 private:
  /// Moves the offset past it.
  std::optional<Finished> take(std::uint64_t& offset) const;

  const Plan& plan_;
  std::filesystem::path path_;
  std::uint64_t seed_;
  std::optional<File> file_;
  std::uint64_t end_ = 0;
  std::map<InstanceId, std::uint64_t> earlier_;  ///< The latest record that starts with each instance.
  Finished current_;
  std::vector<StoredInstance> instances_;
  std::size_t next_ = 0;
};

}  // namespace evenspan
