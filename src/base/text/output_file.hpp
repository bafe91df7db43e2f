// Output that appears whole or not at all.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

namespace evenspan {

/// An error that names the file and errno's cause.
std::runtime_error file_error(std::string_view doing, const std::string& path);

/// These wait until a file's bytes, or a folder's entries, are on disk. They throw file_error().
void sync_descriptor(int descriptor, const std::string& path);
void sync_folder(const std::string& folder);

/// Writes beside `path` and renames on commit(), keeping the old file's mode and any link to it. "-" is
/// standard output. A device, a pipe or an open descriptor such as /dev/stdout is written directly.
class OutputFile {
 public:
  explicit OutputFile(std::string path);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void write(std::string_view text);
  /// In place of write(), for a plain file. It may run on several threads.
  void write_at(std::uint64_t offset, std::string_view text) const;
  /// A file that can be made again from others need not wait for the disk.
  void commit(bool wait_for_disk = true);

 private:
  void flush();

  std::string path_;
  std::string temporary_;
  std::string buffer_;
  int descriptor_ = -1;
};

/// An empty file in the folder for temporary files, for as long as this lives.
class TemporaryFile {
 public:
  explicit TemporaryFile(const std::string& suffix);
  ~TemporaryFile();
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;

  const std::string& path() const { return path_; }
  /// For an OutputFile, which then writes in place: a rename would wait for the disk.
  std::string path_to_write() const { return "/proc/self/fd/" + std::to_string(descriptor_); }

 private:
  std::string path_;
  int descriptor_;
};

/// `given`, or if that is empty whichever of the two formats the path ends in, or else the usual one.
std::string choose_format(const std::string& given, const std::string& path, const std::string& usual,
                          const std::string& other);
inline bool means_csv(const std::string& given, const std::string& path) {
  return choose_format(given, path, "json", "csv") == "csv";
}

void write_file(const std::string& path, std::string_view content, bool wait_for_disk = true);

}  // namespace evenspan
