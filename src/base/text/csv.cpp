#include "base/text/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <map>
#include <tuple>

#include "base/text/headings.hpp"

namespace evenspan {
namespace {

constexpr int kSampleRows = 60;
constexpr std::size_t kSampleFields = 100'000;
constexpr std::size_t kMaxColumns = 10'000'000;

bool could_be_formula(std::string_view name) {
  const std::size_t first = name.find_first_not_of("' ");
  return first != std::string_view::npos &&
         std::string_view("=+-@\t\r").find(name[first]) != std::string_view::npos;
}

bool is_heading(const Field& field, const std::string& lower) {
  return field.value.size() == lower.size() && lower_case(field.value) == lower;
}

/// The next delimiter or line end, looking at eight bytes at a time.
inline const char* field_end(const char* at, const char* end, char delimiter) {
  const auto zeros = [](std::uint64_t word) { return (word - kEachByte) & ~word & 0x80 * kEachByte; };
  for (; end - at >= 8; at += 8) {
    const std::uint64_t ends = zeros(word_at(at) ^ static_cast<unsigned char>(delimiter) * kEachByte) |
                               zeros(word_at(at) ^ '\n' * kEachByte);
    if (ends != 0) return at + std::countr_zero(ends) / 8;
  }
  while (*at != delimiter && *at != '\n' && *at != 0) ++at;
  return at;
}

}  // namespace

/// How well a delimiter explains the first rows.
struct CsvReader::Fit {
  std::size_t width = 0;  ///< The usual one.
  bool keyword = false;   ///< Whether a row of several fields has the heading "task" or "machine".
  int numeric_rows = 0;
  bool header = false;        ///< Whether a row without numbers is as wide as the row of numbers below it.
  bool only_numbers = false;  ///< Whether the last row has nothing else.

  bool splits() const { return width > 1 || keyword; }
  auto rank() const { return std::tuple(splits(), keyword, numeric_rows, header); }
};

CsvReader::CsvReader(const Text& text, const std::string& decimal, bool gaps)
    : text_(&text), at_(text.content.data()), gaps_(gaps) {
  const std::size_t first = text.content.find_first_not_of(" \n");
  if (first == std::string::npos) text.fail("every cell is empty");
  std::string_view start = std::string_view(text.content).substr(first);
  if (start.starts_with('"')) start.remove_prefix(1);
  if (start.size() > 4 && lower_case(start.substr(0, 4)) == "sep=" && start[4] != '\n' && start[4] != '"') {
    if (start[4] >= '0' && start[4] <= '9')
      text.fail_at(&start[4], "a digit cannot be the delimiter; correct the sep= line");
    delimiter_ = start[4];
    at_ = start.data() + std::min(start.size(), start.find('\n'));
    return;
  }
  choose_delimiter(decimal == "comma" || decimal == ",");
}

void CsvReader::choose_delimiter(bool decimal_comma) {
  Fit best;
  // The first of equals wins. A comma comes last, since it also occurs inside numbers.
  for (const char delimiter : {'\t', ';', '|', ','}) {
    const Fit own = CsvReader(*text_, at_, delimiter, false).fit();
    const bool decimals =
        delimiter == ',' && decimal_comma && own.only_numbers && own.width == 2 && !own.header;
    if (!own.splits() || decimals || own.rank() <= best.rank()) continue;
    best = own;
    delimiter_ = delimiter;
  }
  const Fit blanks = CsvReader(*text_, at_, ' ', true).fit();
  const bool decimals_between_blanks =
      delimiter_ == ',' && blanks.only_numbers && !best.only_numbers && !best.keyword;
  blank_runs_ = blanks.width > 1 &&
                (best.splits() ? decimals_between_blanks : blanks.numeric_rows > 0 || blanks.keyword);
  single_ = !blank_runs_ && !best.splits();
  if (blank_runs_ || single_) delimiter_ = blank_runs_ ? ' ' : '\t';
}

CsvReader::Fit CsvReader::fit() const {
  CsvReader sample(*text_, at_, delimiter_, blank_runs_);
  Fit fit;
  std::map<std::size_t, int, std::greater<>> counts;
  const auto is_keyword = [](const Field& field) {
    return field.value.size() <= 7 &&
           (lower_case(field.value) == "task" || lower_case(field.value) == "machine");
  };
  const auto is_number = [](const Field& field) {
    return looks_numeric(field.value) && !field.value.ends_with(',');
  };
  try {
    std::size_t width_above = 0;  // Of a row without numbers.
    std::size_t fields = 0;
    for (int row = 0; row < kSampleRows && (row < 3 || fields < kSampleFields) && sample.next(); ++row) {
      const std::size_t width = sample.row_.size();
      const bool numeric = sample.has_numbers();
      fields += width;
      fit.only_numbers = std::ranges::all_of(sample.row_, is_number);
      // Titles and notes hold no numbers, and must not outvote a short table.
      counts[width] += numeric || fit.only_numbers ? 4 : 1;
      fit.keyword |= width > 1 && std::ranges::any_of(sample.row_, is_keyword);
      fit.numeric_rows += numeric ? 1 : 0;
      fit.header |= numeric && width == width_above;
      width_above = numeric ? 0 : width;
    }
  } catch (const InputError&) {
    // Quotes that make no sense under this delimiter end the sample. Reading proper reports real faults.
  }
  if (!counts.empty())
    fit.width = std::ranges::max_element(counts, {}, [](const auto& one) { return one.second; })->first;
  return fit;
}

Field CsvReader::quoted_field(const char* quote) {
  const char* close = std::strchr(quote + 1, '"');
  bool escapes = false;
  for (; close != nullptr && close[1] == '"'; close = std::strchr(close + 2, '"')) escapes = true;
  if (close == nullptr) text_->fail_at(quote, "this quote is never closed");
  std::string_view value(quote + 1, close - quote - 1);
  if (escapes) {
    std::string& plain = unescaped_.emplace_back();
    for (std::size_t j = 0; j < value.size(); j += value[j] == '"' ? 2 : 1) plain += value[j];
    value = plain;
  }
  for (at_ = close + 1; *at_ == ' ' && delimiter_ != ' ';) ++at_;
  if (*at_ != delimiter_ && *at_ != '\n' && *at_ != 0) {
    text_->fail_at(at_, "text follows a closing quote; double any quote inside a quoted cell");
  }
  return {trimmed(value), quote};
}

// Appends the field at `at` to the row, and returns the place of the mark that ends it.
inline const char* CsvReader::take_field(const char* at) {
  while (*at == ' ' && (delimiter_ != ' ' || blank_runs_)) ++at;
  const char* start = at;
  if (*start == '"') {
    row_.push_back(quoted_field(start));
    return at_;
  }
  at = field_end(at, text_->end(), delimiter_);
  // As signed bytes, those of a no-break space count as blank too.
  const bool bare = at == start || std::min<signed char>(*start, at[-1]) > ' ';
  Field& field = row_.emplace_back();
  field.value = bare ? std::string_view(start, at) : trimmed({start, at});
  field.place = start;
  return at;
}

bool CsvReader::next_plain(const NumberReader& numbers, std::size_t lead, std::size_t count,
                           std::vector<double>& values) {
  if (delimiter_ == ' ' && !blank_runs_) return false;
  const char* const start = at_;
  const std::size_t before = values.size();
  row_.clear();
  if (!unescaped_.empty()) unescaped_.clear();
  const char* at = start;
  while (at != nullptr && row_.size() < lead) {
    at = take_field(at);
    at = *at == delimiter_ ? at + 1 : nullptr;
  }
  if (at != nullptr) at = numbers.take_short_times(at, delimiter_, count, values);
  if (values.size() < before + count || *at != '\n') {
    values.resize(before);
    at_ = start;
    return false;
  }
  at_ = (row_end_ = at) + 1;
  return true;
}

bool CsvReader::next() {
  row_.clear();
  while (row_.empty() && *at_ != 0) {
    if (!unescaped_.empty()) unescaped_.clear();
    const char* at = row_start_ = at_;
    while (*(at = take_field(at)) == delimiter_) {
      if (row_.size() >= kMaxColumns)
        text_->fail_at(at, fmt::format("the row passes the limit of {} cells", kMaxColumns));
      ++at;
    }
    row_end_ = at;
    at_ = *at != 0 ? at + 1 : at;
    while (!row_.empty() && row_.back().value.empty()) row_.pop_back();
  }
  return !row_.empty();
}

bool CsvReader::find_header(const std::vector<std::string>& headings) {
  const char* start = at_;
  for (int row = 0; row < kSampleRows && next(); ++row) {
    const auto present = [&](const std::string& heading) {
      const std::string wanted = lower_case(trimmed(heading));
      return std::any_of(row_.begin(), row_.end(),
                         [&](const Field& field) { return is_heading(field, wanted); });
    };
    if (std::all_of(headings.begin(), headings.end(), present)) return true;
    if (row_.size() > kSampleFields / kSampleRows && has_numbers()) break;  // No title is like that.
  }
  at_ = start;
  row_.clear();
  return false;
}

bool CsvReader::has_numbers() const {
  if (gaps_ && looks_numeric(row_[0].value) &&
      std::all_of(row_.begin() + 1, row_.end(),
                  [](const Field& field) { return marks_missing(field.value); }))
    return true;
  return std::any_of(row_.begin() + 1, row_.end(),
                     [](const Field& field) { return looks_numeric(field.value); });
}

bool CsvReader::leads_with_time() const {
  return row_.size() > 1 && looks_numeric(row_[0].value) && !has_numbers() && !marks_missing(row_[1].value);
}

void CsvReader::find_table() {
  const auto heads_times = [](const std::vector<Field>& row) {
    return std::ranges::any_of(row,
                               [](const Field& own) { return classify(own.value) == Heading::duration; });
  };
  const std::size_t width = fit().width;
  while (next()) {
    if (looks_numeric(row_[0].value) && (single_ || (gaps_ && has_numbers()))) return;
    if (!single_ &&
        (row_.size() < 2 || (row_[0].value.starts_with('#') && row_.size() != width && has_numbers())))
      continue;
    if (!single_ && row_.size() >= width && column("task")) return;
    if (!single_ && row_.size() >= width && (has_numbers() || (names_rows() && !row_[0].value.empty())))
      return;
    // A title may have several fields too, but no row of numbers follows it.
    CsvReader ahead(*text_, at_, delimiter_, blank_runs_);
    ahead.gaps_ = gaps_;
    if (!ahead.next()) return single_ ? row_.clear() : void();
    if (leads_with_time() && ahead.leads_with_time() && ahead.row_.size() == row_.size() &&
        row_.size() >= width)
      return;
    // A header of times is one even if the first time is spoilt, so that the row is refused and not skipped.
    if (!single_ && row_.size() >= width && heads_times(row_) && !heads_times(ahead.row_) &&
        (ahead.leads_with_time() || !ahead.names_rows() || ahead.row_[0].value.empty()))
      return;
    // Below a full row, an empty corner is a missing time, unless the numbers beside it count columns.
    const std::string_view second = ahead.field(1).value;
    if (!single_ && row_.size() >= width && row_.size() == ahead.row_.size() && ahead.row_[0].value.empty() &&
        ahead.has_numbers() && second != "0" && (second != "1" || ahead.field(2).value != "2") &&
        std::ranges::none_of(row_, [](const Field& own) { return own.value.empty(); }))
      return;
    if (single_ ? looks_numeric(ahead.row_[0].value) : ahead.has_numbers() && !ahead.names_rows()) return;
  }
}

bool CsvReader::names_rows() const {
  const std::string_view corner = field(0).value;
  const std::string lower = lower_case(corner);
  if (corner.empty() || lower == "task" || lower == "tasks" || lower == "job" || lower == "name") return true;
  // Other headings are tasks' names too often, so the numbers beside them must count columns.
  const Heading kind = classify(corner);
  return kind != Heading::unknown && kind <= Heading::machine &&
         (!has_numbers() || kind == Heading::machine || field(1).value == "0" || field(1).value == "1");
}

std::optional<std::size_t> CsvReader::column(std::string_view heading) const {
  const std::string wanted = lower_case(trimmed(heading));
  std::optional<std::size_t> found;
  for (std::size_t j = 0; j < row_.size(); ++j) {
    if (!is_heading(row_[j], wanted)) continue;
    if (found)
      text_->fail_at(row_[j].place,
                     fmt::format("there are two columns named {}; remove or rename one", shown(heading)));
    found = j;
  }
  return found;
}

void CsvReader::fail_width(std::size_t width) const {
  text_->fail_at(row_[width].place, fmt::format("the row has {} cells, but the header has {}; name every "
                                                "column, and put a cell that holds the delimiter in quotes",
                                                row_.size(), width));
}

NumberReader CsvReader::numbers(const std::string& decimal, std::vector<std::size_t> columns) const {
  std::sort(columns.begin(), columns.end());
  auto scan = [text = text_, from = at_, delimiter = delimiter_, blank_runs = blank_runs_,
               columns = std::move(columns)](const auto& found) {
    for (CsvReader rows(*text, from, delimiter, blank_runs); rows.next();) {
      for (const std::size_t column : columns) {
        if (column >= rows.row_.size()) break;
        if (found(rows.row_[column].value)) return;
      }
    }
  };
  NumberReader reader(*text_, decimal, delimiter_ == ',' || blank_runs_ || single_, std::move(scan));
  reader.bar_missing(gaps_);
  return reader;
}

std::string_view CsvReader::other_name(const Field& own, const char* kind) const {
  if (own.value.empty())
    text_->fail_at(own.place, fmt::format("this cell is empty; fill in the {}'s name", kind));
  return own.value.substr(own.value.front() == '\'' && could_be_formula(own.value) ? 1 : 0);
}

TimeUnit time_unit_in(const Text& text, const Field& field) {
  if (const std::optional<TimeUnit> unit = parse_time_unit(field.value)) return *unit;
  text.fail_at(field.place,
               fmt::format("{} is no unit of time; write ns, us, ms, s, min or h", shown(field.value)));
}

std::string csv_text(std::string_view name) {
  std::string field = could_be_formula(name) ? "'" : "";
  for (const char c : name) field.append(c == '"' ? 2 : 1, c);
  return field.find_first_of(",;|\t\"\r\n") == std::string::npos ? field : fmt::format("\"{}\"", field);
}

}  // namespace evenspan
