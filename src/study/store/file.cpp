#include "study/store/file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <cerrno>
#include <thread>

#include "base/text/output_file.hpp"

namespace evenspan {

std::uint64_t checksum(std::string_view bytes, std::uint64_t seed) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

File::File(std::string path, Mode mode)
    : path_(std::move(path)),
      descriptor_(open(path_.c_str(), O_CLOEXEC | (mode == Mode::read ? O_RDONLY : O_RDWR | O_CREAT), 0666)) {
  if (descriptor_ < 0 && (mode == Mode::write || errno != ENOENT)) throw file_error("open it", path_);
}

File::~File() {
  if (descriptor_ >= 0) close(descriptor_);
  if (local_lock_ >= 0) close(local_lock_);
}

std::uint64_t File::size() const {
  struct stat status {};
  if (descriptor_ >= 0 && fstat(descriptor_, &status) != 0) throw file_error("read it", path_);
  return status.st_size;
}

std::string File::read(std::uint64_t offset, std::uint64_t count) const {
  std::string bytes(descriptor_ < 0 ? 0 : count, '\0');
  std::size_t done = 0;
  while (done < bytes.size()) {
    const ssize_t got =
        pread(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    if (got == 0) break;
    if (got < 0 && errno != EINTR) throw file_error("read it", path_);
    if (got > 0) done += got;
  }
  bytes.resize(done);
  return bytes;
}

void File::write(std::uint64_t offset, std::string_view bytes) const {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t put =
        pwrite(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    if (put < 0 && errno != EINTR) throw file_error("write it", path_);
    if (put > 0) done += put;
  }
}

void File::truncate(std::uint64_t size) const {
  if (this->size() != size && ftruncate(descriptor_, static_cast<off_t>(size)) != 0)
    throw file_error("write it", path_);
}

void File::start_sync(std::uint64_t offset, std::uint64_t count) const {
  // Only a hint: sync() reports any fault.
  sync_file_range(descriptor_, static_cast<off_t>(offset), static_cast<off_t>(count), SYNC_FILE_RANGE_WRITE);
}

void File::sync() const {
  sync_descriptor(descriptor_, path_);
  // Closing a copy makes a network file system flush, and keeps the lock.
  const int copy = fcntl(descriptor_, F_DUPFD_CLOEXEC, 0);
  if (copy < 0 || close(copy) != 0) throw file_error("write it", path_);
}

bool File::lock(bool wait) {
  // Unlike flock(), these locks reach across NFS; unlike F_SETLK, they also keep out our own threads.
  struct flock whole {};
  whole.l_type = F_WRLCK;
  while (fcntl(descriptor_, wait ? F_OFD_SETLKW : F_OFD_SETLK, &whole) != 0) {
    if (errno == EAGAIN || errno == EACCES) return false;
    if (errno == ENOLCK || errno == ENOSYS || errno == ENOTSUP || errno == EINVAL) return lock_locally(wait);
    if (errno != EINTR) throw file_error("lock it", path_);
  }
  return true;
}

std::optional<bool> File::is_locked() const {
  struct flock whole {};
  whole.l_type = F_RDLCK;
  if (descriptor_ < 0) return false;
  return fcntl(descriptor_, F_OFD_GETLK, &whole) == 0 ? std::optional(whole.l_type != F_UNLCK) : std::nullopt;
}

// Only one process of a host can hold a name in Linux's abstract namespace of sockets, and the name dies with
// the process. Nothing listens on it.
bool File::lock_locally(bool wait) {
  constexpr std::chrono::milliseconds kPause{5};
  struct stat status {};
  local_lock_ = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (local_lock_ < 0 || fstat(descriptor_, &status) != 0) throw file_error("lock it", path_);
  sockaddr_un address{AF_UNIX, {}};
  fmt::format_to(&address.sun_path[1], "evenspan-{:x}-{:x}", status.st_dev, status.st_ino);
  while (bind(local_lock_, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
    if (errno != EADDRINUSE) throw file_error("lock it", path_);
    if (!wait) return false;
    std::this_thread::sleep_for(kPause);
  }
  return true;
}

}  // namespace evenspan
