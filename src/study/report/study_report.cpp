#include "study/report/study_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "study/report/page.hpp"
#include "study/report/settings_charts.hpp"
#include "study/report/space_section.hpp"
#include "study/report/study_tables.hpp"
#include "study/report/wording.hpp"
#include "study/store/editions.hpp"

namespace evenspan {
namespace {

/// All findings but those on the space of instances, by where they stand.
struct Outline {
  /// With `space`, its headlines take the place of some others in the opening.
  Outline(const Population& all, const Findings& space);

  Findings opening;
  Findings cap;
  Findings gaps;
  Findings other_gaps;
  Findings comparisons;
  Findings ladder;
  Findings study;
};

Outline::Outline(const Population& all, const Findings& space)
    : cap(cap_finding(all)), study(study_findings(all)) {
  constexpr std::size_t kMostRivalsInOpening = 3;
  const Scope& scope = all.scope();
  if (all.cells().empty()) return;
  opening = gap_finding(all, scope.focus);
  (space.empty() ? opening : gaps) += parts_finding(all);
  opening += caveats(all);
  (space.empty() ? opening : gaps) += gap_range_finding(all);
  if (const std::optional<std::size_t> baseline = baseline_of(all)) {
    const Tournament tournament(all);
    const Duel& main = tournament.between(scope.focus, *baseline);
    const bool many = tournament.of_focus().size() > kMostRivalsInOpening;
    opening.push_back(versus_finding(all, main));
    (space.empty() ? opening : comparisons) += where_finding(all, main);
    for (const Duel& duel : tournament.of_focus()) {
      if (&duel != &main) (many ? comparisons : opening).push_back(versus_finding(all, duel));
    }
    if (many) opening.push_back(standing_finding(all, tournament));
    opening += best_finding(all, tournament);
  }
  opening += space;
  (space.empty() && scope.names[scope.focus] == "paper" ? opening : ladder) += sources_finding(all);
  for (std::size_t method = 0; method < scope.size(); ++method) {
    if (method != scope.focus) other_gaps += gap_finding(all, method);
  }
  ladder += ladder_findings(all);
  ladder += paper_table_finding(all);
}

Table table_for(const Population& instances, Table (*make)(const Population&)) {
  Table table = make(instances);
  table.id = id_for(instances, table.id);
  table.title = title_for(instances, table.title);
  return table;
}

std::string text_of(const Population& all, const Outline& outline) {
  std::string out;
  const auto add = [&](const Findings& findings) {
    for (const Finding& finding : findings) out += printable(finding.text, finding.text.size()) + "\n";
  };
  add(outline.opening);
  for (const auto make : {methods_table, paper_table}) {
    if (const Table table = make(all); !table.rows.empty()) out += "\n" + to_text(in_print(table));
  }
  out += '\n';
  for (const Findings* findings : {&outline.ladder, &outline.study, &outline.cap}) add(*findings);
  return out;
}

/// Puts a study's plots and tables on the page.
class Sections {
 public:
  Sections(const Population& all, Page& page) : all_(all), families_(all.families()), page_(page) {}

  void add_space(const SpaceSection& space) const {
    std::vector<Piece> pieces = {said(space.findings), [&] { return page_.shown(space.figures); },
                                 unseen([&] { return page_.shown(space.regions); })};
    for (const Table& own : space.tables) pieces.push_back(fold(own.title, [&] { return page_.shown(own); }));
    page_.add("Where each method wins", space.introduction, pieces);
  }

  void add_gaps(const Outline& outline) const {
    page_.add("The gaps",
              std::string(all_.scope().plan.options.files.empty()
                              ? "All cells weigh the same, however many instances each has."
                              : "The files are the sample.") +
                  " A geometric mean gap is exp(mean ln(1 + gap)) - 1. It leads wherever the gaps have a "
                  "heavy tail, or "
                  "machines of uneven speed could give them one. Error bars are 95% intervals. A size is "
                  "plotted only "
                  "where it varies while the others stay, and a heat map pools all numbers of units.",

              {said(outline.gaps), tables(methods_table),
               fold("The other methods' gaps as sentences", said(outline.other_gaps)), table(sizes_table),
               charts(size_charts),
               fold("The same plots for the gap to the lower bound", charts(size_charts_of_lower_bound)),
               fold("Every cell, with intervals and times", table(cells_table))});
  }

  void add_comparisons(const Findings& findings) const {
    page_.add("Comparisons",
              "One method beats another where a paired test finds a difference at the 5% level, and the wins "
              "and the "
              "means all point the same way. They are level where it finds none in ten or more independent "
              "instances.",
              {said(findings), tables(versus_table),
               all_.scope().size() > 2 ? fold("All pairs", tables(pairs_table)) : unseen(tables(pairs_table)),
               charts(rank_charts), fold("The ranks as a table", tables(ranks_table))});
  }

  void add_details() const {
    page_.add("Where the gaps come from",
              "Lemma 1 is the makespan of a method's assignment under its best divisible split. The step "
              "down to it "
              "is what the split costs. The step from there to the bound holds the assignment's cost and the "
              "bound's "
              "own part; it can be negative, since Lemma 1 divides units that the bound may keep whole.",
              {charts(source_charts),
               has_higher_bound(all_.scope().plan) ? tables(parts_table) : unseen(tables(parts_table))});
    page_.add(
        "Spread and time",
        "In the stepped curves, higher and further left is better. They are exact at eight points in each "
        "doubling of the gap.",
        {charts(spread_charts)});
    page_.add("Settings", "Methods that differ in one number are joined by a line.",
              {charts(settings_charts)});
    page_.add(
        "Progress",
        "A method's gap is drawn from the time at which all its runs have a schedule, and a run that has "
        "ended "
        "keeps its last. The best makespan is that of any run on the instance. Times are rounded up, to four "
        "points in each doubling.",
        {charts(trace_charts)});
  }

  void add_ladder(const Findings& findings) const {
    page_.add("Buchalski's heuristic", "",
              {said(findings), table(paper_table), charts(ladder_charts),
               fold("Each trial as a table", tables(trials_table)),
               fold("The ladder's losses as a table", tables(ladder_losses_table))});
  }

  void add_making(const Findings& findings, const std::string& html) const {
    page_.add("Instances to look at", "", {table(worst_table)});
    page_.add("How it was run", "",
              {said(findings), piece(html), table(families_table), table(precision_table)});
  }

 private:
  using Piece = Page::Piece;

  Piece said(const Findings& findings) const { return piece(page_.shown(findings)); }
  static Piece fold(const std::string& title, const Piece& content) {
    return [=] { return folded(title, content()); };
  }
  /// Only its files are written.
  static Piece unseen(const Piece& content) {
    return [=] { return content().erase(); };
  }

  /// Each family's. Where there are many, they open on a click.
  Piece charts(Figures (*make)(const Population&)) const {
    constexpr std::size_t kMostOpen = 2;
    std::vector<Piece> pieces;
    for (const Population& family : families_) {
      const Piece own = [&, make] { return page_.shown(make(family)); };
      pieces.push_back(families_.size() <= kMostOpen ? own : fold("Family " + family.family(), own));
    }
    return [=] { return joined(pieces); };
  }

  Piece table(Table (*make)(const Population&)) const {
    return [this, make] { return page_.shown(make(all_)); };
  }

  /// That of all instances, and on a click each family's.
  Piece tables(Table (*make)(const Population&)) const {
    if (all_.cells().empty()) return piece("");
    std::vector<Piece> pieces;
    for (const Population& family : families_) {
      if (all_.scope().plan.families.size() > 1)
        pieces.emplace_back([&, make] { return page_.shown(table_for(family, make)); });
    }
    const Piece each = fold("The same for each family", [=] { return joined(pieces); });
    return [this, make, each] { return joined({[&] { return page_.shown(table_for(all_, make)); }, each}); };
  }

  const Population& all_;
  std::vector<Population> families_;
  Page& page_;
};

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

std::string alerts(const std::string& lead, const std::vector<std::string>& notes) {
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

std::string making_html(const Manifest& manifest) {
  const int each = manifest.plan.timed() ? manifest.begun_by.cores_per_run : 0;
  const std::string cores = each > 0 ? ", with " + counted(each, "core") + " for each timed run" : "";
  const Plan& plan = manifest.plan;
  return fmt::format(
      "<p>Begun by {} with seed {} and {} units, on {} threads of {}.{} The plan is in study.json and every "
      "row in "
      "results.csv. findings.json holds each finding with its figures, the folder plots each chart, and the "
      "folder "
      "tables each table as CSV and LaTeX.{}</p>\n",
      escape_markup(manifest.begun_by.name()), plan.options.seed,
      plan.options.divisible ? "divisible" : "whole", manifest.begun_by.threads,
      escape_markup(manifest.begun_by.cpu) + cores, change_notes(plan), aside_note(plan.options.out));
}

}  // namespace

std::string write_report(const Survey& survey, const ReportSetting& setting, ReportFolder& folder,
                         const Deadline& stop) {
  const Population all(survey.summary);
  const SpaceSection space = map_space(all.scope(), survey.sample, baseline_of(all), setting.marks);
  const Outline outline(all, space.headlines);
  if (stop.passed()) return "";

  Page page(folder, all.scope(), setting.pdf, stop);
  const std::string opening =
      alerts("This report is partial:", setting.missing) + page.shown(outline.opening);
  const std::string notes =
      alerts(
          fmt::format(
              "Several versions{} made this study, and their results may differ. In the order of the rows,",
              setting.manifest.plan.timed() ? " or counts of threads" : ""),
          maker_notes(setting.manifest, setting.makers)) +
      alerts("Warnings about its files:", setting.manifest.file_warnings) +
      alerts("Failures:", survey.summary.failure_notes);
  const Sections sections(all, page);
  sections.add_space(space);
  sections.add_gaps(outline);
  sections.add_comparisons(outline.comparisons);
  sections.add_details();
  sections.add_ladder(outline.ladder);
  Findings made = outline.study;
  sections.add_making(made += outline.cap, making_html(setting.manifest));
  page.finish(setting.missing.empty() ? "Study report" : "Study report (partial)",
              {piece(opening), [&] { return page.shown(space.map.empty() ? opening_chart(all) : space.map); },
               piece(notes)});
  return text_of(all, outline);
}

std::string summary_text(const Summary& summary) {
  const Population all(summary);
  return text_of(all, Outline(all, {}));
}

}  // namespace evenspan
