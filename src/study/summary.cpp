#include "study/summary.hpp"

#include <algorithm>
#include <cstring>

#include "study/row.hpp"
#include "support/ordered.hpp"
#include "support/ranges.hpp"
#include "text/number.hpp"

namespace evenspan {

/// One method's figures on one instance, summed over its repeats.
struct Summary::Means {
  double runs = 0;
  double makespan = 0;
  double lemma1 = 0;
  double split = 0;
  double lower_bound = NAN;
  double continuous_bound = NAN;
  double to_optimum = 0;
  double optimal = 0;
  double seconds = 0;

  /// NaN if every run failed.
  double mean(double sum) const { return sum / runs; }
};

namespace {

double gap_to(double value, double reference) {
  if (value == reference) return 0;
  return reference > 0 ? value / reference - 1 : NAN;
}

void keep_worst(std::vector<Example>& worst, Example example) {
  const auto place =
      std::find_if(worst.begin(), worst.end(), [&](const Example& other) { return other.gap < example.gap; });
  worst.insert(place, std::move(example));
  if (worst.size() > Summary::kWorstKept) worst.pop_back();
}

}  // namespace

Yardstick yardstick_of(const Plan& plan) {
  if (plan.has_bound()) return Yardstick::lower_bound;
  return plan.method_names.size() > 1 ? Yardstick::best_method : Yardstick::lemma1;
}

void MethodFigures::merge(const MethodFigures& other) {
  for (const auto part :
       {&MethodFigures::gap, &MethodFigures::split, &MethodFigures::assignment, &MethodFigures::to_continuous,
        &MethodFigures::to_optimum, &MethodFigures::optimal, &MethodFigures::seconds}) {
    (this->*part).merge(other.*part);
  }
}

void Comparison::add(double first, double second, double measured) {
  if (std::isnan(first) || std::isnan(second)) return;
  const bool tie = std::abs(first - second) <= kOptimalGap * std::min(first, second);
  ++(tie ? ties : first < second ? wins : losses);
  difference.add(tie && !std::isnan(measured) ? 0 : measured);
}

void Comparison::merge(const Comparison& other) {
  wins += other.wins;
  ties += other.ties;
  losses += other.losses;
  difference.merge(other.difference);
}

Summary::Summary(const Plan& plan)
    : spreads(plan.method_names.size()),
      pairs(spreads.size() * (spreads.size() - 1) / 2),
      trials(plan.trials()),
      plan_(&plan),
      yardstick_(yardstick_of(plan)),
      paper_(plan.method_index("paper")),
      lpt_(plan.method_index("lpt")) {}

int Summary::cell_of(std::string_view columns) {
  const int cell = cell_index_.add(columns);
  if (cell < std::ssize(cells)) return cell;
  const std::vector<std::string_view> parts = split_at(columns, ',');
  const auto number = [&](std::size_t j) { return parse_plain(parts.at(j)).value_or(0); };
  cells.push_back({std::string(parts[0]),
                   number(1),
                   number(2),
                   number(3),
                   0,
                   std::vector<MethodFigures>(spreads.size()),
                   {}});
  return cell;
}

void Summary::note_failure(std::string note) {
  if (failure_notes.size() < kFailuresKept &&
      std::find(failure_notes.begin(), failure_notes.end(), note) == failure_notes.end()) {
    failure_notes.push_back(std::move(note));
  }
}

void Summary::add_instance(std::string_view& rows, std::vector<Means>& means) {
  std::fill(means.begin(), means.end(), Means{});
  StoredRow row{};
  bool proved = false;
  bool wide = false;
  bool verified = false;
  for (const Run& run : plan_->runs) {
    row = plan_->row_format.take(rows);
    if (!row.error.empty()) {
      ++spreads[run.method].failures;
      note_failure((row.unread() ? "" : plan_->method_names[run.method] + ": ") + plain_text(row.error));
      continue;
    }
    const Means& sum = means[run.method];
    means[run.method] = {sum.runs + 1,
                         sum.makespan + row.makespan,
                         sum.lemma1 + row.lemma1,
                         sum.split + gap_to(row.makespan, row.lemma1),
                         row.lower_bound,
                         row.continuous_bound,
                         sum.to_optimum + row.gap_to_optimum,
                         sum.optimal + (row.optimal ? 1 : 0),
                         sum.seconds + row.seconds};
    proved |= row.optimal || !std::isnan(row.gap_to_optimum);
    verified |= row.certified_bound >= row.lower_bound;
    wide |= !std::isnan(row.continuous_bound) &&
            !(row.continuous_upper <= (1 + plan_->options.bound_tolerance) * row.continuous_bound);
    if (run.method != paper_) continue;
    const std::vector<double>& betas = plan_->options.betas;
    const auto winner = std::isnan(row.beta) ? betas.end() : std::find(betas.begin(), betas.end(), row.beta);
    ++trials[winner == betas.end() ? 0 : 1 + winner - betas.begin()].wins;
  }
  ++instances;
  for (std::size_t method = 0; method < means.size(); ++method)
    spreads[method].all_failed += means[method].runs == 0 ? 1 : 0;
  optima += proved ? 1 : 0;
  verified_bounds += verified ? 1 : 0;
  wide_bounds += wide ? 1 : 0;
  if (row.unread()) return;
  key_.assign(row.family);
  for (const std::string_view size : {row.tasks, row.machines, row.units}) (key_ += ',') += size;
  add_means(row.instance, cell_of(key_), means);
}

void Summary::add_means(std::string_view instance, int cell, const std::vector<Means>& means) {
  CellFigures& figures = cells[cell];
  ++figures.instances;
  const auto makespan = [&](std::size_t method) { return means[method].mean(means[method].makespan); };
  double best = kInfinity;
  for (std::size_t method = 0; method < means.size(); ++method) best = std::min(best, makespan(method));
  const auto gap = [&](std::size_t method) {
    const Means& own = means[method];
    if (yardstick_ == Yardstick::lemma1) return own.mean(own.split);
    return gap_to(makespan(method), yardstick_ == Yardstick::lower_bound ? own.lower_bound : best);
  };
  auto pair = pairs.begin();
  for (std::size_t method = 0; method < means.size(); ++method) {
    const Means& own = means[method];
    const double own_gap = gap(method);
    MethodFigures& into = figures.methods[method];
    into.gap.add(own_gap);
    into.split.add(own.mean(own.split));
    into.assignment.add(gap_to(own.mean(own.lemma1), own.lower_bound));
    into.to_continuous.add(gap_to(makespan(method), own.continuous_bound));
    into.to_optimum.add(own.mean(own.to_optimum));
    into.optimal.add(own.mean(own.optimal));
    into.seconds.add(own.mean(own.seconds));
    MethodSpread& spread = spreads[method];
    spread.gaps.add(own_gap);
    spread.to_best.add(own.runs > 0 ? gap_to(makespan(method), best) : kInfinity);
    if (own_gap > (spread.worst.size() < kWorstKept ? kOptimalGap : spread.worst.back().gap))
      keep_worst(spread.worst, {own_gap, plain_text(instance), cell});
    for (std::size_t other = method + 1; other < means.size(); ++other)
      (pair++)->add(makespan(method), makespan(other), gap(other) - own_gap);
  }
  if (paper_ && lpt_)
    figures.paper_against_lpt.add(makespan(*paper_), makespan(*lpt_),
                                  gap_to(makespan(*lpt_), makespan(*paper_)));
}

void Summary::add(const Block& block) {
  std::vector<Means> means(spreads.size());
  for (std::string_view rows = block.bytes[kRows]; !rows.empty();) add_instance(rows, means);
  const std::string& bytes = block.bytes[kTrials];
  for (std::size_t at = 0; !trials.empty() && at + sizeof(float) * trials.size() <= bytes.size();) {
    for (TrialFigures& trial : trials) {
      float value = 0;
      std::memcpy(&value, &bytes[std::exchange(at, at + sizeof value)], sizeof value);
      trial.to_lemma1.add(value);
    }
  }
}

void Summary::merge(const Summary& later) {
  instances += later.instances;
  optima += later.optima;
  verified_bounds += later.verified_bounds;
  wide_bounds += later.wide_bounds;
  std::vector<int> renumbered;
  for (const CellFigures& from : later.cells) {
    CellFigures& into = cells[renumbered.emplace_back(cell_of(later.cell_index_.names()[renumbered.size()]))];
    into.instances += from.instances;
    into.paper_against_lpt.merge(from.paper_against_lpt);
    for (std::size_t method = 0; method < spreads.size(); ++method)
      into.methods[method].merge(from.methods[method]);
  }
  for (std::size_t method = 0; method < spreads.size(); ++method) {
    const MethodSpread& from = later.spreads[method];
    spreads[method].gaps.merge(from.gaps);
    spreads[method].to_best.merge(from.to_best);
    spreads[method].failures += from.failures;
    spreads[method].all_failed += from.all_failed;
    for (const Example& example : from.worst)
      keep_worst(spreads[method].worst, {example.gap, example.instance, renumbered[example.cell]});
  }
  for (std::size_t pair = 0; pair < pairs.size(); ++pair) pairs[pair].merge(later.pairs[pair]);
  for (std::size_t trial = 0; trial < trials.size(); ++trial) {
    trials[trial].to_lemma1.merge(later.trials[trial].to_lemma1);
    trials[trial].wins += later.trials[trial].wins;
  }
  for (const std::string& note : later.failure_notes) note_failure(note);
}

MethodFigures Summary::overall(int method) const {
  MethodFigures figures;
  for (const CellFigures& cell : cells) figures.merge(cell.methods[method]);
  return figures;
}

std::int64_t Summary::failures() const {
  std::int64_t count = 0;
  for (const MethodSpread& spread : spreads) count += spread.failures;
  return count;
}

Summary summarise(const Plan& plan, const Store& store, const Deadline& stop) {
  constexpr std::uint64_t kChunkBytes = 1U << 20U;
  using Span =
      std::pair<Position, std::uint64_t>;  // The first block, and the number of the one after the last.
  struct Part {
    Summary summary;
    bool intact = true;
  };
  Summary total(plan);
  Position next = store.start();
  bool intact = true;
  const auto take = [&]() -> std::optional<Span> {
    const Position first = next;
    const auto bytes = [](const Position& at) { return at.offsets[kRows] + at.offsets[kTrials]; };
    for (std::optional<Position> after;
         intact && bytes(next) - bytes(first) < kChunkBytes && (after = store.skip(next));)
      next = *after;
    return next.blocks > first.blocks && !stop.passed() ? std::optional(Span{first, next.blocks})
                                                        : std::nullopt;
  };
  const auto make = [&](Span span) {
    Part part{Summary(plan)};
    while (part.intact && span.first.blocks < span.second) {
      Block block;
      part.intact = store.read(span.first, block);
      part.summary.add(block);
    }
    return std::optional(std::move(part));
  };
  const auto order = [&](const Part& part) {
    if (intact) total.merge(part.summary);
    intact &= part.intact;
  };
  run_in_order(4, take, make, order, [](const Part&) {});
  return total;
}

}  // namespace evenspan
