#include "io/output_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <random>
#include <utility>

namespace evenspan {

std::runtime_error file_error(std::string_view doing, const std::string& path) {
  return std::runtime_error(
      fmt::format("{}: cannot {}: {}", path == "-" ? "standard output" : path, doing, std::strerror(errno)));
}

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  struct stat status {};
  const bool exists = path_ != "-" && stat(path_.c_str(), &status) == 0;
  if (path_ == "-") {
    descriptor_ = dup(STDOUT_FILENO);
  } else if (exists && !S_ISREG(status.st_mode)) {
    descriptor_ = open(path_.c_str(), O_WRONLY | O_CLOEXEC);
  } else {
    if (exists) path_ = std::filesystem::canonical(path_);  // A link's target is replaced, not the link.
    // A process number is not unique among the hosts of a shared file system.
    temporary_ = fmt::format("{}.{:08x}.tmp", path_, std::random_device()());
    descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                       exists ? status.st_mode & 0777U : 0666U);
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
  if (wait_for_disk && !temporary_.empty() && fsync(descriptor_) != 0) throw file_error("write it", path_);
  if (close(std::exchange(descriptor_, -1)) != 0) throw file_error("write it", path_);
  if (!temporary_.empty() && rename(temporary_.c_str(), path_.c_str()) != 0)
    throw file_error("replace it", path_);
  temporary_.clear();
}

void write_file(const std::string& path, std::string_view content, bool wait_for_disk) {
  OutputFile file(path);
  file.write(content);
  file.commit(wait_for_disk);
}

}  // namespace evenspan
