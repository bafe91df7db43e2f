// A study's report: the page, and each of its plots and tables as files.
#pragma once

#include "report/report_folder.hpp"
#include "space/sample.hpp"
#include "store/manifest.hpp"
#include "summary/summary.hpp"

namespace evenspan {

/// `missing` says what a partial study lacks. Returns summary_text(), with what the map found.
std::string write_report(const Manifest& manifest, const Summary& summary,
                         const std::vector<std::string>& missing, const std::vector<Stretch>& makers,
                         const std::vector<Mark>& marks, const Deadline& stop,
                         std::vector<std::string>& warnings);

/// The findings and the main tables, for a terminal.
std::string summary_text(const Plan& plan, const Summary& summary);

}  // namespace evenspan
