#include "study/plan/row.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstring>
#include <utility>

#include "base/text/csv.hpp"
#include "base/text/json_writer.hpp"
#include "base/text/number.hpp"
#include "base/text/ranges.hpp"
#include "solver/solve/solve.hpp"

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
  std::optional<double> best_beta{};
  std::optional<double> best_beta_makespan{};
};

namespace {

void append_seconds(std::string& out, double seconds) {
  constexpr std::int64_t kBillion = 1'000'000'000;
  const auto nanoseconds = static_cast<std::int64_t>(seconds * 1e9 + 0.5);  // NOLINT(*-incorrect-roundings)
  std::array<char, 32> digits{};
  char* point = std::to_chars(digits.data(), digits.data() + 20, nanoseconds / kBillion).ptr;
  const char* end = std::to_chars(point, point + 10, kBillion + nanoseconds % kBillion).ptr;
  *point = '.';
  out.append(digits.data(), end - digits.data());
}

std::string_view take_field(std::string_view& line) {
  // Many fields are empty, and need no search.
  std::size_t end = 0;
  if (line.starts_with('"')) {
    for (bool quoted = false; end < line.size() && (quoted || line[end] != ','); ++end)
      quoted ^= line[end] == '"';
  } else if (!line.starts_with(',')) {
    end = std::min(line.size(), line.find(','));
  }
  const std::string_view field = line.substr(0, end);
  line.remove_prefix(std::min(line.size(), end + 1));
  return field;
}

/// find() would stop at every comma.
std::size_t next_failure(std::string_view rows) {
  const void* found = memmem(rows.data(), rows.size(), ",failed,", std::strlen(",failed,"));
  return found == nullptr ? std::string_view::npos : static_cast<const char*>(found) - rows.data();
}

std::optional<double> present(double figure) {
  return std::isnan(figure) ? std::nullopt : std::optional(figure);
}

/// A row holds the optimum only as its gap to it, which loses a last bit or two. Of the values that give
/// every row's gap, the likeliest is the bound itself, or the one whose proof gave that bound.
double optimum_in(std::span<const StoredRow> rows, const StoredRow& shortest, double lower_bound) {
  constexpr int kDoubt = 3;  // In last bits, either way.
  const auto explains = [&](double optimum) {
    return std::ranges::all_of(rows, [&](const StoredRow& row) {
      return !row.error.empty() ||
             gap_between(row.makespan, settle_bound(optimum, row.makespan)) == present(row.gap_to_optimum);
    });
  };
  if (explains(lower_bound)) return lower_bound;
  double found = shortest.makespan / (1 + shortest.gap_to_optimum);
  double value = found;
  for (int step = 0; step < kDoubt; ++step) value = std::nextafter(value, 0);
  for (int step = 0; step <= 2 * kDoubt; ++step) {
    if (explains(value) && (just_below(value) == lower_bound || !explains(found))) found = value;
    value = std::nextafter(value, kInfinity);
  }
  return found;
}

}  // namespace

struct ResultColumn {
  std::string_view name;
  void (*write)(std::string& out, const RowSource& source);
  void (*read)(std::string_view field, StoredRow& row);  ///< Null if it follows from the others.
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

void write_split(std::string& out, const RowSource& source) {
  if (source.makespan) out += source.outcome.own_split ? "own" : "best";
}

void write_method_seed(std::string& out, const RowSource& source) {
  if (const auto seed = source.label.method_seed) out += std::to_string(*seed);
}

// New columns go at the end. The features stand before kAfterFeatures, and no later column holds a comma.
constexpr std::string_view kAfterFeatures = "cpu_seconds";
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
    {"stopped_by", write_stopped_by, [](std::string_view field, StoredRow& row) { row.stopped_by = field; }},
    {"beta", write_figure<&RowSource::beta>, read_figure<&StoredRow::beta>},
    {"seconds",
     [](std::string& out, const RowSource& source) { append_seconds(out, source.outcome.seconds); },
     read_figure<&StoredRow::seconds>},
    {"error", write_error, [](std::string_view field, StoredRow& row) { row.error = field; }},
    {"continuous_upper", write_figure<&RowSource::continuous_upper>,
     read_figure<&StoredRow::continuous_upper>},
    {"certified_bound", write_figure<&RowSource::certified_bound>, read_figure<&StoredRow::certified_bound>},
    {"best_beta", write_figure<&RowSource::best_beta>, read_figure<&StoredRow::best_beta>},
    {"best_beta_makespan", write_figure<&RowSource::best_beta_makespan>,
     read_figure<&StoredRow::best_beta_makespan>},
    {"method_seed", write_method_seed, nullptr},
    {"cpu_seconds",
     [](std::string& out, const RowSource& source) { append_seconds(out, source.outcome.cpu_seconds); },
     read_figure<&StoredRow::cpu_seconds>},
    {"split", write_split, [](std::string_view field, StoredRow& row) { row.own_split = field == "own"; }},
};
template <std::size_t kPlace>
constexpr ResultColumn feature_column() {
  return {kFeatures[kPlace].name,
          [](std::string& out, const RowSource& source) {
            if (source.label.features == nullptr) return;
            if (const std::optional<double> value = source.label.features->*kFeatures[kPlace].value)
              append_number(out, *value);
          },
          nullptr};
}

constexpr auto kFeatureColumns = []<std::size_t... kPlaces>(std::index_sequence<kPlaces...>) {
  return std::array{feature_column<kPlaces>()...};
}
(std::make_index_sequence<kFeatures.size()>());

/// Drops so many fields, none of which has a comma, off the end of a line.
std::string_view without_last(std::size_t fields, std::string_view line) {
  for (; fields > 0; --fields) line = line.substr(0, line.rfind(','));
  return line;
}

constexpr ResultColumn kUnknownColumn = {"", [](std::string&, const RowSource&) {}, nullptr};

}  // namespace

Outcome StoredRow::outcome() const {
  Outcome outcome{.makespan = makespan,
                  .lemma1 = lemma1,
                  .beta = present(beta),
                  .seconds = seconds,
                  .error = error.empty() ? "" : plain_text(error),
                  .best_beta = present(best_beta),
                  .best_beta_makespan = present(best_beta_makespan),
                  .cpu_seconds = present(cpu_seconds).value_or(0),
                  .own_split = own_split.value_or(false)};
  for (const StoppedBy reason : {StoppedBy::proof, StoppedBy::gap, StoppedBy::effort, StoppedBy::time}) {
    if (stopped_by != "done" && stopped_by == to_string(reason)) outcome.stopped_by = reason;
  }
  return outcome;
}

bool has_failure(std::string_view rows) {
  return next_failure(rows) != std::string_view::npos;
}

std::int64_t failures_in(std::string_view rows) {
  static const RowFormat kFormat;  // Every format has the error in the same place.
  std::int64_t count = 0;
  for (std::size_t at = 0; (at = next_failure(rows)) != std::string_view::npos;) {
    rows.remove_prefix(rows.rfind('\n', at) + 1);
    count += kFormat.take(rows).error.empty() ? 0 : 1;
  }
  return count;
}

std::optional<Knowledge> knowledge_in(std::span<const StoredRow> rows) {
  // A row may show its own makespan for a bound that differs by rounding alone, and the shortest is nearest.
  const StoredRow& row = *std::ranges::min_element(
      rows, {}, [](const StoredRow& one) { return one.error.empty() ? one.makespan : kInfinity; });
  if (!row.error.empty()) return std::nullopt;
  return Knowledge{
      present(row.continuous_bound), present(row.lower_bound),
      std::isnan(row.gap_to_optimum) ? std::nullopt : std::optional(optimum_in(rows, row, row.lower_bound)),
      present(row.continuous_upper), present(row.certified_bound)};
}

RowFormat::RowFormat() {
  for (const ResultColumn& column : kColumns) header_.append(column.name) += ',';
  header_.back() = '\n';
  *this = RowFormat(trimmed(header_));
}

RowFormat::RowFormat(std::string_view header) : header_(std::string(header) + '\n') {
  for (const std::string_view name : split_at(header, ',')) {
    const ResultColumn* found = std::ranges::find(kColumns, name, &ResultColumn::name);
    const ResultColumn* feature = std::ranges::find(kFeatureColumns, name, &ResultColumn::name);
    columns_.push_back(found != std::end(kColumns)        ? found
                       : feature != kFeatureColumns.end() ? feature
                                                          : &kUnknownColumn);
  }
  after_features_ = columns_.end() - std::ranges::find(columns_, kAfterFeatures, &ResultColumn::name);
  before_features_ =
      std::min<std::size_t>(std::ranges::find(columns_, kFeatureColumns.data()) - columns_.begin(),
                            columns_.size() - after_features_);
}

RowFormat RowFormat::with_features(bool wanted) const {
  if (wanted == has_features()) return *this;
  if (!wanted) return RowFormat(trimmed(without_features(header_)));
  std::string names;
  for (const FeatureField& field : kFeatures) names.append(",").append(field.name);
  std::string header(trimmed(header_));
  return RowFormat(header.insert(without_last(after_features_, header).size(), names));
}

void RowFormat::add_features(std::string& rows, const Features& features) const {
  std::string fields;
  for (const FeatureField& field : kFeatures) {
    fields += ',';
    if (const std::optional<double> value = features.*field.value) append_number(fields, *value);
  }
  rows.insert(without_last(after_features_, std::string_view(rows).substr(0, rows.size() - 1)).size(),
              fields);
}

std::string RowFormat::without_features(std::string_view rows) const {
  std::string kept;
  for (std::size_t end = 0; (end = rows.find('\n')) != std::string_view::npos; rows.remove_prefix(end + 1)) {
    const std::string_view start = without_last(after_features_, rows.substr(0, end));
    kept.append(without_last(kFeatures.size(), start))
        .append(rows.substr(start.size(), end + 1 - start.size()));
  }
  return kept;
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
    source.best_beta = outcome.best_beta;
    source.best_beta_makespan = outcome.best_beta_makespan;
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
  for (const ResultColumn* column : std::span(columns_).first(before_features_)) {
    const std::string_view field = take_field(line);
    if (column->read != nullptr) column->read(field, row);
  }
  if (before_features_ + after_features_ < columns_.size()) {
    row.feature_fields = without_last(after_features_, line);
    line.remove_prefix(std::min(line.size(), row.feature_fields.size() + 1));
  }
  for (const ResultColumn* column : std::span(columns_).last(after_features_)) {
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
