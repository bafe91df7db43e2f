#include "study/report/page.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "base/drawing/latex.hpp"
#include "base/system/parallel.hpp"
#include "base/system/process.hpp"
#include "base/text/output_file.hpp"

namespace evenspan {
namespace {

constexpr const char* kPdfConverter = "rsvg-convert";

std::string as_pdf(const Figure& figure, const Deadline& stop) {
  const TemporaryFile svg(".svg");
  write_file(svg.path_to_write(), without_title(figure), false);
  Process converter({{kPdfConverter, "--format", "pdf"}, svg.path()});
  try {
    converter.wait_until([] { return false; }, stop);
  } catch (const std::runtime_error& error) {
    if (!stop.passed())
      throw InputError(fmt::format("plots/{}.pdf: {} {}: {}", figure.id, kPdfConverter, error.what(),
                                   printable(converter.last_errors())));
  }
  return converter.output();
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

std::string Page::shown(const Figures& figures) const {
  parallel_for(figures.size(), kLongWork, [&](std::size_t j) {
    folder_.write("plots/" + figures[j].id + ".svg", figures[j].svg);
    if (const std::string pdf = pdf_ ? as_pdf(figures[j], stop_) : ""; pdf_ && !stop_.passed())
      folder_.write("plots/" + figures[j].id + ".pdf", pdf);
  });
  std::string html;
  for (const Figure& figure : figures) html += figure.svg;
  return html;
}

std::string Page::shown(const Table& table) const {
  if (table.rows.empty()) return "";
  const Table printed = in_print(table);
  std::string html;
  side_by_side({[&] { folder_.write("tables/" + table.id + ".csv", to_csv(table)); },
                [&] { folder_.write("tables/" + table.id + ".tex", to_latex(printed)); },
                [&] { html = to_html(printed); }});
  return html;
}

void Page::add(std::string title, std::string introduction, std::vector<Piece> pieces) {
  sections_.push_back({std::move(title), std::move(introduction), std::move(pieces)});
}

void Page::finish(const std::string& title, std::vector<Piece> opening) {
  std::optional<ChildStatuses> statuses;
  if (pdf_) statuses.emplace();
  add("", "", std::move(opening));
  std::vector<std::string> html(sections_.size());
  parallel_for(html.size(), kLongWork, [&](std::size_t j) { html[j] = joined(sections_[j].pieces); });
  if (stop_.passed()) return;
  std::string body = html.back() + "<nav>\n<h2>Contents</h2>\n<ol>\n";
  std::string sections;
  for (std::size_t j = 0, number = 0; j + 1 < html.size(); ++j) {
    if (html[j].empty()) continue;
    body += fmt::format("<li><a href=\"#section-{}\">{}</a></li>\n", ++number, sections_[j].title);
    sections += fmt::format("<h2 id=\"section-{}\">{}</h2>\n<p>{}</p>\n", number, sections_[j].title,
                            escape_markup(sections_[j].introduction));
    sections += html[j];
  }
  folder_.write("findings.json", findings_json(scope_, findings_));
  folder_.write("report.html", html_page(title, body.append("</ol>\n</nav>\n").append(sections)));
}

std::string joined(const std::vector<Page::Piece>& pieces) {
  std::vector<std::string> parts(pieces.size());
  parallel_for(pieces.size(), kLongWork, [&](std::size_t j) { parts[j] = pieces[j](); });
  return fmt::to_string(fmt::join(parts, ""));
}

std::string folded(const std::string& title, const std::string& content) {
  return content.empty()
             ? ""
             : fmt::format("<details><summary>{}</summary>\n{}</details>\n", escape_markup(title), content);
}

}  // namespace evenspan
