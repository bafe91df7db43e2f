// Files read and written at given offsets, locks on them, and checksums.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace evenspan {

std::uint64_t checksum(std::string_view bytes, std::uint64_t seed = 0);

/// Safe to use from several threads. Every failure throws with the path and the cause.
class File {
 public:
  enum class Mode { read, write };

  /// For reading, a missing file is an empty one. For writing, it is created.
  File(std::string path, Mode mode);
  ~File();
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  std::uint64_t size() const;
  /// Fewer bytes where the file ends early.
  std::string read(std::uint64_t offset, std::uint64_t count) const;
  void write(std::uint64_t offset, std::string_view bytes) const;
  void truncate(std::uint64_t size) const;

  /// Starts to put these bytes on disk, so that sync() has little left to wait for.
  void start_sync(std::uint64_t offset, std::uint64_t count) const;
  /// Waits until all is on disk. NFS may report a full disk or quota only here.
  void sync() const;

  /// An exclusive lock, which ends with this object or its process, however that dies.
  /// Without `wait`, returns false if another holds it.
  bool lock(bool wait);
  /// Whether another holds the lock. Empty if the file system cannot tell.
  std::optional<bool> is_locked() const;
  /// Whether the file system has no locks, so that the lock keeps out only this host's processes.
  bool lock_is_local() const { return local_lock_ >= 0; }

 private:
  bool lock_locally(bool wait);

  std::string path_;
  int descriptor_;
  int local_lock_ = -1;
};

}  // namespace evenspan
