// A report's page as it is put together. Whatever it shows is written as files too.
#pragma once

#include "drawing/table.hpp"
#include "report/findings.hpp"
#include "report/report_folder.hpp"
#include "report/study_charts.hpp"

namespace evenspan {

/// Throws InputError if the program that makes PDF plots is missing.
void require_pdf_converter();

class Page {
 public:
  Page(ReportFolder& folder, const Scope& scope, bool pdf) : folder_(folder), scope_(scope), pdf_(pdf) {}

  /// Each gives its HTML. Findings must be shown in the page's order.
  std::string shown(const Findings& findings);
  std::string shown(const Figures& figures);
  std::string shown(const Table& table);

  /// A section without content is left out.
  void add(const std::string& title, const std::string& introduction, const std::string& content);

  /// Writes the PDF plots, findings.json, and last the page with `opening` above its contents.
  void finish(const std::string& title, const std::string& opening, const Deadline& stop);

 private:
  ReportFolder& folder_;
  const Scope& scope_;
  bool pdf_;
  int count_ = 0;
  std::string contents_;
  std::string sections_;
  Findings findings_;
  Figures for_pdf_;
};

/// It opens on a click. Empty without content.
std::string folded(const std::string& title, const std::string& content);

}  // namespace evenspan
