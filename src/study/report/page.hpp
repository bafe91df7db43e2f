// A report's page as it is put together. Whatever it shows is written as files too.
#pragma once

#include "base/drawing/table.hpp"
#include "study/report/findings.hpp"
#include "study/report/report_folder.hpp"
#include "study/report/study_charts.hpp"

namespace evenspan {

/// Throws InputError if the program that makes PDF plots is missing.
void require_pdf_converter();

class Page {
 public:
  Page(ReportFolder& folder, const Scope& scope, bool pdf, const Deadline& stop)
      : folder_(folder), scope_(scope), pdf_(pdf), stop_(stop) {}

  /// Each gives its HTML. Findings must be shown in the page's order, and the others may be on any thread.
  std::string shown(const Findings& findings);
  std::string shown(const Figures& figures) const;
  std::string shown(const Table& table) const;

  /// Some HTML, made once the page is finished.
  using Piece = std::function<std::string()>;
  /// A section without content is left out.
  void add(std::string title, std::string introduction, std::vector<Piece> pieces);

  /// Makes all pieces in parallel. Then writes findings.json, and last the page, with `opening` above its
  /// contents.
  void finish(const std::string& title, std::vector<Piece> opening);

 private:
  struct Section {
    std::string title;
    std::string introduction;
    std::vector<Piece> pieces;
  };

  ReportFolder& folder_;
  const Scope& scope_;
  bool pdf_;
  const Deadline& stop_;
  std::vector<Section> sections_;
  Findings findings_;
};

inline Page::Piece piece(std::string html) {
  return [html = std::move(html)] { return html; };
}

/// The pieces one after another, made in parallel.
std::string joined(const std::vector<Page::Piece>& pieces);

/// It opens on a click. Empty without content.
std::string folded(const std::string& title, const std::string& content);

}  // namespace evenspan
