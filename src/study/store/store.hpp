// One shard's results on disk: plain files, and a journal that vouches for them.
//
// A journal record gives where a block of instances ends in each file, and a checksum. Blocks may be written
// in any order and a write may be torn anywhere, so only the records up to the first bad one count.
//
// A store changes in three ways alone, and a kill or a full disk may end any of them anywhere:
// - write() appends a block, which counts once its record does.
// - cut() drops what no record vouches for.
// - replace() puts a whole draft in the store's place, or leaves the store as it was.
//
// Resuming and extending append. Growing, redoing, retrying, restoring and gathering each fill a draft with
// the best stored version of every instance (versions.hpp), run what that lacks, and replace. So these hold:
// 1. A good row is never overwritten. What a redo replaces is set aside, and the user is told where.
// 2. Rows of different editions of a method never pass as one: a store has one edition, which is in every
//    checksum. editions.hpp says when a new one begins.
// 3. A failure of the surroundings is tried again by the same command.
// 4. From any state, the same command on every share and then `report` ends in a whole study.
#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <span>
#include <vector>

#include "base/system/budget.hpp"
#include "study/store/file.hpp"

namespace evenspan {

/// results.csv, ladder.bin, schedules.jsonl and trace.jsonl.
enum Stream : std::size_t { kRows, kTrials, kSchedules, kTraces, kStreams };

struct Block {
  std::int64_t instances = 0;
  std::array<std::string, kStreams> bytes;

  std::size_t size() const {
    return bytes[kRows].size() + bytes[kTrials].size() + bytes[kSchedules].size() + bytes[kTraces].size();
  }
};

/// A place between two blocks.
struct Position {
  std::uint64_t blocks = 0;
  std::int64_t instances = 0;
  std::array<std::uint64_t, kStreams> offsets{};

  bool operator==(const Position&) const = default;
};

struct StoreLayout {
  std::string header;  ///< Of results.csv.
  std::array<bool, kStreams> in_use;
  /// How often the study's methods had changed when these rows were written. It is part of every checksum, so
  /// no rows pass for those of another edition.
  int edition = 0;
};

struct JournalRecord {
  Position end;
  std::uint64_t checksum;
};

class Store {
 public:
  /// For writing, it creates the files of the streams in use.
  Store(const std::filesystem::path& folder, File::Mode mode, StoreLayout layout);

  /// False if another run holds the store.
  bool lock() { return journal_.lock(false); }
  std::optional<bool> is_locked() const { return journal_.is_locked(); }
  bool lock_is_local() const { return journal_.lock_is_local(); }
  const std::filesystem::path& folder() const { return folder_; }

  int edition() const { return layout_.edition; }
  /// That of another edition, which has the same streams.
  void use(StoreLayout layout) { layout_ = std::move(layout); }

  Position start() const { return {0, 0, {layout_.header.size()}}; }
  /// The journal's records from `at` on, until their blocks hold about this many bytes.
  std::vector<JournalRecord> records(const Position& at, std::uint64_t bytes) const;
  /// Appends their blocks to `block` and moves past them, up to the first that is damaged. False if one is.
  bool read(Position& at, std::span<const JournalRecord> records, Block& block) const;
  /// Both of those. False if there was no intact block.
  bool read_some(Position& at, std::uint64_t bytes, Block& block) const;
  std::uint64_t recorded_blocks() const { return journal_.size() / record_size(); }
  /// Where the first so many blocks end, by the journal's word alone.
  Position recorded_after(std::uint64_t blocks) const;
  /// Where the journal's records end. It reads no rows, and takes a moment at any size.
  Position recorded_end() const;
  /// Where the intact blocks end.
  Position intact_end(const Deadline& stop) const;

  /// Whether more follows `at` than a kill can have left there, as after an edit or the loss of the journal.
  bool damaged_after(const Position& at) const;
  /// Copies the files to a new folder in the study's, and returns that.
  std::filesystem::path set_aside(const std::filesystem::path& study) const;
  /// Cuts off whatever follows `at`, and makes sure of the header.
  void cut(const Position& at) const;
  static Position after(Position at, const Block& block);
  /// May run on several threads, for different blocks.
  void write(const Position& at, const Block& block) const;

  /// Waits until all that was written is on disk.
  void sync() const;

  /// Takes the files and the edition of a store in a folder below this one's. After a kill, the store is the
  /// old one, or else finish_replacing() makes it the new one.
  void replace(const Store& draft);
  void finish_replacing();
  /// Whether a kill left that undone.
  static bool half_replaced(const std::filesystem::path& folder);
  /// The lines of results.csv, whether or not the journal vouches for them.
  std::uint64_t lines() const;

  static const char* file_name(std::size_t stream);

 private:
  /// Those that a record has an offset for: all but the traces, unless they are in use.
  std::size_t streams() const { return layout_.in_use[kTraces] ? kStreams : kTraces; }
  std::size_t record_size() const { return sizeof(std::uint64_t) * (streams() + 2); }
  std::uint64_t checksum_of(std::int64_t instances,
                            const std::array<std::string_view, kStreams>& bytes) const;
  void open_streams(File::Mode mode);

  std::filesystem::path folder_;
  StoreLayout layout_;
  File journal_;
  std::array<std::optional<File>, kStreams> files_;
};

}  // namespace evenspan
