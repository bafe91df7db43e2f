#include "base/text/output_file.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <cstring>
#include <filesystem>
#include <memory>
#include <random>
#include <tuple>
#include <utility>

#include "base/text/text.hpp"

namespace evenspan {

namespace {

namespace fs = std::filesystem;

constexpr int kMostLinks = 40;  // Linux's own limit.

/// The descriptor that a path such as /dev/fd/1 stands for, or -1.
int own_descriptor(const fs::path& path) {
  std::error_code ignored;
  const fs::path folder = fs::canonical(fs::absolute(path).parent_path(), ignored);
  const std::string name = path.filename();
  int descriptor = -1;
  const bool ours = !folder.empty() && (folder == fs::canonical("/proc/self/fd", ignored) ||
                                        folder == fs::canonical("/proc/thread-self/fd", ignored));
  const char* end = name.data() + name.size();
  return ours && std::from_chars(name.data(), end, descriptor).ptr == end ? descriptor : -1;
}

/// Where a chain of links ends, whether or not a file is there. It stops at one of our own descriptors.
fs::path link_target(fs::path path) {
  std::error_code ignored;
  for (int links = 0; own_descriptor(path) < 0 && fs::is_symlink(path, ignored); ++links) {
    if (links == kMostLinks) {
      errno = ELOOP;
      throw file_error("write it", path);
    }
    path = path.parent_path() / fs::read_symlink(path);
  }
  return path;
}

}  // namespace

std::runtime_error file_error(std::string_view doing, const std::string& path) {
  return std::runtime_error(
      fmt::format("{}: cannot {}: {}", path == "-" ? "standard output" : path, doing, std::strerror(errno)));
}

void sync_descriptor(int descriptor, const std::string& path) {
  // These two say that the file system has nothing to sync.
  if (fsync(descriptor) != 0 && errno != EINVAL && errno != ENOTSUP) throw file_error("write it", path);
}

void sync_folder(const std::string& folder) {
  const std::unique_ptr<DIR, int (*)(DIR*)> entries(opendir(folder.c_str()), closedir);
  if (entries) sync_descriptor(dirfd(entries.get()), folder);  // One may write where one may not read.
}

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  const fs::path target = path_ == "-" ? fs::path() : link_target(path_);
  const int inherited = path_ == "-" ? STDOUT_FILENO : own_descriptor(target);
  struct stat status {};
  const bool exists = inherited < 0 && stat(path_.c_str(), &status) == 0;
  if (inherited >= 0) {
    descriptor_ = fcntl(inherited, F_DUPFD_CLOEXEC, 0);  // It keeps the shell's offset, and its >>.
  } else if (exists && !S_ISREG(status.st_mode)) {
    descriptor_ = open(path_.c_str(), O_WRONLY | O_CLOEXEC);
  } else {
    path_ = target;  // A link's target is replaced, not the link.
    // A process number is not unique among the hosts of a shared file system.
    temporary_ = fmt::format("{}.{:08x}.tmp", path_, std::random_device()());
    descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                       exists ? status.st_mode & 0777U : 0666U);
    if (exists && descriptor_ >= 0) {
      // As far as we may: only root gives a file away, and some file systems have neither owners nor modes.
      std::ignore = fchown(descriptor_, status.st_uid, status.st_gid) == 0 ||
                    fchown(descriptor_, static_cast<uid_t>(-1), status.st_gid) == 0;
      fchmod(descriptor_, status.st_mode & 0777U);
    }
  }
  if (descriptor_ < 0) throw file_error("write it", path_);
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void OutputFile::write(std::string_view text) {
  buffer_ += text;
  if (buffer_.size() >= 1U << 20U) flush();
}

void OutputFile::write_at(std::uint64_t offset, std::string_view text) const {
  for (std::size_t done = 0; done < text.size();) {
    const ssize_t count =
        pwrite(descriptor_, &text[done], text.size() - done, static_cast<off_t>(offset + done));
    if (count < 0 && errno != EINTR) throw file_error("write it", path_);
    if (count > 0) done += count;
  }
}

void OutputFile::flush() {
  for (std::string_view rest = buffer_; !rest.empty();) {
    const ssize_t count = ::write(descriptor_, rest.data(), rest.size());
    if (count < 0 && errno != EINTR) throw file_error("write it", path_);
    if (count > 0) rest.remove_prefix(count);
  }
  buffer_.clear();
}

void OutputFile::commit(bool wait_for_disk) {
  flush();
  wait_for_disk &= !temporary_.empty();
  if (wait_for_disk) sync_descriptor(descriptor_, path_);
  if (close(std::exchange(descriptor_, -1)) != 0) throw file_error("write it", path_);
  if (!temporary_.empty() && rename(temporary_.c_str(), path_.c_str()) != 0)
    throw file_error("replace it", path_);
  temporary_.clear();
  if (wait_for_disk) sync_folder(fs::absolute(path_).parent_path());
}

TemporaryFile::TemporaryFile(const std::string& suffix)
    : path_(std::filesystem::temp_directory_path() / ("evenspan-XXXXXX" + suffix)),
      descriptor_(mkostemps(path_.data(), static_cast<int>(suffix.size()), O_CLOEXEC)) {
  if (descriptor_ < 0) throw file_error("write it", path_);
}

TemporaryFile::~TemporaryFile() {
  close(descriptor_);
  unlink(path_.c_str());
}

std::string choose_format(const std::string& given, const std::string& path, const std::string& usual,
                          const std::string& other) {
  if (given.empty()) return lower_case(path).ends_with("." + other) ? other : usual;
  std::string format = lower_case(given);
  if (format != usual && format != other)
    throw InputError(fmt::format("--format: {} is neither {} nor {}", shown(format), usual, other));
  return format;
}

void write_file(const std::string& path, std::string_view content, bool wait_for_disk) {
  OutputFile file(path);
  file.write(content);
  file.commit(wait_for_disk);
}

}  // namespace evenspan
