#include "study/run/precision.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "study/store/folder.hpp"
#include "study/summary/measures.hpp"
#include "study/summary/scan.hpp"

namespace evenspan {
namespace {

void add_gaps(Observation& seen, std::span<const StoredInstance> instances, std::vector<double>& gaps) {
  for (const StoredInstance& instance : instances) {
    seen.read(instance);
    gaps.insert(gaps.end(), seen.own_gaps.begin(), seen.own_gaps.end());
    gaps.push_back(std::ranges::any_of(seen.rows, &StoredRow::to_retry) ? 1 : 0);
  }
}

/// Hands the stored instances' gaps to the gate, in order.
class StoredGaps : public RowSums {
 public:
  StoredGaps(const Scope& scope, PrecisionGate* gate) : scope_(scope), gate_(gate), seen_(scope) {}

  std::unique_ptr<RowSums> fresh() const override { return std::make_unique<StoredGaps>(scope_, nullptr); }
  void add_set(std::span<const StoredInstance> set) override {
    add_gaps(seen_, set, gaps_);
    if (gate_ != nullptr) hand_on(gaps_);
  }
  void merge(RowSums& later) override { hand_on(static_cast<StoredGaps&>(later).gaps_); }

 private:
  void hand_on(std::vector<double>& gaps) const {
    const std::size_t each = scope_.size() + 1;
    for (std::size_t at = 0; at < gaps.size() && !gate_->is_closed(); at += each)
      gate_->add(std::span(gaps).subspan(at, each));
    gaps.clear();
  }

  const Scope& scope_;
  PrecisionGate* gate_;
  Observation seen_;
  std::vector<double> gaps_;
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

// An interval narrows with the root of the count, and a cell stops at the second checkpoint at which it is
// narrow.
double likely_stop(std::span<const Moments> sample, double precision) {
  constexpr double kLeastSample = 5;
  constexpr double kNormalQuantile = 1.96;
  constexpr double kMeanWait = 1.4;
  double needed = 0;
  for (const Moments& gaps : sample) {
    if (gaps.count() < kLeastSample) return kInfinity;
    needed = std::max(needed, gaps.squared_error() * gaps.count() * std::pow(kNormalQuantile / precision, 2));
  }
  return sample.empty()
             ? kInfinity
             : std::max(kMeanWait * needed, static_cast<double>(next_checkpoint(next_checkpoint(0))));
}

PrecisionGate::PrecisionGate(Plan& plan, const Store& store, const Deadline& stop)
    : plan_(plan),
      scope_(plan, {}),
      total_(plan.total()),
      gaps_(plan.cells.size(), std::vector<Moments>(scope_.size())),
      rules_(plan.cells.size()),
      open_(plan.cells.size()) {
  std::iota(open_.begin(), open_.end(), 0);
  StoredGaps stored(scope_, this);
  scan(plan, store, stop, stored);
}

void PrecisionGate::measure(Finished& finished) const {
  Observation seen(scope_);
  add_gaps(seen, instances_in(plan_, finished.block), finished.gaps = {});
}

void PrecisionGate::pass(Finished& finished) {
  const std::size_t each = scope_.size() + 1;
  std::vector<std::size_t> wanted;
  for (std::size_t j = 0; j < finished.ids.size() && !is_closed(); ++j) {
    if (finished.ids[j] != InstanceId{number_, open_[turn_]}) continue;
    wanted.push_back(j);
    add(std::span(finished.gaps).subspan(j * each, each));
  }
  if (wanted.size() == finished.ids.size()) return;
  const Block all = std::exchange(finished.block, {});
  const std::vector<StoredInstance> instances = instances_in(plan_, all);
  for (const std::size_t j : wanted) append(finished.block, instances[j]);
  finished.failures = failures_in(finished.block.bytes[kRows]);
}

void PrecisionGate::add(std::span<const double> gaps) {
  for (std::size_t method = 0; method < scope_.size(); ++method)
    gaps_[open_[turn_]][method].add(gaps[method]);
  to_retry_ |= gaps.back() != 0;
  if (++turn_ < open_.size()) return;
  turn_ = 0;
  if (++number_ == checkpoint_) judge();
}

void PrecisionGate::judge() {
  halted_ = to_retry_;
  if (halted_) return;
  const bool fresh = checkpoint_ > plan_.decided;
  for (const int cell : open_) {
    if (rules_[cell].is_met(gaps_[cell], plan_.options.precision.value_or(0)) && fresh)
      plan_.stops[cell] = checkpoint_;
  }
  std::erase_if(open_, [&](int cell) { return plan_.stops[cell] == checkpoint_; });
  if (fresh) {
    plan_.decided = checkpoint_;
    total_ = plan_.total();
    record_stops(plan_);
  }
  checkpoint_ = next_checkpoint(checkpoint_);
}

}  // namespace evenspan
