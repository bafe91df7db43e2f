#include "study/summary/summary.hpp"

#include <algorithm>
#include <numeric>

#include "base/text/number.hpp"
#include "base/text/ranges.hpp"
#include "problem/model/loads.hpp"

namespace evenspan {
namespace {

void keep_worst(std::vector<Example>& worst, Example example) {
  const auto place =
      std::ranges::find_if(worst, [&](const Example& other) { return other.gap < example.gap; });
  worst.insert(place, std::move(example));
  if (worst.size() > Summary::kWorstKept) worst.pop_back();
}

}  // namespace

void Sums::add(const MeasureIndex& at, std::span<const double> values) {
  ++rows;
  for (std::size_t j = 0; j < measures.size(); ++j) measures[j].add(values[j]);
  for (std::size_t pair = 0; pair < signs.size(); ++pair) {
    constexpr double kRounding = 1e-12;  // Of a mean over a set.
    const double lead = values[at(pair, OfPair::won)] - values[at(pair, OfPair::lost)];
    signs[pair].ahead += lead > kRounding ? 1 : 0;
    signs[pair].behind += lead < -kRounding ? 1 : 0;
  }
}

void Sums::merge(const Sums& other) {
  rows += other.rows;
  for (std::size_t j = 0; j < measures.size(); ++j) measures[j].merge(other.measures[j]);
  for (std::size_t pair = 0; pair < signs.size(); ++pair) {
    signs[pair].ahead += other.signs[pair].ahead;
    signs[pair].behind += other.signs[pair].behind;
  }
}

Summary::Summary(const Scope& scope)
    : scope(scope),
      at(scope),
      worst(scope.size()),
      failed_runs(scope.plan.method_names.size()),
      shares_times_(!scope.plan.options.files.empty() || scope.plan.options.units.size() > 1),
      open_set_(shares_times_ ? at.size() : 0) {}

int Summary::cell_of(std::string_view columns) {
  const int cell = cell_index_.add(columns);
  if (cell < std::ssize(cells)) return cell;
  const std::vector<std::string_view> parts = split_at(columns, ',');
  const auto number = [&](std::size_t j) { return parse_plain(parts.at(j)).value_or(0); };
  const StudyOptions& options = scope.plan.options;
  const int stratum = stratum_index_.add(options.files.empty() ? columns.substr(0, columns.rfind(',')) : "");
  if (shares_times_ && stratum == std::ssize(sets)) sets.emplace_back(at);
  cells.push_back(
      {std::string(parts[0]), number(1), number(2), number(3), stratum, Sums(at),
       std::vector(scope.size(), Distributions{{}, {}, std::vector<TimeCurves>(options.trace ? 1 : 0)})});
  return cell;
}

void Summary::note_failure(std::string note) {
  if (failure_notes.size() < kFailuresKept && std::ranges::count(failure_notes, note) == 0)
    failure_notes.push_back(std::move(note));
}

void Summary::count_rows(const Observation& seen) {
  const Plan& plan = scope.plan;
  bool wide = false;
  bool verified = false;
  bool open = false;
  for (std::size_t j = 0; j < seen.rows.size(); ++j) {
    const StoredRow& row = seen.rows[j];
    if (const int method = plan.runs[j].method; !row.error.empty()) {
      ++failed_runs[method];
      if (failure_notes.size() < kFailuresKept)
        note_failure((row.unread() ? "" : plan.method_names[method] + ": ") + plain_text(row.error));
    }
    verified |= row.certified_bound >= row.lower_bound;
    open |= plan.options.certify && !std::isnan(row.lower_bound) && std::isnan(row.certified_bound);
    wide |= !std::isnan(row.continuous_bound) &&
            !(row.continuous_upper <= (1 + plan.options.bound_tolerance) * row.continuous_bound);
  }
  ++instances;
  unread += seen.rows[0].unread() ? 1 : 0;
  verified_bounds += verified ? 1 : 0;
  wide_bounds += wide ? 1 : 0;
  undecided += open ? 1 : 0;
}

void Summary::add_traces(const Observation& seen, std::string_view lines, Cell& cell) const {
  std::vector<std::string_view> each;
  split_lines(lines, each);
  const auto method_of = [&](std::size_t run) -> std::size_t {
    return std::ranges::find(scope.methods, scope.plan.runs[run].method) - scope.methods.begin();
  };
  double best_run = kInfinity;
  for (std::size_t run = 0; run < each.size(); ++run) {
    if (method_of(run) < scope.size()) best_run = std::fmin(best_run, seen.rows[run].makespan);
  }
  for (std::size_t run = 0; run < each.size(); ++run) {
    const std::size_t method = method_of(run);
    if (method == scope.size()) continue;
    const double reference = scope.plan.has_bound() ? seen.rows[run].lower_bound : best_run;
    const bool common = !std::isnan(seen.values[at(method, Gap::yardstick)]);
    cell.spreads[method].curves[0].add(read_trace(each[run]), common ? reference : NAN, best_run);
  }
}

void Summary::add(const Observation& seen, std::string_view traces) {
  count_rows(seen);
  const StoredRow& row = seen.rows[0];
  if (row.unread()) return;
  const int place = cell_of({row.family.data(), row.units.data() + row.units.size()});
  Cell& cell = cells[place];
  cell.sums.add(at, seen.values);
  open_stratum_ = cell.stratum;
  for (std::size_t j = 0; j < open_set_.size(); ++j) open_set_[j].add(seen.values[j]);
  for (std::size_t method = 0; method < scope.size(); ++method) {
    const double above_best = gap_to(seen.makespans[method], seen.best);
    cell.spreads[method].gaps.add(seen.values[at(method, Gap::yardstick)]);
    cell.spreads[method].to_best.add(std::isnan(above_best) ? kInfinity : above_best);
    std::vector<Example>& own = worst[method];
    if (const double gap = seen.yardstick_gaps[method];
        gap > (own.size() < kWorstKept ? kOptimalGap : own.back().gap))
      keep_worst(own, {gap, plain_text(row.instance), place});
  }
  if (scope.plan.options.trace) add_traces(seen, traces, cell);
}

void Summary::end_set() {
  if (!shares_times_ || open_stratum_ < 0) return;
  std::vector<double> means;
  means.reserve(open_set_.size());
  for (Moments& measure : open_set_) means.push_back(std::exchange(measure, {}).mean());
  sets[std::exchange(open_stratum_, -1)].add(at, means);
}

void Summary::merge(const Summary& later) {
  instances += later.instances;
  unread += later.unread;
  verified_bounds += later.verified_bounds;
  wide_bounds += later.wide_bounds;
  undecided += later.undecided;
  std::vector<int> renumbered;
  for (const Cell& from : later.cells) {
    Cell& into = cells[renumbered.emplace_back(cell_of(later.cell_index_.names()[renumbered.size()]))];
    into.sums.merge(from.sums);
    for (std::size_t method = 0; method < scope.size(); ++method) {
      Distributions& spread = into.spreads[method];
      spread.gaps.merge(from.spreads[method].gaps);
      spread.to_best.merge(from.spreads[method].to_best);
      for (TimeCurves& curves : spread.curves) curves.merge(from.spreads[method].curves[0]);
    }
  }
  for (std::size_t stratum = 0; stratum < later.sets.size(); ++stratum)
    sets[stratum_index_.add(later.stratum_index_.names()[stratum])].merge(later.sets[stratum]);
  for (std::size_t method = 0; method < scope.size(); ++method) {
    for (const Example& example : later.worst[method])
      keep_worst(worst[method], {example.gap, example.instance, renumbered[example.cell]});
  }
  std::ranges::transform(failed_runs, later.failed_runs, failed_runs.begin(), std::plus());
  for (const std::string& note : later.failure_notes) note_failure(note);
}

std::int64_t Summary::failures() const {
  return std::accumulate(failed_runs.begin(), failed_runs.end(), std::int64_t{0});
}

}  // namespace evenspan
