#include "disk_faults.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdio>

namespace {

std::atomic<disk::Fault> armed = disk::Fault::none;
std::atomic<int> left = 0;

/// How many of these bytes get written, or -1.
long room_for(std::size_t bytes) {
  const int before = armed == disk::Fault::none ? 1 : left--;
  if (before > 0 || (before == 0 && bytes > 1)) return static_cast<long>(before > 0 ? bytes : bytes / 2);
  errno = ENOSPC;
  return -1;
}

template <class... Arguments>
int change(long call, Arguments... arguments) {
  if (armed != disk::Fault::kill || left-- > 0) return static_cast<int>(syscall(call, arguments...));
  errno = EIO;
  return -1;
}

}  // namespace

void disk::arm(Fault fault, int changes) {
  left = changes;
  armed = fault;
}

bool disk::disarm() {
  return armed.exchange(Fault::none) != Fault::none && left < 0;
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" {

ssize_t pwrite(int file, const void* bytes, std::size_t count, off_t offset) {
  const long room = room_for(count);
  return room < 0 ? room : syscall(SYS_pwrite64, file, bytes, room, offset);
}

ssize_t write(int file, const void* bytes, std::size_t count) {
  // The sanitizers write to pipes of their own.
  struct stat status {};
  const bool is_file = armed != disk::Fault::none && file > STDERR_FILENO && fstat(file, &status) == 0 &&
                       S_ISREG(status.st_mode);
  const long room = is_file ? room_for(count) : static_cast<long>(count);
  return room < 0 ? room : syscall(SYS_write, file, bytes, room);
}

int ftruncate(int file, off_t size) noexcept {
  return change(SYS_ftruncate, file, size);
}

int rename(const char* from, const char* to) noexcept {
  return change(SYS_renameat2, AT_FDCWD, from, AT_FDCWD, to, 0);
}

int mkdir(const char* path, mode_t mode) noexcept {
  return change(SYS_mkdirat, AT_FDCWD, path, mode);
}

int unlinkat(int folder, const char* path, int flags) noexcept {
  return change(SYS_unlinkat, folder, path, flags);
}

int unlink(const char* path) noexcept {
  return unlinkat(AT_FDCWD, path, 0);
}

int remove(const char* path) noexcept {
  const int result = unlink(path);
  return result != 0 && errno == EISDIR ? unlinkat(AT_FDCWD, path, AT_REMOVEDIR) : result;
}

// No power fails here, and waiting for the disk would take most of the time.
int fsync(int) {
  return 0;
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
