// The files of a report, in a folder that may hold the user's own files too.
//
// The list .report-files has the name and the checksum of each file, written before the file itself. Only a
// file that is as the list has it is ever removed or replaced.
#pragma once

#include <filesystem>
#include <mutex>

#include "study/plan/plan.hpp"
#include "study/store/file.hpp"

namespace evenspan {

class ReportFolder {
 public:
  /// Removes the report that is there.
  ReportFolder(std::filesystem::path folder, const Plan& plan, std::vector<std::string>& warnings);

  /// `name` is relative to the folder. It may be called on several threads.
  void write(const std::string& name, std::string_view content);
  /// Lists a file that the caller writes, and that is too large to be read again for a checksum.
  std::filesystem::path claim(const std::string& name);

 private:
  /// A file of the user's that bears the name gets another one, and a warning says which.
  std::filesystem::path make_room(const std::string& name, std::string_view hash);

  std::filesystem::path folder_;
  std::vector<std::string>& warnings_;
  std::optional<File> list_;
  std::mutex mutex_;  ///< For the warnings and the list.
  std::uint64_t listed_bytes_ = 0;
};

/// Removes the files that an earlier report of this study wrote there.
void remove_report(const std::filesystem::path& folder, const Plan& plan);

/// A name with only such characters as any file system and LaTeX take. Different names stay different.
std::string file_stem(const std::string& name);

}  // namespace evenspan
