#include "base/drawing/latex.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <utility>

namespace evenspan {
namespace {

/// In points, for the article class at 10 pt.
struct PageLayout {
  double line_width = 345;
  double most_shrunk = 1.15;     ///< A table up to so many times as wide is shrunk rather than parted.
  double text_height = 430;      ///< What the rows of one tabular may take, beside its heading and a caption.
  double padding = 2.5;          ///< On either side of a cell.
  std::size_t heading_line = 9;  ///< Characters that a line of a heading may have over a narrower column.
  std::size_t longest_cell = 22;  ///< Characters; longer text is set as a paragraph.
};
constexpr PageLayout kPage;

struct Font {
  const char* command;
  double character;  ///< About the width of one.
  double line;
};
constexpr std::array<Font, 2> kFonts = {{{"small", 4.7, 11}, {"footnotesize", 4.3, 9.5}}};

/// Of the Latin-1 and Latin Extended-A letters, those that LaTeX cannot set in the T1 encoding.
constexpr std::u32string_view kNotInT1 = U"ĦħĸĿŀŉŦŧſ";

std::string escaped_character(std::string_view character) {
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 20> kCommands = {{
      {"\\", "\\textbackslash{}"},
      {"~", "\\textasciitilde{}"},
      {"^", "\\textasciicircum{}"},
      {"<", "\\textless{}"},
      {">", "\\textgreater{}"},
      {"|", "\\textbar{}"},
      {"[", "{[}"},
      {"]", "{]}"},
      {"*", "{*}"},
      {"`", "\\textasciigrave{}"},
      {"β", "$\\beta$"},
      {"Δ", "$\\Delta$"},
      {"±", "$\\pm$"},
      {"²", "$^2$"},
      {"×", "$\\times$"},
      {"†", "\\dag{}"},
      {"‡", "\\ddag{}"},
      {"…", "\\dots{}"},
      {"–", "\\textendash{}"},
      {"—", "\\textemdash{}"},
  }};
  for (const auto& [plain, command] : kCommands) {
    if (character == plain) return std::string(command);
  }
  if (character.size() == 1)
    return (std::string_view("&%$#_{}").find(character) != std::string_view::npos ? "\\" : "") +
           std::string(character);
  char32_t code = static_cast<unsigned char>(character[0]) & (0x7FU >> character.size());
  for (const char byte : character.substr(1)) code = code << 6U | (static_cast<unsigned char>(byte) & 0x3FU);
  const bool latin = code >= U'À' && code <= U'ž' && kNotInT1.find(code) == std::u32string_view::npos;
  return latin ? std::string(character) : fmt::format("{{[}}U+{:04X}{{]}}", static_cast<std::uint32_t>(code));
}

/// With `breaks`, a line may end inside a long word.
std::string escaped(std::string_view text, bool breaks = false) {
  constexpr std::size_t kLongestWord = 14;
  const std::string plain = printable(text, text.size());
  std::string out;
  std::size_t word = 0;
  for (std::size_t at = 0, end = 0; at < plain.size(); at = end) {
    for (end = at + 1; end < plain.size() && (static_cast<unsigned char>(plain[end]) & 0xC0U) == 0x80;) ++end;
    word = plain[at] == ' ' ? 0 : word + 1;
    if (breaks && word > kLongestWord) out += "\\allowbreak{}";
    // Two of these in a row would be set as one sign.
    if (at > 0 && plain[at] == plain[at - 1] &&
        std::string_view("-,'").find(plain[at]) != std::string_view::npos)
      out += "{}";
    out += escaped_character(std::string_view(plain).substr(at, end - at));
  }
  return out;
}

double characters_in(std::string_view text) {
  return static_cast<double>(std::ranges::count_if(text, starts_character));
}

/// As wrap(), and a longer word is parted before each + and after each : and _, as in the name of a method.
std::vector<std::string> heading_lines(std::string_view text, std::size_t width) {
  std::vector<std::string> lines;
  for (std::string& line : wrap(printable(text), width)) {
    for (std::size_t at = 1; line.size() > width && at < line.size(); ++at) {
      if (line[at] != '+' && line[at - 1] != ':' && line[at - 1] != '_') continue;
      lines.push_back(line.substr(0, at));
      line.erase(0, std::exchange(at, 0));
    }
    lines.push_back(line);
  }
  return lines;
}

struct Column {
  Column(const Table& table, std::size_t place) : place(place), numeric(is_numeric(table, place)) {
    for (const auto& row : table.rows) {
      characters = std::max(characters, characters_in(row[place].text) + (row[place].bold ? 0.5 : 0));
      marks = std::max(marks, characters_in(row[place].marks));
    }
    paragraph = !numeric && characters > static_cast<double>(kPage.longest_cell);
    if (paragraph) characters = static_cast<double>(kPage.longest_cell) / 2;
    heading = heading_lines(table.columns[place],
                            std::max(kPage.heading_line, static_cast<std::size_t>(characters)));
    for (const std::string& line : heading) characters = std::max(characters, characters_in(line));
  }

  double width(const Font& font) const { return 2 * kPage.padding + font.character * (characters + marks); }

  std::size_t place;
  bool numeric;
  bool paragraph = false;
  std::vector<std::string> heading;
  double characters = 1;  ///< Of its widest line.
  double marks = 0;       ///< The most that follow a number.
};

/// Some of a table's columns, in one size of type.
struct Layout {
  double width() const {
    return std::accumulate(columns.begin(), columns.end(), 0.0,
                           [&](double sum, const Column& one) { return sum + one.width(font); });
  }
  bool fits() const { return width() <= kPage.line_width; }

  double paragraph_width() const {
    return font.character * static_cast<double>(kPage.longest_cell) / 2 +
           std::max(0.0, kPage.line_width - width()) /
               static_cast<double>(std::ranges::count(columns, true, &Column::paragraph));
  }

  Font font;
  std::vector<Column> columns;
};

std::string heading_of(const Column& column) {
  std::vector<std::string> lines(column.heading.size());
  std::ranges::transform(column.heading, lines.begin(),
                         [](const std::string& line) { return escaped(line); });
  return lines.size() == 1 ? lines[0]
                           : fmt::format(R"(\begin{{tabular}}[b]{{@{{}}{}@{{}}}}{}\end{{tabular}})",
                                         column.numeric ? 'r' : 'l', fmt::join(lines, "\\\\"));
}

std::string cell_of(const Column& column, const Value& value) {
  if (column.paragraph) return "\\raggedright " + escaped(value.text, true);
  std::string text = value.numeric && value.text == "-"             ? "--"
                     : value.numeric && value.text.starts_with('-') ? "$-$" + escaped(value.text.substr(1))
                                                                    : escaped(value.text);
  if (value.bold) text = fmt::format("\\textbf{{{}}}", text);
  return value.marks.empty()
             ? text
             : fmt::format(R"({}\rlap{{\textsuperscript{{{}}}}})", text, escaped(value.marks));
}

/// The rows from `first` on that fit a page. Moves `first` past them.
std::string tabular(const Table& table, const Layout& layout, std::size_t& first) {
  const Font& font = layout.font;
  std::string specification;
  std::vector<std::string> cells;
  for (const Column& column : layout.columns) {
    specification += column.paragraph ? fmt::format("p{{{:.0f}pt}}", layout.paragraph_width())
                     : column.numeric ? "r"
                                      : "l";
    if (column.marks > 0)
      specification +=
          fmt::format("@{{\\hspace{{{:.0f}pt}}}}", 2 * kPage.padding + font.character * column.marks);
    cells.push_back(heading_of(column));
  }
  std::string rows = fmt::format("{} \\\\\n\\midrule\n", fmt::join(cells, " & "));
  for (double height = 0; first < table.rows.size(); ++first) {
    double lines = 1;
    for (std::size_t j = 0; j < cells.size(); ++j) {
      const Value& value = table.rows[first][layout.columns[j].place];
      cells[j] = cell_of(layout.columns[j], value);
      if (layout.columns[j].paragraph)
        lines = std::max(
            lines, std::ceil(1.2 * font.character * characters_in(value.text) / layout.paragraph_width()));
    }
    if (height > 0 && height + lines * font.line > kPage.text_height) break;
    height += lines * font.line;
    rows += fmt::format("{} {}\n", fmt::join(cells, " & "),
                        layout.columns.back().paragraph ? "\\tabularnewline" : "\\\\");
  }
  // The box shrinks only what the estimate of the widths got wrong, or what a narrower line cannot hold.
  return fmt::format(
      "\\par\\noindent\\resizebox{{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}}{{!}}{{%\n"
      "\\{}\\setlength{{\\tabcolsep}}{{{}pt}}%\n\\begin{{tabular}}{{{}}}\n\\toprule\n{}\\bottomrule\n\\end{"
      "{tabular}}}}\\par\n",
      font.command, kPage.padding, specification, rows);
}

/// All columns in the largest type that fits. Otherwise in as few like parts as fit, each with the keys.
std::vector<Layout> layouts_of(const Table& table) {
  std::vector<Column> all;
  for (std::size_t place = 0; place < table.columns.size(); ++place) all.emplace_back(table, place);
  if (Layout whole{kFonts[0], all}; whole.fits() || all.size() <= table.keys) return {whole};
  const std::size_t figures = all.size() - table.keys;
  for (std::size_t count = 1;; ++count) {
    std::vector<Layout> parts(
        count, {kFonts[1], {all.begin(), all.begin() + static_cast<std::ptrdiff_t>(table.keys)}});
    for (std::size_t j = 0; j < figures; ++j)
      parts[j * count / figures].columns.push_back(all[table.keys + j]);
    if (count == figures || std::ranges::all_of(parts, [](const Layout& part) {
          return part.width() <= kPage.most_shrunk * kPage.line_width;
        }))
      return parts;
  }
}

}  // namespace

std::string to_latex(const Table& table) {
  std::vector<std::string> parts;
  for (const Layout& layout : layouts_of(table)) {
    for (std::size_t row = 0; row < table.rows.size();) parts.push_back(tabular(table, layout, row));
  }
  return fmt::format(
      "% {}. {}\n% Needs \\usepackage[T1]{{fontenc}} \\usepackage{{booktabs}} "
      "\\usepackage{{graphicx}}.\n{}{}",
      printable(table.title), printable(table.caption, table.caption.size()), fmt::join(parts, "\\medskip\n"),
      table.note.empty() ? ""
                         : fmt::format("\\smallskip\\noindent{{\\footnotesize\\raggedright {}\\par}}\n",
                                       escaped(table.note)));
}

}  // namespace evenspan
