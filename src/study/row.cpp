#include "study/row.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "solve/solve.hpp"
#include "support/ranges.hpp"
#include "text/csv.hpp"
#include "text/json_writer.hpp"

namespace evenspan {

/// All that a row is written from. The figures are empty for a failed run.
struct RowSource {
  const RowLabel& label;
  const Outcome& outcome;
  std::optional<double> makespan{};
  std::optional<double> lemma1{};
  std::optional<double> continuous_bound{};
  std::optional<double> lower_bound{};
  std::optional<double> optimum{};
  std::optional<double> beta{};
  std::optional<double> continuous_upper{};
  std::optional<double> certified_bound{};
};

namespace {

void append_seconds(std::string& out, double seconds) {
  constexpr std::int64_t kBillion = 1'000'000'000;
  const auto nanoseconds = static_cast<std::int64_t>(seconds * 1e9);
  std::array<char, 32> digits{};
  char* point = std::to_chars(digits.data(), digits.data() + 20, nanoseconds / kBillion).ptr;
  const char* end = std::to_chars(point, point + 10, kBillion + nanoseconds % kBillion).ptr;
  *point = '.';
  out.append(digits.data(), end - digits.data());
}

std::string_view take_field(std::string_view& line) {
  std::size_t end = 0;
  for (bool quoted = false; end < line.size() && (quoted || line[end] != ','); ++end)
    quoted ^= line[end] == '"';
  const std::string_view field = line.substr(0, end);
  line.remove_prefix(std::min(line.size(), end + 1));
  return field;
}

}  // namespace

struct ResultColumn {
  std::string_view name;
  void (*write)(std::string& out, const RowSource& source);
  void (*read)(std::string_view field, StoredRow& row);  ///< Null if no report needs it.
};

namespace {

template <std::string_view RowLabel::*kPart>
constexpr ResultColumn label_column(std::string_view name) {
  return {name, [](std::string& out, const RowSource& source) { out += source.label.*kPart; },
          [](std::string_view field, StoredRow& row) { row.*kPart = field; }};
}

template <std::optional<double> RowSource::*kFigure>
void write_figure(std::string& out, const RowSource& source) {
  if (const std::optional<double> value = source.*kFigure) append_number(out, *value);
}

template <std::optional<double> RowSource::*kReference>
void write_gap(std::string& out, const RowSource& source) {
  if (const auto gap = gap_between(source.makespan.value_or(0), source.*kReference)) append_number(out, *gap);
}

template <double StoredRow::*kFigure>
void read_figure(std::string_view field, StoredRow& row) {
  if (!field.empty()) std::from_chars(field.data(), field.data() + field.size(), row.*kFigure);
}

void write_status(std::string& out, const RowSource& source) {
  out += source.makespan ? to_string(status_of(*source.makespan, source.lower_bound)) : "failed";
}

void write_stopped_by(std::string& out, const RowSource& source) {
  if (source.makespan) out += to_string(source.outcome.stopped_by);
}

void write_error(std::string& out, const RowSource& source) {
  if (!source.makespan) out += row_text(source.outcome.error);
}

// New columns go at the end.
constexpr ResultColumn kColumns[] = {
    label_column<&RowLabel::instance>("instance"),
    label_column<&RowLabel::family>("family"),
    label_column<&RowLabel::tasks>("tasks"),
    label_column<&RowLabel::machines>("machines"),
    label_column<&RowLabel::units>("units"),
    label_column<&RowLabel::seed>("seed"),
    label_column<&RowLabel::method>("method"),
    label_column<&RowLabel::repeat>("repeat"),
    {"makespan", write_figure<&RowSource::makespan>, read_figure<&StoredRow::makespan>},
    {"lemma1", write_figure<&RowSource::lemma1>, read_figure<&StoredRow::lemma1>},
    {"continuous_bound", write_figure<&RowSource::continuous_bound>,
     read_figure<&StoredRow::continuous_bound>},
    {"lower_bound", write_figure<&RowSource::lower_bound>, read_figure<&StoredRow::lower_bound>},
    {"gap_to_lemma1", write_gap<&RowSource::lemma1>, nullptr},
    {"gap_to_continuous", write_gap<&RowSource::continuous_bound>, nullptr},
    {"gap", write_gap<&RowSource::lower_bound>, nullptr},
    {"gap_to_optimum", write_gap<&RowSource::optimum>, read_figure<&StoredRow::gap_to_optimum>},
    {"status", write_status,
     [](std::string_view field, StoredRow& row) { row.optimal = field == "optimal"; }},
    {"stopped_by", write_stopped_by, nullptr},
    {"beta", write_figure<&RowSource::beta>, read_figure<&StoredRow::beta>},
    {"seconds",
     [](std::string& out, const RowSource& source) { append_seconds(out, source.outcome.seconds); },
     read_figure<&StoredRow::seconds>},
    {"error", write_error, [](std::string_view field, StoredRow& row) { row.error = field; }},
    {"continuous_upper", write_figure<&RowSource::continuous_upper>,
     read_figure<&StoredRow::continuous_upper>},
    {"certified_bound", write_figure<&RowSource::certified_bound>, read_figure<&StoredRow::certified_bound>},
};
constexpr ResultColumn kUnknownColumn = {"", [](std::string&, const RowSource&) {}, nullptr};

}  // namespace

RowFormat::RowFormat() {
  for (const ResultColumn& column : kColumns) {
    columns_.push_back(&column);
    header_.append(column.name) += ',';
  }
  header_.back() = '\n';
}

RowFormat::RowFormat(std::string_view header) : header_(std::string(header) + '\n') {
  for (const std::string_view name : split_at(header, ',')) {
    const ResultColumn* found = std::ranges::find(kColumns, name, &ResultColumn::name);
    columns_.push_back(found == std::end(kColumns) ? &kUnknownColumn : found);
  }
}

bool RowFormat::has(std::string_view column) const {
  return std::ranges::find(columns_, column, &ResultColumn::name) != columns_.end();
}

void RowFormat::append(std::string& out, const RowLabel& label, const Outcome& outcome,
                       const Knowledge& known) const {
  RowSource source{label, outcome};
  if (outcome.error.empty()) {
    source.makespan = outcome.makespan;
    source.lemma1 = settle_bound(outcome.lemma1, outcome.makespan);
    source.continuous_bound = settle_bound(known.continuous_bound, outcome.makespan);
    source.lower_bound = settle_bound(known.lower_bound, outcome.makespan);
    source.optimum = settle_bound(known.optimum, outcome.makespan);
    source.beta = outcome.beta;
    source.continuous_upper = known.continuous_upper;
    source.certified_bound = settle_bound(known.certified_bound, outcome.makespan);
  }
  for (const ResultColumn* column : columns_) {
    column->write(out, source);
    out += ',';
  }
  out.back() = '\n';
}

StoredRow RowFormat::take(std::string_view& rows) const {
  std::string_view line = rows.substr(0, rows.find('\n'));
  rows.remove_prefix(std::min(rows.size(), line.size() + 1));
  StoredRow row{};
  for (const ResultColumn* column : columns_) {
    const std::string_view field = take_field(line);
    if (column->read != nullptr) column->read(field, row);
  }
  return row;
}

std::string row_text(std::string_view text) {
  std::string line(text);
  for (std::size_t at = 0; (at += utf8_prefix(std::string_view(line).substr(at))) < line.size();)
    line[at] = '?';
  std::replace_if(
      line.begin(), line.end(), [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
  return csv_text(line);
}

std::string plain_text(std::string_view field) {
  if (trimmed(field).empty()) return {};
  const Text text{"results.csv", "sep=,\n" + std::string(field)};
  CsvReader csv(text);
  return csv.next() ? std::string(csv.name(0, "field")) : "";
}

}  // namespace evenspan
