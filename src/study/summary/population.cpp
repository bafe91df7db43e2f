#include "study/summary/population.hpp"

#include <algorithm>
#include <cassert>
#include <map>

namespace evenspan {
namespace {

constexpr double kHeavyExcess = 1.1;  // A log-normal law has it at a coefficient of variation of 0.46.

Interval from_zero(Interval interval, Gap gap) {
  for (std::optional<double>* end : {&interval.mean, &interval.low, &interval.high}) {
    if (*end && gap != Gap::assignment) *end = std::max(0.0, **end);
  }
  return interval;
}

}  // namespace

Population::Population(const Summary& summary) : summary_(&summary) {
  std::vector<std::size_t> sizes(summary.cells.size());
  for (const Cell& cell : summary.cells) {
    cells_.push_back(&cell);
    ++sizes[cell.stratum];
  }
  stratum_sizes_ = std::make_shared<const std::vector<std::size_t>>(std::move(sizes));
  stratify();
  choose_lead();
}

void Population::stratify() {
  std::map<int, std::vector<const Sums*>> by_stratum;
  for (const Cell* cell : cells_) by_stratum[cell->stratum].push_back(&cell->sums);
  for (auto& [stratum, cells] : by_stratum) {
    const bool whole = !summary_->sets.empty() && cells.size() == (*stratum_sizes_)[stratum];
    const Sums* sets = whole ? &summary_->sets[stratum] : cells.size() == 1 ? cells[0] : nullptr;
    const bool files = !scope().plan.options.files.empty();
    strata_.push_back({whole && files ? std::vector{sets} : std::move(cells), sets});
  }
}

// A sample that has missed the tail looks light, and its arithmetic mean is then furthest off. So the rows
// alone cannot choose: in a family that can have such a tail, the geometric mean always leads.
void Population::choose_lead() {
  for (const Population& family : families()) {
    for (std::size_t method = 0; method < scope().size(); ++method) {
      double arithmetic = 0;
      double geometric = 0;
      for (const Stratum& stratum : family.strata_) {
        for (const Sums* cell : stratum.cells) {
          if (cell->measures[summary_->at(method, Gap::lead)].count() == 0) continue;
          arithmetic += 1 + cell->measures[summary_->at(method, Gap::lead)].mean();
          geometric += std::exp(cell->measures[summary_->at.log_of(method, Gap::lead)].mean());
        }
      }
      lead_.excess = std::fmax(lead_.excess, arithmetic / geometric);
    }
  }
  lead_.heavy_tail = lead_.excess > kHeavyExcess;
  lead_.geometric =
      lead_.heavy_tail || std::ranges::any_of(scope().plan.families, &Family::has_uneven_machines);
}

Population::Population(const Population& whole, std::vector<const Cell*> cells)
    : summary_(whole.summary_),
      cells_(std::move(cells)),
      stratum_sizes_(whole.stratum_sizes_),
      lead_(whole.lead_) {
  stratify();
}

Population Population::where(const std::function<bool(const Cell&)>& holds) const {
  std::vector<const Cell*> kept;
  std::ranges::copy_if(cells_, std::back_inserter(kept), [&](const Cell* cell) { return holds(*cell); });
  return of(std::move(kept));
}

std::vector<Population> Population::families() const {
  std::vector<Population> families;
  for (const Cell* cell : cells_) {
    if (std::ranges::count(families, cell->family, &Population::family_) > 0) continue;
    families.push_back(where([&](const Cell& other) { return other.family == cell->family; }));
    families.back().family_ = cell->family;
  }
  return families;
}

std::int64_t Population::instances() const {
  double count = 0;
  for (const Cell* cell : cells_) count += cell->sums.rows;
  return std::llround(count);
}

// The number of instances of one cell whose mean is as exact, if all have the same spread and the cells of a
// stratum rise and fall together.
double Population::independent() const {
  double weights = 0;
  double variance = 0;
  for (const Stratum& stratum : strata_) {
    double error = 0;
    for (const Sums* cell : stratum.cells) {
      weights += weight(cell->rows);
      error += weight(cell->rows) / std::sqrt(cell->rows);
    }
    variance += error * error;
  }
  return strata_.empty() ? 0 : weights * weights / variance;
}

Estimate Population::estimate(std::size_t measure) const {
  Estimate found;
  for (const Cell* cell : cells_) found.instances += std::llround(cell->sums.measures[measure].count());
  if (found.instances == 0) return found;
  double weights = 0;
  double sum = 0;
  double variance = 0;
  double doubt = 0;  // Σ v_s² / (n_s - 1)
  for (const Stratum& stratum : strata_) {
    double own_weights = 0;
    double errors = 0;
    double fewest = HUGE_VAL;
    for (const Sums* cell : stratum.cells) {
      const Moments& values = cell->measures[measure];
      if (values.count() == 0) continue;
      own_weights += weight(values.count());
      sum += weight(values.count()) * values.mean();
      errors += weight(values.count()) * std::sqrt(values.squared_error());
      fewest = std::min(fewest, values.count());
    }
    const Moments* sets = stratum.sets != nullptr ? &stratum.sets->measures[measure] : nullptr;
    const double own = sets != nullptr && sets->count() == fewest
                           ? own_weights * own_weights * sets->squared_error()
                           : errors * errors;
    weights += own_weights;
    variance += own;
    doubt += own * own / (fewest - 1);
  }
  found.mean = sum / weights;
  if (!std::isfinite(doubt)) return found;  // Some cell has one value, which tells nothing of its spread.
  found.error = std::sqrt(variance) / weights;
  found.freedom = doubt > 0 ? variance * variance / doubt : 1;
  return found;
}

std::int64_t Population::total(std::size_t measure) const {
  double sum = 0;
  for (const Cell* cell : cells_) {
    const Moments& values = cell->sums.measures[measure];
    sum += values.count() > 0 ? values.count() * values.mean() : 0;
  }
  return std::llround(sum);
}

Interval Population::arithmetic(std::size_t method, Gap gap) const {
  return from_zero((*this)(method, gap).interval(), gap);
}

Interval Population::geometric(std::size_t method, Gap gap) const {
  return from_zero(estimate(summary_->at.log_of(method, gap)).geometric(lead_.geometric), gap);
}

std::optional<GapParts> Population::parts(std::size_t method) const {
  const std::optional<double> low = mean(method, Gap::bound_low).mean;
  if (!low) return std::nullopt;
  return GapParts{mean(method).mean.value_or(0), *low, mean(method, Gap::bound_high).mean.value_or(0)};
}

// Trials of unequal weights w are worth (Σ w)² / Σ w² of equal ones, which is Kish's effective size.
Signs Population::signs(std::size_t pair) const {
  Signs weighted;
  double squares = 0;
  for (const Stratum& stratum : strata_) {
    assert(stratum.sets != nullptr);
    const auto [ahead, behind] = stratum.sets->signs[pair];
    double each = 0;
    for (const Sums* cell : stratum.cells) each += weight(cell->rows) / stratum.sets->rows;
    weighted.ahead += each * ahead;
    weighted.behind += each * behind;
    squares += each * each * (ahead + behind);
  }
  const double scale = squares > 0 ? (weighted.ahead + weighted.behind) / squares : 0;
  return {scale * weighted.ahead, scale * weighted.behind};
}

Ranks Population::ranks() const {
  Ranks ranks{{}, independent(), (*this)(OfInstance::untied).mean.value_or(0)};
  for (std::size_t method = 0; method < scope().size(); ++method)
    ranks.means.push_back((*this)(method, OfMethod::rank).mean.value_or(0));
  return ranks;
}

Distributions Population::spread(std::size_t method) const {
  Distributions all{{}, {}, std::vector<TimeCurves>(scope().plan.options.trace ? 1 : 0)};
  for (const Cell* cell : cells_) {
    const Distributions& own = cell->spreads[method];
    for (Histogram Distributions::*part : {&Distributions::gaps, &Distributions::to_best}) {
      if (const double count = (own.*part).total(); count > 0)
        (all.*part).merge(own.*part, weight(count) / count);
    }
    for (TimeCurves& curves : all.curves) curves.merge(own.curves[0], weight(cell->sums.rows));
  }
  return all;
}

}  // namespace evenspan
