#include "files/formats/table_layout.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <span>

#include "base/text/clock_time.hpp"
#include "base/text/headings.hpp"
#include "files/formats/arrangement.hpp"

namespace evenspan {
namespace {

constexpr std::size_t kSampledFields = 100'000;
constexpr std::size_t kSampledRows = 60;

/// What a column's first fields are like.
struct Sample {
  std::size_t fields = 0;
  std::size_t empty = 0;
  std::size_t marked = 0;  ///< As missing, by a word such as NA.
  std::size_t words = 0;   ///< Fields that are no attempt at a time.
  std::size_t numbers = 0;
  std::size_t clocks = 0;  ///< Those of the numbers that are clock times.
  std::size_t time_units = 0;
  bool whole = true;        ///< Whether all are whole numbers.
  bool consecutive = true;  ///< Whether each is one more than the last.
  double first = 0;
  double least = HUGE_VAL;
  double most = 0;

  void add(std::string_view field) {
    const std::optional<double> value = parse_plain(field);
    const bool number = value || looks_numeric(field);
    empty += field.empty() ? 1 : 0;
    numbers += number ? 1 : 0;
    clocks += number && !value && parse_clock_time(field) ? 1 : 0;
    time_units += !number && parse_time_unit(field) ? 1 : 0;
    marked += !number && !field.empty() && marks_missing(field) ? 1 : 0;
    words += !number && !marks_missing(field) && (field[0] < '0' || field[0] > '9') ? 1 : 0;
    // A last row of totals does not spoil a column of numbers that name the rows.
    if (!number && fields > 0 && classify(field) >= Heading::statistic) return;
    const double own = value && std::isfinite(*value) ? *value : 0.5;
    if (fields == 0) first = own;
    whole &= own == std::floor(own);
    consecutive &= whole && own == first + static_cast<double>(fields);
    ++fields;
    least = std::min(least, own);
    most = std::max(most, own);
  }
  bool counts_rows() const { return consecutive && (first <= 1 || fields >= 3); }
  bool is_text() const { return words > 0 && numbers == 0; }
};

class LayoutFinder {
 public:
  LayoutFinder(const Text& text, CsvReader& csv, const ReadOptions& options)
      : text_(text), csv_(csv), options_(options) {}

  TableLayout find() {
    read_header();
    // A first row may end in empty cells.
    CsvReader widest = csv_;
    for (std::size_t row = 0; row < kSampledRows && csv_.has_gaps() && !has_header() && widest.next(); ++row)
      layout_.width = std::max(layout_.width, widest.row().size());
    samples_.resize(layout_.width);
    CsvReader ahead = csv_;
    const std::size_t rows = std::clamp<std::size_t>(kSampledFields / layout_.width, 3, kSampledRows);
    for (std::size_t row = 0; row < rows && ahead.next(); ++row) {
      for (std::size_t column = 0; column < layout_.width; ++column)
        samples_[column].add(ahead.field(column).value);
    }
    if (samples_[0].fields == 0) text_.fail("there are no rows of numbers below the header");
    if (!options_.columns.empty()) take_chosen_columns();
    layout_.time_unit = time_unit_column();
    layout_.names = names_column();
    if (options_.columns.empty()) take_time_columns();
    if (options_.columns.empty()) refuse_timings();
    return std::move(layout_);
  }

 private:
  bool has_header() const { return !layout_.headings.empty(); }
  /// Without a header, columns go by their numbers from 1.
  std::string heading(std::size_t column) const {
    return has_header() ? layout_.headings[column] : std::to_string(column + 1);
  }
  Heading kind(std::size_t column) const {
    return has_header() ? classify(heading(column)) : Heading::unknown;
  }

  /// A data frame without names has the header 0, 1, 2, ...
  bool is_numbered_header() const {
    const std::vector<Field>& row = csv_.row();
    for (std::size_t column = 0; column < row.size(); ++column) {
      if (row[column].value != std::to_string(column)) return false;
    }
    return row.size() > 1 && CsvReader(csv_).next();
  }

  /// Whether an empty corner is a barred pair: no count of columns stands beside it, and no name or count of
  /// rows below.
  bool starts_with_gap() const {
    CsvReader below = csv_;
    if (!csv_.has_gaps() || !csv_.field(0).value.empty() || !below.next()) return false;
    const std::string_view name = below.field(0).value;
    const auto starts = [&](std::string_view one, std::string_view two) {
      return csv_.field(1).value == one && csv_.field(2).value == two;
    };
    return name != "0" && (looks_numeric(name) || marks_missing(name)) && !starts("0", "1") &&
           !starts("1", "2");
  }

  void read_header() {
    csv_.find_table();
    if (csv_.row().empty()) {
      text_.fail(
          "there are no times here; an instance is JSON, a table, a list of durations, or a file in the ETC, "
          "Fanjul-Ruiz or P||Cmax format");
    }
    layout_.place = csv_.field(0).place;
    layout_.width = csv_.row().size();
    const bool numbers = layout_.width == 1 ? looks_numeric(csv_.field(0).value)
                                            : csv_.has_numbers() || csv_.leads_with_time();
    if (numbers && is_numbered_header()) {
      warn(text_, options_,
           "its first row counts 0, 1, ..., so it was taken as a header; for times, give --shape NxM");
    } else if (numbers && (!csv_.names_rows() || starts_with_gap()) && !csv_.column("task")) {
      return csv_.unread();
    }
    std::vector<std::string>& headings = layout_.headings;
    for (std::size_t column = 0; column < layout_.width; ++column)
      headings.emplace_back(csv_.field(column).value.empty() ? "" : csv_.name(column, "column"));
    CsvReader below = csv_;
    below.next();
    // NumPy writes its header as a comment.
    const bool comment =
        headings[0].starts_with("# ") || (headings[0] == "#" && below.row().size() < layout_.width);
    if (comment) headings[0] = trimmed(headings[0].substr(1));
    if (comment && headings[0].empty()) headings.erase(headings.begin());
    if (comment && headings.size() != below.row().size()) headings.clear();
    if (has_header() && lacks_corner(below)) headings.insert(headings.begin(), "");
    layout_.width = has_header() ? headings.size() : std::max<std::size_t>(1, below.row().size());
  }

  /// R leaves out the heading of the rows' names. Decimal commas between commas make a row too long as well.
  bool lacks_corner(const CsvReader& below) const {
    const std::vector<std::string>& headings = layout_.headings;
    if (below.row().size() != headings.size() + 1) return false;
    const std::string_view first = below.field(0).value;
    const bool counted = first == "0" || first == "1";
    if (kind(0) != Heading::unknown) return counted && !looks_numeric(below.field(1).value);
    const bool series = headings.size() > 1 && are_siblings(headings[0], headings[1]);
    return (counted || !looks_numeric(first)) && (series || *layout_.place == '"' || csv_.delimiter() != ',');
  }

  void take_chosen_columns() {
    std::multimap<std::string, std::size_t> present;
    for (std::size_t column = 0; column < layout_.width; ++column)
      present.emplace(lower_case(heading(column)), column);
    for (const std::string& name : options_.columns) {
      const auto first = present.lower_bound(lower_case(trimmed(name)));
      const auto end = present.upper_bound(lower_case(trimmed(name)));
      const auto exact =
          std::find_if(first, end, [&](const auto& one) { return heading(one.second) == name; });
      if (first == end) {
        text_.fail_at(layout_.place,
                      has_header()
                          ? fmt::format("there is no column {}; the header is {}", shown(name),
                                        shown(fmt::to_string(fmt::join(layout_.headings, ", "))))
                          : fmt::format("there is no header, so --columns takes numbers from 1 to {}, not {}",
                                        layout_.width, shown(name)));
      }
      if (std::count_if(first, end,
                        [&](const auto& one) { return exact == end || heading(one.second) == name; }) > 1)
        text_.fail_at(layout_.place, fmt::format("there are two columns named {}; rename one", shown(name)));
      layout_.times.push_back((exact == end ? first : exact)->second);
    }
    std::ranges::sort(layout_.times);
    if (const auto twice = std::ranges::adjacent_find(layout_.times); twice != layout_.times.end())
      throw InputError(fmt::format("columns lists {} twice", shown(heading(*twice))));
  }

  std::optional<std::size_t> time_unit_column() const {
    for (std::size_t column = 1; column < layout_.width; ++column) {
      if (samples_[column].time_units > 0 && samples_[column].time_units == samples_[column].fields)
        return column;
    }
    return std::nullopt;
  }

  void refuse_timings() const {
    const auto counts_units = [&](std::size_t column) { return units_in(heading(column)).has_value(); };
    if (layout_.times.size() < 2 || !std::ranges::all_of(layout_.times, counts_units)) return;
    text_.fail_at(
        layout_.place,
        fmt::format(
            "columns such as {} hold times at several counts of units, not on several machines; make an "
            "instance of them with evenspan fit, or name them with --columns if they are machines",
            shown(heading(layout_.times[0]))));
  }

  std::optional<std::size_t> names_column() const {
    const auto first_free = [&](const auto& holds) -> std::optional<std::size_t> {
      for (std::size_t column = 0; column < layout_.width; ++column) {
        const bool filled = samples_[column].empty < samples_[column].fields;
        if (filled && column != layout_.time_unit && !std::ranges::binary_search(layout_.times, column) &&
            holds(column))
          return column;
      }
      return std::nullopt;
    };
    if (const auto own = first_free([&](std::size_t c) { return lower_case(heading(c)) == "task"; }))
      return own;
    // The keys of JSON records may come in any order.
    const auto is_name = [&](std::size_t c) { return heading(c) == "name" || heading(c) == "command"; };
    if (const auto own = first_free(is_name); own && !options_.columns.empty() && samples_[*own].is_text())
      return own;
    const auto lead = first_free([](std::size_t) { return true; });
    if (!lead || layout_.width == 1) return std::nullopt;
    // Names that are text go before a column that only counts.
    const auto named = first_free([&](std::size_t c) {
      const bool after_time =
          kind(*lead) == Heading::duration || (layout_.width == 2 && wants_durations(options_));
      const bool next =
          c == *lead + 1 && (kind(*lead) == Heading::index || samples_[*lead].counts_rows() || after_time);
      return samples_[c].is_text() && (c == *lead || next || kind(c) == Heading::task);
    });
    if (named) return named;
    const Sample& sample = samples_[*lead];
    const Heading own = kind(*lead);
    if (own == Heading::task || own == Heading::index || own == Heading::machine) return lead;
    // Rows may be named by the time of day.
    if (*lead == 0 &&
        sample.numbers == (own == Heading::duration || samples_[1].clocks > 0 ? 0 : sample.clocks))
      return lead;
    // A column of times with a faulty field is no column of names.
    const bool series =
        has_header() && *lead + 1 < layout_.width && are_siblings(heading(*lead), heading(*lead + 1));
    const std::size_t gaps = sample.empty + (csv_.has_gaps() ? sample.marked : 0);
    if (*lead == 0 && sample.numbers + gaps < sample.fields && !series && own == Heading::unknown) {
      if (2 * sample.numbers > sample.fields)
        warn(text_, options_,
             fmt::format("the column {} was taken as names, since not all of it is numbers",
                         shown(heading(0))));
      return lead;
    }
    if (!options_.columns.empty() || own != Heading::unknown || *lead + 1 == layout_.width)
      return std::nullopt;
    return numbers_are_names(*lead) ? lead : std::nullopt;
  }

  /// For a first column of numbers under a heading that tells nothing.
  bool numbers_are_names(std::size_t lead) const {
    const Sample& sample = samples_[lead];
    if (!has_header()) return layout_.width == lead + 2 && sample.counts_rows() && wants_durations(options_);
    if (are_siblings(heading(lead), heading(lead + 1))) return false;
    if (sample.counts_rows()) return true;
    constexpr double kApart = 10;  // Codes have as many digits as each other, and more than any time.
    const auto rest = std::span(samples_).subspan(lead + 1);
    const bool codes = sample.whole && sample.most < kApart * sample.least &&
                       sample.least > kApart * std::ranges::max(rest, {}, &Sample::most).most;
    if (codes) {
      warn(text_, options_,
           fmt::format(
               "the column {} was taken as names; if it holds times, name all such columns with --columns",
               shown(heading(lead))));
      return true;
    }
    text_.fail_at(
        layout_.place,
        fmt::format("the first column, {}, holds numbers that could be times or names. Head it \"task\" if "
                    "they are names, or else name the columns of times with {}",
                    shown(heading(lead)), columns_flag(layout_.headings)));
  }

  void take_time_columns() {
    for (std::size_t column = 0; column < layout_.width; ++column) {
      const Sample& sample = samples_[column];
      if (column == layout_.names || column == layout_.time_unit) continue;
      const bool unnamed = !has_header() || is_unnamed(heading(column));
      const bool leads = column < layout_.names;
      const bool index = layout_.width > 1 && (kind(column) == Heading::index
                                                   ? leads || sample.consecutive || (!unnamed && sample.whole)
                                                   : leads && sample.counts_rows() && heading(column) == "X");
      const bool counter = !has_header() && leads && sample.counts_rows() && layout_.width > 2;
      const bool blank = unnamed && sample.empty == sample.fields && (has_header() || !csv_.has_gaps());
      if (index || counter || blank) continue;
      if ((sample.is_text() || (sample.empty == sample.fields && !csv_.has_gaps())) && layout_.width > 2) {
        warn(text_, options_,
             fmt::format("the column {} holds no numbers, so it was left out", shown(heading(column))));
      } else {
        layout_.times.push_back(column);
      }
    }
    if (layout_.times.empty())
      text_.fail_at(layout_.place, "no column holds times; name them with --columns");
  }

  const Text& text_;
  CsvReader& csv_;
  const ReadOptions& options_;
  TableLayout layout_;
  std::vector<Sample> samples_;
};

}  // namespace

TableLayout lay_out_table(const Text& text, CsvReader& csv, const ReadOptions& options) {
  return LayoutFinder(text, csv, options).find();
}

std::string columns_flag(const std::vector<std::string>& names) {
  constexpr std::size_t kMostShown = 12;
  const auto first = std::span(names).first(std::min(names.size(), kMostShown));
  return names.empty()
             ? "--columns"
             : fmt::format("--columns {}{}", fmt::join(first, ","), names.size() > kMostShown ? ",..." : "");
}

}  // namespace evenspan
