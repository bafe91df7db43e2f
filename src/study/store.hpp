// One shard's results on disk: plain files that only grow, and a journal that vouches for them.
//
// A journal record gives where a block of instances ends in each file, and a checksum. Blocks may be written
// in any order and a write may be torn anywhere, so only the records up to the first bad one count.
#pragma once

#include <array>
#include <filesystem>
#include <functional>
#include <optional>

#include "study/file.hpp"

namespace evenspan {

/// results.csv, ladder.bin and schedules.jsonl.
enum Stream : std::size_t { kRows, kTrials, kSchedules, kStreams };

struct Block {
  std::int64_t instances = 0;
  std::array<std::string, kStreams> bytes;
};

/// A place between two blocks.
struct Position {
  std::uint64_t blocks = 0;
  std::int64_t instances = 0;
  std::array<std::uint64_t, kStreams> offsets{};
};

struct StoreLayout {
  std::string header;  ///< Of results.csv.
  std::array<bool, kStreams> in_use;
};

class Store {
 public:
  /// For writing, it creates the files of the streams in use.
  Store(const std::filesystem::path& folder, File::Mode mode, StoreLayout layout);

  /// False if another run holds the store.
  bool lock() { return journal_.lock(false); }
  bool lock_is_local() const { return journal_.lock_is_local(); }
  const std::filesystem::path& folder() const { return folder_; }

  Position start() const { return {0, 0, {layout_.header.size(), 0, 0}}; }
  /// Where the block at `at` ends, as the journal has it; empty past the journal's end.
  std::optional<Position> skip(const Position& at) const;
  /// Appends the block at `at` to `block` and moves past it. False if it is missing or damaged.
  bool read(Position& at, Block& block) const;

  /// Copies the files to a new folder beside them if more follows `at` than a kill can have left there, as
  /// after an edit or the loss of the journal. Returns that folder.
  std::optional<std::filesystem::path> set_aside(const Position& at) const;
  /// Cuts off whatever follows `at`, and makes sure of the header.
  void cut(const Position& at) const;
  static Position after(Position at, const Block& block);
  /// May run on several threads, for different blocks.
  void write(const Position& at, const Block& block) const;

  /// Waits until all that was written is on disk.
  void sync() const;

  /// Lets `fill` write an empty store, which takes this one's place if it returns true. After a kill, the
  /// store is the old one, or else finish_replacing() makes it the new one.
  void replace(const std::function<bool(const Store&)>& fill);
  void finish_replacing();
  /// The lines of results.csv, whether or not the journal vouches for them.
  std::uint64_t lines() const;

  static const char* file_name(std::size_t stream);

 private:
  struct Record;
  std::optional<Record> record(const Position& at) const;

  void open_streams(File::Mode mode);

  std::filesystem::path folder_;
  StoreLayout layout_;
  File journal_;
  std::array<std::optional<File>, kStreams> files_;
};

}  // namespace evenspan
