#include "study/summary/measures.hpp"

#include <algorithm>
#include <cstring>

#include "problem/model/loads.hpp"

namespace evenspan {
namespace {

double mean_of(std::span<const StoredRow> runs, double StoredRow::*figure) {
  double sum = 0;
  for (const StoredRow& run : runs) sum += run.*figure;
  return sum / static_cast<double>(runs.size());
}

}  // namespace

bool ends_earlier(double makespan, double other) {
  return makespan * (1 + kOptimalGap) < other;
}

Observation::Observation(const Scope& scope)
    : rows(scope.plan.runs.size()),
      makespans(scope.size()),
      own_gaps(scope.size()),
      yardstick_gaps(scope.size()),
      scope_(scope),
      at_(scope),
      paper_(scope.place_of("paper")),
      lpt_(scope.place_of("lpt")) {
  for (const int method : scope.methods) {
    const auto& runs = scope.plan.runs;
    runs_.emplace_back(std::ranges::find(runs, method, &Run::method) - runs.begin(),
                       std::ranges::count(runs, method, &Run::method));
  }
}

void Observation::read(const StoredInstance& instance) {
  std::string_view text = instance[kRows];
  for (StoredRow& row : rows) row = scope_.plan.row_format.take(text);
  if (rows[0].unread()) return;
  values.assign(at_.size(), NAN);
  for (std::size_t method = 0; method < scope_.size(); ++method) {
    const double mean =
        mean_of(std::span(rows).subspan(runs_[method].first, runs_[method].second), &StoredRow::makespan);
    makespans[method] = std::isnan(mean) ? kInfinity : mean;
  }
  best = std::ranges::min(makespans);
  bracket_optimum();
  for (std::size_t method = 0; method < scope_.size(); ++method) measure_method(method);
  compare_methods();
  if (paper_ && std::isfinite(makespans[*paper_])) measure_paper(*paper_, instance[kTrials]);
  keep_common();
}

// Every run tells about the optimum, whether or not its method is in the scope.
void Observation::bracket_optimum() {
  optimum_low_ = optimum_high_ = NAN;
  double optimum = NAN;
  for (const StoredRow& row : rows) {
    optimum_low_ = std::fmin(optimum_low_, row.lower_bound);
    optimum_high_ = std::fmin(optimum_high_, row.makespan);
    optimum = std::fmin(optimum, row.makespan / (1 + row.gap_to_optimum));
  }
  if (!std::isnan(optimum)) optimum_low_ = optimum_high_ = std::min(optimum, optimum_high_);
  values[at_(OfInstance::proved)] = std::isnan(optimum) ? 0 : 1;
}

void Observation::measure_method(std::size_t method) {
  const auto runs = std::span<const StoredRow>(rows).subspan(runs_[method].first, runs_[method].second);
  const auto count = static_cast<double>(runs.size());
  const double makespan = makespans[method];
  values[at_(method, OfMethod::failed)] = std::isinf(makespan) ? 1 : 0;
  values[at_(method, OfMethod::failed_runs)] = static_cast<double>(
      std::ranges::count_if(runs, [](const StoredRow& run) { return !run.error.empty(); }));
  values[at_(method, OfMethod::optimal)] =
      static_cast<double>(std::ranges::count(runs, true, &StoredRow::optimal)) / count;
  // Rows from before version 1.3 do not say it, but a method's spelling may.
  const Method& spelled = scope_.plan.methods[scope_.methods[method]];
  const auto spelling_tells =
      spelled.start.is_own() && !spelled.split ? std::nullopt : std::optional(spelled.keeps_split());
  const auto own_split = [&](const StoredRow& run) { return run.own_split ? run.own_split : spelling_tells; };
  values[at_(method, OfMethod::own_split)] =
      std::ranges::any_of(runs,
                          [&](const StoredRow& run) {
                            return own_split(run) == true && ends_earlier(run.lemma1, run.makespan);
                          })
          ? 1
          : 0;
  values[at_(method, OfMethod::best_split)] =
      std::isfinite(makespan) && std::ranges::count(runs, false, own_split) == std::ssize(runs) ? 1 : 0;
  own_gaps[method] = yardstick_gaps[method] = NAN;
  if (std::isinf(makespan)) return;

  const auto set = [&](Gap gap, double value) { return values[at_(method, gap)] = value; };
  double split = 0;
  for (const StoredRow& run : runs) split += gap_to(run.makespan, run.lemma1) / count;
  set(Gap::split, split);
  values[at_(method, OfMethod::seconds)] = mean_of(runs, &StoredRow::seconds);
  if (const Yardstick yardstick = scope_.yardstick(); yardstick != Yardstick::lower_bound) {
    own_gaps[method] = yardstick_gaps[method] =
        set(Gap::lead, set(Gap::yardstick, yardstick == Yardstick::lemma1 ? split : gap_to(makespan, best)));
    return;
  }
  const double lower = runs[0].lower_bound;
  const double continuous = runs[0].continuous_bound;
  yardstick_gaps[method] = set(Gap::yardstick, gap_to(makespan, lower));
  set(Gap::assignment, gap_to(mean_of(runs, &StoredRow::lemma1), lower));
  own_gaps[method] = set(Gap::lead, gap_to(makespan, continuous));
  if (std::isnan(own_gaps[method])) return;
  set(Gap::to_optimum_low, gap_to(makespan, optimum_high_));
  set(Gap::to_optimum_high, gap_to(makespan, optimum_low_));
  set(Gap::bound_low, gap_to(optimum_low_, continuous));
  set(Gap::bound_high, gap_to(optimum_high_, continuous));
}

void Observation::keep_common() {
  const auto common = [&](auto measure) {
    bool all = true;
    for (std::size_t method = 0; method < scope_.size(); ++method)
      all &= !scope_.in_means[method] || !std::isnan(values[at_(method, measure)]);
    for (std::size_t method = 0; !all && method < scope_.size(); ++method) values[at_(method, measure)] = NAN;
    return all;
  };
  common(OfMethod::seconds);
  for (std::size_t j = 0; j < MeasureIndex::kGaps; ++j) {
    const auto gap = static_cast<Gap>(j);
    if (!common(gap)) continue;
    for (std::size_t method = 0; method < scope_.size(); ++method) {
      const double value = values[at_(method, gap)];
      const bool same = j > 0 && value == values[at_(method, Gap::lead)];
      const double log = same ? values[at_.log_of(method, Gap::lead)] : value == 0 ? 0 : std::log1p(value);
      values[at_.log_of(method, gap)] = std::isfinite(log) ? log : NAN;
    }
  }
}

void Observation::compare_methods() {
  const auto methods = static_cast<double>(scope_.size());
  double untied = 0;
  for (std::size_t first = 0, pair = 0; first < scope_.size(); ++first) {
    const double own = makespans[first];
    double behind = 0;
    double tied = 0;  // With itself too.
    for (std::size_t second = 0; second < scope_.size(); ++second) {
      const bool won = ends_earlier(own, makespans[second]);
      const bool lost = ends_earlier(makespans[second], own);
      behind += lost ? 1 : 0;
      tied += won || lost ? 0 : 1;
      if (second <= first) continue;
      const double log_ratio = won || lost ? std::log(makespans[second] / own) : std::isinf(own) ? NAN : 0;
      const double difference = yardstick_gaps[second] - yardstick_gaps[first];
      values[at_(pair, OfPair::won)] = won ? 1 : 0;
      values[at_(pair, OfPair::lost)] = lost ? 1 : 0;
      values[at_(pair, OfPair::log_ratio)] = std::isfinite(log_ratio) ? log_ratio : NAN;
      values[at_(pair++, OfPair::difference)] = won || lost || std::isnan(difference) ? difference : 0;
    }
    values[at_(first, OfMethod::rank)] = behind + (tied + 1) / 2;
    untied += methods * methods - tied * tied;
  }
  values[at_(OfInstance::untied)] = untied;
}

void Observation::measure_paper(std::size_t paper, std::string_view trials) {
  const StoredRow& row = rows[runs_[paper].first];
  const auto set = [&](OfInstance measure, double value) { return values[at_(measure)] = value; };
  if (lpt_) set(OfInstance::lpt_excess, gap_to(makespans[*lpt_], row.makespan));
  if (row.lemma1 > 0 && optimum_low_ > 0) {
    const double split = set(OfInstance::split_loss, std::log(row.makespan / row.lemma1));
    set(OfInstance::assignment_lead,
        set(OfInstance::assignment_low, std::log(row.lemma1 / optimum_high_)) - split);
    set(OfInstance::split_lead,
        split - set(OfInstance::assignment_high, std::log(row.lemma1 / optimum_low_)));
  }

  const std::vector<double>& betas = scope_.plan.options.betas;
  const auto beta = std::ranges::find(betas, row.beta);
  const std::size_t winner = beta == betas.end() ? 0 : 1 + beta - betas.begin();
  double best_tried = NAN;
  for (std::size_t trial = 0; trial < at_.trials(); ++trial) {
    float gap = NAN;
    if (sizeof gap * (trial + 1) <= trials.size()) std::memcpy(&gap, &trials[sizeof gap * trial], sizeof gap);
    values[at_(trial, OfTrial::gap)] = gap;
    values[at_(trial, OfTrial::won)] = trial == winner ? 1 : 0;
    if (trial > 0) best_tried = std::fmin(best_tried, gap);
  }
  const double shape = set(OfInstance::shape_loss, gap_to(row.best_beta_makespan, row.lemma1));
  if (std::isnan(shape)) return;
  set(OfInstance::trials_loss, std::max(0.0, best_tried - shape));  // The trials have fewer digits.
  set(OfInstance::below_trials, row.best_beta < std::ranges::min(betas) ? 1 : 0);
}

}  // namespace evenspan
