// A study's report: the page, and each of its plots and tables as files.
#pragma once

#include "study/space/survey.hpp"
#include "study/store/manifest.hpp"

namespace evenspan {

/// What a report says beyond the rows.
struct ReportSetting {
  const Manifest& manifest;
  std::vector<std::string> missing;  ///< What a partial study lacks.
  std::vector<Stretch> makers;
  const std::vector<Mark>& marks;
  bool pdf;
};

class ReportFolder;

/// Returns its summary for a terminal, or nothing if it was stopped.
std::string write_report(const Survey& survey, const ReportSetting& setting, ReportFolder& folder,
                         const Deadline& stop);

/// The findings and the main tables, for a terminal.
std::string summary_text(const Summary& summary);

}  // namespace evenspan
