#include "study/precision.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <map>
#include <utility>

#include "store/folder.hpp"
#include "study/run.hpp"
#include "summary/measures.hpp"
#include "summary/scan.hpp"

namespace evenspan {
namespace {

/// Each method's gaps to the continuous bound, cell by cell.
class CellGaps : public RowSums {
 public:
  CellGaps(const Scope& scope, const Shard& order) : scope_(scope), order_(order), seen_(scope) {}

  std::unique_ptr<RowSums> fresh() const override { return std::make_unique<CellGaps>(scope_, order_); }

  void add_set(std::int64_t place, std::span<const StoredInstance> set) override {
    for (const StoredInstance& instance : set) {
      seen_.read(instance);
      to_retry |= std::ranges::any_of(seen_.rows, &StoredRow::to_retry);
      std::vector<Moments>& own = of(order_[place++].cell);
      for (std::size_t method = 0; method < own.size(); ++method) own[method].add(seen_.own_gaps[method]);
    }
  }

  void merge(RowSums& later) override {
    const auto& more = static_cast<const CellGaps&>(later);
    to_retry |= more.to_retry;
    for (const auto& [cell, gaps] : more.cells_) {
      for (std::size_t method = 0; method < gaps.size(); ++method) of(cell)[method].merge(gaps[method]);
    }
  }

  std::vector<Moments>& of(int cell) { return cells_.try_emplace(cell, scope_.size()).first->second; }

  /// Whether a run failed that the same command would try again. No decision may rest on that.
  bool to_retry = false;

 private:
  const Scope& scope_;
  const Shard& order_;
  Observation seen_;
  std::map<int, std::vector<Moments>> cells_;
};

}  // namespace

std::int64_t next_checkpoint(std::int64_t count) {
  constexpr std::int64_t kFirst = 48;  // With half as many, intervals for skewed gaps cover only 91%.
  return count == 0 ? kFirst : count + count / 4;
}

bool StoppingRule::is_met(std::span<const Moments> means, double precision) {
  const bool narrow = std::ranges::all_of(
      means, [&](const Moments& mean) { return mean.margin().value_or(kInfinity) <= precision; });
  return std::exchange(was_narrow_, narrow) && narrow;
}

std::vector<std::string> precision_warnings(const Plan& plan) {
  std::vector<std::string> warnings;
  const double precision = plan.options.precision.value_or(0);
  if (precision >= 1) {
    warnings.push_back(fmt::format("precision is a fraction, so {:g} means ±{:g}%; for ±{:g}%, give {:g}",
                                   precision, 100 * precision, precision, precision / 100));
  }
  if (const std::int64_t least = next_checkpoint(next_checkpoint(0));
      precision > 0 && plan.instances < least) {
    warnings.push_back(
        fmt::format("no cell can stop at its precision before {} instances, so each will hit the cap of {}",
                    least, plan.instances));
  }
  return warnings;
}

std::int64_t run_to_precision(Plan& plan, Store& store, const Deadline& stop,
                              std::vector<std::string>& warnings) {
  assert(plan.options.shards == 1);
  const Scope scope(plan, {});
  Shard order(plan, 0, 1);
  CellGaps gaps(scope, order);
  std::vector<StoppingRule> rules(plan.cells.size());
  ScanCursor read{store.start()};
  for (std::int64_t count = next_checkpoint(0);
       count <= plan.instances && std::ranges::count(plan.stops, 0) > 0; count = next_checkpoint(count)) {
    order = Shard(plan, 0, 1);
    const std::int64_t end = order.places_below(count);
    const std::int64_t done = run_shard(plan, store, stop, warnings, end);
    if (!stop.passed()) read = scan(plan, store, stop, gaps, read, end);
    if (read.next < end || gaps.to_retry) return done;
    for (int cell = 0; cell < std::ssize(rules); ++cell) {
      if (plan.stops[cell] == 0 && rules[cell].is_met(gaps.of(cell), plan.options.precision.value_or(0)) &&
          count > plan.decided)
        plan.stops[cell] = count;
    }
    if (count <= plan.decided) continue;
    plan.decided = count;
    record_stops(plan);
  }
  return run_shard(plan, store, stop, warnings);
}

}  // namespace evenspan
