#include "study/report/report_folder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "base/text/output_file.hpp"
#include "base/text/ranges.hpp"
#include "study/store/folder.hpp"

namespace evenspan {
namespace {

namespace fs = std::filesystem;

constexpr const char* kFileList = ".report-files";
constexpr std::string_view kAnyContent = "*";

std::string content_of(const fs::path& path) {
  const File file(path, File::Mode::read);
  return file.read(0, file.size());
}

/// Whether a report can have such a file. So no list, whoever wrote it, reaches the rows or another folder.
bool is_report_file(const fs::path& name) {
  return name == "report.html" || name == "findings.json" || name.parent_path() == "plots" ||
         name.parent_path() == "tables";
}

/// Versions before 1.3 kept no list. These are the names that they could give to this study's files.
std::vector<std::string> unlisted_files(const Plan& plan) {
  constexpr std::string_view kPlots =
      "gap-overview gap-parts gap-sources optima gap-map gap-by-tasks gap-by-machines gap-by-units "
      "continuous-gap-map continuous-gap-by-tasks continuous-gap-by-machines continuous-gap-by-units "
      "gap-distribution quality-by-time performance-profile gap-by-time time-to-target time-to-best "
      "ladder-gap ladder-wins critical-difference space-map space-gaps space-duels settings-effort "
      "settings-effort-time settings-time_limit settings-time_limit-time settings-gap settings-gap-time "
      "settings-seed settings-seed-time settings-betas settings-betas-time";
  constexpr std::string_view kTables =
      "gap-parts methods cells ladder ladder-losses ranks pairs table1 worst families precision "
      "space-regions space-trends space-axes";
  std::vector<std::string> endings = {""};
  for (const std::string& family : plan.options.family) {
    if (plan.families.size() > 1) endings.push_back("-" + file_stem(family));
  }
  std::vector<std::string> names = {"tables/metadata.csv"};
  for (const std::string& ending : endings) {
    for (const std::string_view stem : split_at(kPlots, ' '))
      names.push_back(fmt::format("plots/{}{}.svg", stem, ending));
    for (const std::string_view stem : split_at(kTables, ' ')) {
      for (const char* kind : {"csv", "tex"})
        names.push_back(fmt::format("tables/{}{}.{}", stem, ending, kind));
    }
  }
  for (const std::string& method : plan.method_names)
    names.push_back(fmt::format("plots/space-trends-{}.svg", file_stem(method)));
  names.emplace_back("report.html");
  return names;
}

}  // namespace

// Shares may do this at the same moment, so a file that is gone already is no fault.
void remove_report(const fs::path& folder, const Plan& plan) {
  std::error_code ignored;
  const std::string list = content_of(folder / kFileList);
  if (list.empty() && fs::exists(folder / "study.json") && fs::exists(folder / "report.html")) {
    for (const std::string& name : unlisted_files(plan)) fs::remove(folder / name, ignored);
  }
  for (const std::string_view line : split_at(list, '\n')) {
    const std::string_view hash = line.substr(0, line.find(' '));
    const fs::path name = line.substr(std::min(line.size(), hash.size() + 1));
    if (is_report_file(name) && fs::is_regular_file(folder / name, ignored) &&
        (hash == kAnyContent || hash == content_hash(content_of(folder / name))))
      fs::remove(folder / name, ignored);
  }
  if (!list.empty())
    write_file(folder / kFileList, "\n", false);  // A report.html that is left is the user's.
}

ReportFolder::ReportFolder(fs::path folder, const Plan& plan, std::vector<std::string>& warnings)
    : folder_(std::move(folder)), warnings_(warnings) {
  for (const char* part : {"plots", "tables"}) {
    if (std::error_code error; !fs::create_directories(folder_ / part, error) && error)
      throw InputError(
          fmt::format("{}: cannot make this folder: {}", (folder_ / part).string(), error.message()));
  }
  remove_report(folder_, plan);
  list_.emplace(folder_ / kFileList, File::Mode::write);
}

fs::path ReportFolder::make_room(const std::string& name, std::string_view hash) {
  fs::path path = folder_ / name;
  const bool in_the_way = fs::exists(fs::symlink_status(path));
  const std::lock_guard lock(mutex_);
  if (in_the_way) {
    const auto kept = [&](int number) {
      return fs::path(path).replace_extension(fmt::format("kept-{}{}", number, path.extension().string()));
    };
    int number = 1;
    while (fs::exists(fs::symlink_status(kept(number)))) ++number;
    fs::rename(path, kept(number));
    warnings_.push_back(fmt::format("{} is not as a report wrote it, so it is kept as {}", path.string(),
                                    kept(number).filename().string()));
  }
  const std::string line = fmt::format("{} {}\n", hash, name);
  if (list_) list_->write(listed_bytes_, line);
  listed_bytes_ += line.size();
  return path;
}

void ReportFolder::write(const std::string& name, std::string_view content) {
  write_file(make_room(name, content_hash(content)), content, false);
}

fs::path ReportFolder::claim(const std::string& name) {
  return make_room(name, kAnyContent);
}

std::string file_stem(const std::string& name) {
  constexpr std::size_t kLongest = 40;
  std::string stem = name.substr(0, kLongest);
  std::ranges::replace_if(
      stem, [](unsigned char c) { return c > 'z' || (std::isalnum(c) == 0 && c != '-' && c != '+'); }, '_');
  return stem == name ? stem : fmt::format("{}-{:08x}", stem, checksum(name) >> 32U);
}

}  // namespace evenspan
