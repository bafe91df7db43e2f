#include "io/csv.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <map>

namespace evenspan {
namespace {

constexpr int kSampleRows = 60;
constexpr std::size_t kMaxColumns = 10'000'000;

bool could_be_formula(std::string_view name) {
  const std::size_t first = name.find_first_not_of("' ");
  return first != std::string_view::npos &&
         std::string_view("=+-@\t\r").find(name[first]) != std::string_view::npos;
}

/// The next delimiter or line end, looking at eight bytes at a time.
inline const char* cell_end(const char* at, const char* end, char delimiter) {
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

CsvReader::CsvReader(const Text& text) : text_(&text), at_(text.content.data()) {
  std::string_view start = std::string_view(text.content).substr(text.content.find_first_not_of(" \n"));
  if (start.starts_with('"')) start.remove_prefix(1);
  if (start.size() > 4 && lower_case(start.substr(0, 4)) == "sep=" && start[4] != '\n' && start[4] != '"') {
    if (start[4] >= '0' && start[4] <= '9')
      text.fail_at(&start[4], "a digit cannot be the delimiter; correct the sep= line");
    delimiter_ = start[4];
    at_ = start.data() + std::min(start.size(), start.find('\n'));
    return;
  }
  // A comma comes last, since it also occurs inside numbers.
  for (const char delimiter : {'\t', ';', '|', ','}) {
    if (CsvReader(text, at_, delimiter).usual_width() < 2) continue;
    delimiter_ = delimiter;
    return;
  }
}

std::size_t CsvReader::usual_width() const {
  CsvReader sample(*text_, at_, delimiter_);
  std::map<std::size_t, int, std::greater<>> counts;
  try {
    for (int row = 0; row < kSampleRows && sample.next(); ++row) {
      // Titles and notes hold no numbers, and must not outvote a short table.
      counts[sample.row_.size()] += sample.has_numbers() ? 4 : 1;
    }
  } catch (const InputError&) {
    // Quotes that make no sense under this delimiter end the sample. Reading proper reports real faults.
  }
  const auto most = std::max_element(counts.begin(), counts.end(),
                                     [](const auto& x, const auto& y) { return x.second < y.second; });
  return most == counts.end() ? 0 : most->first;
}

Cell CsvReader::quoted_cell(const char* quote) {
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

bool CsvReader::next_plain(const NumberReader& numbers, std::size_t count, std::vector<double>& values) {
  const char* at = cell_end(at_, text_->end(), delimiter_);
  const std::string_view name(at_, at);
  if (*at != delimiter_ || delimiter_ == ' ' || name.empty() || name[0] == '"' || trimmed(name) != name)
    return false;
  const std::size_t before = values.size();
  at = numbers.take_short_times(at + 1, delimiter_, count, values);
  if (values.size() < before + count || *at != '\n') {
    values.resize(before);
    return false;
  }
  row_.assign(1, {name, at_});
  at_ = (row_end_ = at) + 1;
  return true;
}

bool CsvReader::next() {
  const char delimiter = delimiter_;
  const char* end = text_->end();
  row_.clear();
  while (row_.empty() && *at_ != 0) {
    if (!unescaped_.empty()) unescaped_.clear();
    const char* at = at_;
    for (std::size_t count = 0;; ++at) {
      if (++count > kMaxColumns)
        text_->fail_at(at, fmt::format("the row passes the limit of {} cells", kMaxColumns));
      while (*at == ' ' && delimiter != ' ') ++at;
      const char* start = at;
      if (*start == '"') {
        row_.push_back(quoted_cell(start));
        at = at_;
      } else {
        at = cell_end(at, end, delimiter);
        // As signed bytes, those of a no-break space count as blank too.
        const bool bare = at == start || std::min<signed char>(*start, at[-1]) > ' ';
        Cell& cell = row_.emplace_back();
        cell.value = bare ? std::string_view(start, at) : trimmed({start, at});
        cell.place = start;
      }
      if (*at != delimiter) break;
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
                         [&](const Cell& cell) { return lower_case(cell.value) == wanted; });
    };
    if (std::all_of(headings.begin(), headings.end(), present)) return true;
  }
  at_ = start;
  row_.clear();
  return false;
}

bool CsvReader::has_numbers() const {
  return std::any_of(row_.begin() + 1, row_.end(),
                     [](const Cell& cell) { return looks_numeric(cell.value); });
}

void CsvReader::find_table() {
  const std::size_t width = usual_width();
  while (next()) {
    if (row_.size() < 2) continue;
    if (row_.size() >= width && column("task")) return;
    if (row_.size() >= width && (has_numbers() || (names_rows() && !row_[0].value.empty()))) return;
    // A title may have several cells too, but no row of numbers follows it.
    CsvReader ahead(*text_, at_, delimiter_);
    if (!ahead.next() || (ahead.has_numbers() && !ahead.names_rows())) return;
  }
}

bool CsvReader::names_rows() const {
  const std::string corner = lower_case(cell(0).value);
  return corner.empty() || corner == "task" || corner == "tasks" || corner == "job" || corner == "name";
}

std::optional<std::size_t> CsvReader::column(std::string_view heading) const {
  const std::string wanted = lower_case(trimmed(heading));
  std::optional<std::size_t> found;
  for (std::size_t j = 0; j < row_.size(); ++j) {
    if (lower_case(row_[j].value) != wanted) continue;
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
  auto scan = [text = text_, from = at_, delimiter = delimiter_,
               columns = std::move(columns)](const auto& found) {
    for (CsvReader rows(*text, from, delimiter); rows.next();) {
      for (const std::size_t column : columns) {
        if (column >= rows.row_.size()) break;
        if (found(rows.row_[column].value)) return;
      }
    }
  };
  return {*text_, decimal, delimiter_ == ',', std::move(scan)};
}

std::string_view CsvReader::other_name(const Cell& own, const char* kind) const {
  if (own.value.empty())
    text_->fail_at(own.place, fmt::format("this cell is empty; fill in the {}'s name", kind));
  return own.value.substr(own.value.front() == '\'' && could_be_formula(own.value) ? 1 : 0);
}

std::string csv_text(std::string_view name) {
  std::string cell = could_be_formula(name) ? "'" : "";
  for (const char c : name) cell.append(c == '"' ? 2 : 1, c);
  return cell.find_first_of(",;|\t\"\r\n") == std::string::npos ? cell : fmt::format("\"{}\"", cell);
}

}  // namespace evenspan
