#include "report/study_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <iterator>

#include "drawing/latex.hpp"
#include "drawing/svg.hpp"
#include "report/findings.hpp"
#include "report/settings_charts.hpp"
#include "report/space_section.hpp"
#include "report/study_charts.hpp"
#include "report/study_tables.hpp"
#include "store/editions.hpp"
#include "text/output_file.hpp"

namespace evenspan {
namespace {

struct Section {
  const char* title;
  const char* introduction;
  Figures (*charts)(const Plan&, const Summary&, const Pool&);  ///< For each family.
  std::vector<Table (*)(const Plan&, const Pool&)> pooled;      ///< For each family, and for all together.
  std::vector<Table (*)(const Plan&, const Summary&)> whole{};
};

std::vector<Section> sections() {
  return {
      {"How far from the bound",
       "No schedule ends before the continuous bound, and even the optimum lies somewhat above it. Only the "
       "rest of a gap is the method's.",
       lead_charts,
       {lead_table}},
      {"Where the gaps come from",
       "The step from a makespan to Lemma 1 is what the split costs. The step from Lemma 1 to the bound is "
       "what the assignment costs; it can be negative, since Lemma 1 divides units that the bound may keep "
       "whole.",
       source_charts,
       {methods_table}},
      {"Size",
       "A size is plotted only where it varies while the others stay, and every point pools the same other "
       "sizes. Error bars are 95% "
       "intervals. A heat map pools all numbers of units.",
       size_charts,
       {},
       {cells_table}},
      {"Spread and time",
       "In the stepped curves, higher and further left is better. They are exact at eight points in each "
       "doubling of the gap.",
       spread_charts,
       {}},
      {"Settings", "Methods that differ in one number are joined by a line.", settings_charts, {}},
      {"Progress",
       "A method's gap is drawn from the time at which all its runs have a schedule, and a run that has "
       "ended keeps its last. The best "
       "makespan is that of any run on the instance. Times are rounded up, to four points in each doubling.",
       trace_charts,
       {}},
      {"The β ladder", "", ladder_charts, {ladder_losses_table, trials_table}},
      {"Comparisons", "", rank_charts, {ranks_table, pairs_table}, {paper_table}},
      {"Instances to look at", "", nullptr, {}, {worst_table}},
  };
}

Table table_for(const Summary& summary, const Pool& pool, Table table) {
  table.id = id_for(summary, pool, table.id);
  table.title = title_for(summary, pool, table.title);
  return table;
}

/// The sections of a report under their table of contents. Plots and tables are written as files too.
class Page {
 public:
  explicit Page(ReportFolder& folder) : folder_(folder) {}

  std::string shown(const Figure& figure) const {
    folder_.write("plots/" + figure.id + ".svg", figure.svg);
    return figure.svg;
  }

  std::string shown(const Table& table) const {
    if (table.rows.empty()) return "";
    folder_.write("tables/" + table.id + ".csv", to_csv(table));
    folder_.write("tables/" + table.id + ".tex", to_latex(table));
    return to_html(table);
  }

  /// A section without content is left out.
  void add(const std::string& title, const std::string& introduction, const std::string& content) {
    if (content.empty()) return;
    contents_ += fmt::format("<li><a href=\"#section-{}\">{}</a></li>\n", ++count_, title);
    sections_ +=
        fmt::format("<h2 id=\"section-{}\">{}</h2>\n<p>{}</p>\n{}", count_, title, introduction, content);
  }

  std::string html() const {
    return fmt::format("<nav>\n<h2>Contents</h2>\n<ol>\n{}</ol>\n</nav>\n{}", contents_, sections_);
  }

 private:
  ReportFolder& folder_;
  int count_ = 0;
  std::string contents_;
  std::string sections_;
};

std::string list_html(const std::vector<std::string>& sentences) {
  std::string items;
  for (const std::string& sentence : sentences)
    items += fmt::format("<li>{}</li>\n", escape_markup(sentence));
  return items.empty() ? "" : "<ul>\n" + items + "</ul>\n";
}

/// Where there are many families, each one's plots and tables open on a click.
void add_section(const Section& section, const Plan& plan, const Summary& summary, const Pool& all,
                 Page& page) {
  constexpr std::size_t kMostOpen = 2;
  std::string content;
  for (const Pool& pool : summary.families) {
    std::string own;
    for (const Figure& figure : section.charts != nullptr ? section.charts(plan, summary, pool) : Figures())
      own += page.shown(figure);
    for (std::size_t j = 0; summary.families.size() > 1 && j < section.pooled.size(); ++j)
      own += page.shown(table_for(summary, pool, section.pooled[j](plan, pool)));
    content += own.empty() || summary.families.size() <= kMostOpen
                   ? own
                   : fmt::format("<details><summary>Family {}</summary>\n{}</details>\n",
                                 escape_markup(pool.family), own);
  }
  for (const auto make : section.pooled) content += page.shown(table_for(summary, all, make(plan, all)));
  for (const auto make : section.whole) content += page.shown(make(plan, summary));
  page.add(section.title, section.introduction, content);
}

/// Empty if no cell hit the cap.
std::string cap_note(const Plan& plan, const Summary& summary) {
  constexpr std::size_t kMostNamed = 12;
  const std::vector<std::string> cells = capped_cells(plan, summary);
  if (cells.empty()) return "";
  return fmt::format("{} of the {} cells hit the cap of {} instances before they could stop at ±{:g}%: {}{}.",
                     cells.size(), summary.cells.size(), plan.instances,
                     100 * plan.options.precision.value_or(0),
                     fmt::join(std::span(cells).first(std::min(kMostNamed, cells.size())), "; "),
                     cells.size() > kMostNamed ? "; and others, which tables/precision.csv lists" : "");
}

/// Who added or redid which methods.
std::string change_notes(const Plan& plan) {
  std::string notes;
  for (int edition = 0; edition < plan.edition(); ++edition) {
    notes += fmt::format(" Then {} ran {} on the stored instances and bounds.", plan.changes[edition].by,
                         fmt::join(methods_to_run(plan.as_of(edition + 1), plan.as_of(edition)), ", "));
  }
  return escape_markup(notes);
}

std::string aside_note(const std::filesystem::path& folder) {
  return std::filesystem::exists(folder / "set-aside-1")
             ? " Rows that were replaced are in the folders set-aside-N."
             : "";
}

std::string alerts(const char* lead, const std::vector<std::string>& notes) {
  return notes.empty() ? ""
                       : fmt::format("<p class=\"alert\"><strong>{}</strong> {}.</p>\n", lead,
                                     escape_markup(fmt::format("{}", fmt::join(notes, "; "))));
}

/// Empty if the build that began the study made all of it.
std::vector<std::string> maker_notes(const Manifest& manifest, const std::vector<Stretch>& makers) {
  std::vector<std::string> notes;
  const auto began = [&](const Stretch& stretch) {
    return stretch.maker.same_rows(manifest.begun_by, manifest.plan.timed());
  };
  if (std::ranges::all_of(makers, began)) return notes;
  const int shards = manifest.plan.options.shards;
  for (const Stretch& stretch : makers) {
    notes.push_back(fmt::format("{} made instances {} to {}{}", stretch.maker.name(manifest.plan.timed()),
                                stretch.first + 1, stretch.end,
                                shards > 1 ? fmt::format(" of share {}/{}", stretch.shard, shards) : ""));
  }
  return notes;
}

}  // namespace

std::string write_report(const Manifest& manifest, const Summary& summary,
                         const std::vector<std::string>& missing, const std::vector<Stretch>& makers,
                         const std::vector<Mark>& marks, const Deadline& stop,
                         std::vector<std::string>& warnings) {
  const Plan& plan = manifest.plan;
  const std::filesystem::path folder = plan.options.out;
  ReportFolder files(folder, plan, warnings);
  if (plan.options.features) files.claim("tables/metadata.csv");
  const SpaceSection space = map_space(plan, marks, stop);
  if (stop.passed()) return "";

  Page page(files);
  std::vector<std::string> lead = space.headlines;
  std::ranges::copy(headlines(plan, summary), std::back_inserter(lead));
  std::string body = alerts("This report is partial:", missing) + list_html(lead);
  if (space.map || !summary.families.empty())
    body += page.shown(space.map ? *space.map : opening_chart(plan, summary));
  if (const std::string note = cap_note(plan, summary); !note.empty())
    body += fmt::format("<p class=\"alert\">{}</p>\n", escape_markup(note));
  body += alerts(
      plan.timed()
          ? "Several versions or counts of threads made this study, and their results may differ. In the "
            "order of the rows,"
          : "Several versions made this study, and their results may differ. In the order of the rows,",
      maker_notes(manifest, makers));
  body += alerts("Failures:", summary.failure_notes);
  std::string where = list_html(space.sentences);
  for (const Figure& figure : space.figures) where += page.shown(figure);
  for (const Table& table : space.tables) where += page.shown(table);
  page.add("Where each method wins", space.introduction, where);
  page.add("The study in figures", "",
           list_html(findings(plan, summary)) + page.shown(families_table(plan, summary)));
  const Pool all = summary.overall();
  for (const Section& section : sections()) add_section(section, plan, summary, all, page);
  const std::string making = fmt::format(
      "<p>Begun by {} with seed {} and {} units, on {} threads of {}.{} The plan is in study.json and every "
      "row in results.csv. "
      "The folder plots holds each chart as SVG, and the folder tables each table as CSV and LaTeX.{}</p>\n",
      escape_markup(manifest.begun_by.name()), plan.options.seed,
      plan.options.divisible ? "divisible" : "whole", manifest.begun_by.threads,
      escape_markup(manifest.begun_by.cpu), change_notes(plan), aside_note(folder));
  page.add("How it was run", "", making + page.shown(precision_table(plan, summary)));
  body += page.html();
  files.write("report.html", html_page(missing.empty() ? "Study report" : "Study report (partial)", body));
  std::string text = summary_text(plan, summary);
  for (const std::string& sentence : space.headlines) text += printable(sentence) + "\n";
  return text;
}

std::string summary_text(const Plan& plan, const Summary& summary) {
  std::vector<Table> tables;
  for (const Pool& pool : summary.families)
    tables.push_back(table_for(summary, pool, lead_table(plan, pool)));
  const Pool all = summary.overall();
  tables.insert(tables.end(),
                {table_for(summary, all, methods_table(plan, all)), paper_table(plan, summary)});
  std::string out;
  for (const Table& table : tables) out += table.rows.empty() ? "" : to_text(table) + "\n";
  for (const std::string& sentence : findings(plan, summary)) out += printable(sentence) + "\n";
  if (const std::string note = cap_note(plan, summary); !note.empty()) out += note + "\n";
  return out;
}

}  // namespace evenspan
