#include "report/page.hpp"

#include <fmt/format.h>

#include "drawing/latex.hpp"
#include "system/parallel.hpp"
#include "system/process.hpp"
#include "text/output_file.hpp"

namespace evenspan {
namespace {

constexpr const char* kPdfConverter = "rsvg-convert";

std::string as_pdf(const Figure& figure, const Deadline& stop) {
  constexpr std::size_t kMostBytes = 1U << 28U;
  const TemporaryFile svg(".svg");
  write_file(svg.path_to_write(), without_title(figure), false);
  const ProgramRun run = run_program({{kPdfConverter, "--format", "pdf"}, svg.path(), kMostBytes, {}}, stop);
  if (!run.failure.empty() && !stop.passed())
    throw InputError(
        fmt::format("plots/{}.pdf: {} {}: {}", figure.id, kPdfConverter, run.failure, printable(run.errors)));
  return run.output;
}

}  // namespace

void require_pdf_converter() {
  if (!program_exists(kPdfConverter)) {
    throw InputError(
        fmt::format("pdf needs the program {}; install Debian's librsvg2-bin, as tools/setup pdf does, or "
                    "conda-forge's librsvg",
                    kPdfConverter));
  }
}

std::string Page::shown(const Findings& findings) {
  findings_ += findings;
  std::string items;
  for (const Finding& finding : findings) items += fmt::format("<li>{}</li>\n", escape_markup(finding.text));
  return items.empty() ? "" : "<ul>\n" + items + "</ul>\n";
}

std::string Page::shown(const Figures& figures) {
  std::string html;
  for (const Figure& figure : figures) {
    folder_.write("plots/" + figure.id + ".svg", figure.svg);
    if (pdf_) for_pdf_.push_back(figure);
    html += figure.svg;
  }
  return html;
}

std::string Page::shown(const Table& table) {
  if (table.rows.empty()) return "";
  const Table printed = in_print(table);
  folder_.write("tables/" + table.id + ".csv", to_csv(table));
  folder_.write("tables/" + table.id + ".tex", to_latex(printed));
  return to_html(printed);
}

void Page::add(const std::string& title, const std::string& introduction, const std::string& content) {
  if (content.empty()) return;
  contents_ += fmt::format("<li><a href=\"#section-{}\">{}</a></li>\n", ++count_, title);
  sections_ += fmt::format("<h2 id=\"section-{}\">{}</h2>\n<p>{}</p>\n{}", count_, title,
                           escape_markup(introduction), content);
}

void Page::finish(const std::string& title, const std::string& opening, const Deadline& stop) {
  constexpr Work kOfProgram = 1e9;
  std::vector<std::string> pdfs(for_pdf_.size());
  std::optional<ChildStatuses> statuses;
  if (pdf_) statuses.emplace();
  parallel_for(pdfs.size(), kOfProgram, [&](std::size_t j) { pdfs[j] = as_pdf(for_pdf_[j], stop); });
  if (stop.passed()) return;
  for (std::size_t j = 0; j < pdfs.size(); ++j) folder_.write("plots/" + for_pdf_[j].id + ".pdf", pdfs[j]);
  folder_.write("findings.json", findings_json(scope_, findings_));
  folder_.write("report.html",
                html_page(title, fmt::format("{}<nav>\n<h2>Contents</h2>\n<ol>\n{}</ol>\n</nav>\n{}", opening,
                                             contents_, sections_)));
}

std::string folded(const std::string& title, const std::string& content) {
  return content.empty()
             ? ""
             : fmt::format("<details><summary>{}</summary>\n{}</details>\n", escape_markup(title), content);
}

}  // namespace evenspan
