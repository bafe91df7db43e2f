#include "report/study_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "report/study_charts.hpp"
#include "report/study_tables.hpp"
#include "report/svg.hpp"
#include "text/output_file.hpp"

namespace evenspan {
namespace {

struct Section {
  std::string title;
  std::string introduction;
  std::vector<Chart> charts;
  std::vector<Table> tables;
};

std::vector<Section> sections_of(const Plan& plan, const Summary& summary) {
  return {
      {"Where the gaps come from",
       "The step from a makespan to Lemma 1 is what the split costs. The step from Lemma 1 to the bound is "
       "what the assignment costs; it can be negative, since Lemma 1 divides units that the bound may keep "
       "whole.",
       source_charts(plan, summary),
       {methods_table(plan, summary)}},
      {"Size",
       "Each point pools the instances of that size that have a gap, whatever their other sizes and their "
       "family. The table counts them.",
       size_charts(plan, summary),
       {cells_table(plan, summary)}},
      {"Spread and time",
       "In the stepped curves, higher and further left is better. They are exact at eight points in each "
       "doubling of the gap.",
       spread_charts(plan, summary),
       {}},
      {"The β ladder", "", ladder_charts(plan, summary), {trials_table(plan, summary)}},
      {"Comparisons", "", {}, {pairs_table(plan, summary), paper_table(plan, summary)}},
      {"Instances to look at", "", {}, {worst_table(plan, summary)}},
  };
}

std::string alerts(const char* lead, const std::vector<std::string>& notes) {
  return notes.empty() ? ""
                       : fmt::format("<p class=\"alert\"><strong>{}</strong> {}.</p>\n", lead,
                                     escape_markup(fmt::format("{}", fmt::join(notes, "; "))));
}

/// Empty if the build that began the study made all of it.
std::vector<std::string> maker_notes(const Manifest& manifest, const std::vector<Stretch>& makers) {
  std::vector<std::string> notes;
  const auto began = [&](const Stretch& stretch) { return stretch.maker.same_build(manifest.begun_by); };
  if (std::ranges::all_of(makers, began)) return notes;
  const int shards = manifest.plan.options.shards;
  for (const Stretch& stretch : makers) {
    notes.push_back(fmt::format("{} made instances {} to {}{}", stretch.maker.name(), stretch.first + 1,
                                stretch.end,
                                shards > 1 ? fmt::format(" of share {}/{}", stretch.shard, shards) : ""));
  }
  return notes;
}

}  // namespace

void write_report(const Manifest& manifest, const Summary& summary, const std::vector<std::string>& missing,
                  const std::vector<Stretch>& makers) {
  const Plan& plan = manifest.plan;
  const std::filesystem::path folder = plan.options.out;
  std::filesystem::create_directories(folder / "plots");
  std::filesystem::create_directories(folder / "tables");
  std::string body = alerts("This report is partial:", missing);
  body +=
      fmt::format("<p>{}</p>\n", escape_markup(fmt::format("{}", fmt::join(findings(plan, summary), " "))));
  body += alerts("Several versions made this study, and their results may differ. In the order of the rows,",
                 maker_notes(manifest, makers));
  body += alerts("Failures:", summary.failure_notes);
  for (const Section& section : sections_of(plan, summary)) {
    std::string content;
    for (const Chart& chart : section.charts) {
      const std::string svg = to_svg(chart);
      write_file(folder / "plots" / (chart.id + ".svg"), svg, false);
      content += svg;
    }
    for (const Table& table : section.tables) {
      if (table.rows.empty()) continue;
      write_file(folder / "tables" / (table.id + ".csv"), to_csv(table), false);
      write_file(folder / "tables" / (table.id + ".tex"), to_latex(table), false);
      content += to_html(table);
    }
    if (!content.empty())
      body += fmt::format("<h2>{}</h2>\n<p>{}</p>\n{}", section.title, section.introduction, content);
  }
  body += fmt::format(
      "<h2>How it was run</h2>\n<p>Begun by {} with seed {} and {} units, on {} threads of "
      "{}. The plan is in study.json and every row in results.csv. "
      "The folder plots holds each chart as SVG, and the folder tables each table as CSV and LaTeX.</p>\n",
      escape_markup(manifest.begun_by.name()), plan.options.seed,
      plan.options.divisible ? "divisible" : "whole", manifest.begun_by.threads,
      escape_markup(manifest.begun_by.cpu));
  write_file(folder / "report.html",
             html_page(missing.empty() ? "Study report" : "Study report (partial)", body), false);
}

std::string summary_text(const Plan& plan, const Summary& summary) {
  const Table paper = paper_table(plan, summary);
  std::string out = paper.rows.empty() ? "" : to_text(paper) + "\n";
  out += to_text(methods_table(plan, summary)) + "\n";
  for (const std::string& sentence : findings(plan, summary)) out += printable(sentence) + "\n";
  return out;
}

}  // namespace evenspan
