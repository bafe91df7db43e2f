// All that a report measures on one instance, as one row of numbers. What is absent is NaN.
#pragma once

#include "study/store/instances.hpp"
#include "study/summary/scope.hpp"
#include "study/summary/trace.hpp"

namespace evenspan {

/// A method's gaps, with the mean of its repeats. Each is there for all methods in the means, or for none.
/// The optimum lies between the lower bound and the best makespan, which gives the pairs of low and high.
enum class Gap {
  lead,  ///< To the continuous bound, or without one to the yardstick.
  yardstick,
  split,       ///< The makespan over its own Lemma 1.
  assignment,  ///< That Lemma 1 over the lower bound.
  to_optimum_low,
  to_optimum_high,
  bound_low,  ///< The optimum's own gap to the continuous bound.
  bound_high,
  kCount
};

enum class OfMethod {
  seconds,  ///< On the instances on which all methods in the means have a result.
  optimal,  ///< The share of its runs that are proved optimal.
  failed,   ///< 1 if any of its runs did.
  failed_runs,
  own_split,   ///< 1 if a run keeps a split of its own that ends after its Lemma 1.
  best_split,  ///< 1 if all its runs are known to have the best split.
  rank,        ///< The shortest makespan ranks 1, and a failure last.
  kCount
};

enum class OfPair {
  won,  ///< By the first. A failure loses, and two failures tie.
  lost,
  log_ratio,   ///< ln(second's makespan / first's).
  difference,  ///< The second's gap to the yardstick less the first's.
  kCount
};

enum class OfInstance {
  untied,  ///< As in Ranks.
  proved,
  // Of the paper's heuristic, with makespan / optimum = (makespan / Lemma 1) (Lemma 1 / optimum):
  split_loss,      ///< The logarithm of the first factor.
  assignment_low,  ///< The least and the most for that of the second.
  assignment_high,
  assignment_lead,  ///< assignment_low - split_loss
  split_lead,       ///< split_loss - assignment_high
  shape_loss,       ///< The best real β's gap to Lemma 1.
  trials_loss,      ///< What the best β that was tried loses beyond that.
  below_trials,     ///< 1 where the best real β is lower than all that were tried.
  lpt_excess,       ///< (LPT - heuristic) / heuristic, the Δ of Buchalski's Table 1.
  kCount
};

/// For the equal split, and then each β.
enum class OfTrial { gap, won, kCount };

/// Where each measure stands in the row.
class MeasureIndex {
 public:
  explicit MeasureIndex(const Scope& scope)
      : methods_(scope.size()), trials_(scope.place_of("paper") ? scope.plan.trials() : 0) {}

  std::size_t operator()(OfInstance measure) const { return number(measure); }
  std::size_t operator()(std::size_t method, Gap gap) const { return of_method(method) + number(gap); }
  /// ln(1 + gap)
  std::size_t log_of(std::size_t method, Gap gap) const { return (*this)(method, gap) + kGaps; }
  std::size_t operator()(std::size_t method, OfMethod measure) const {
    return of_method(method) + 2 * kGaps + number(measure);
  }
  std::size_t operator()(std::size_t pair, OfPair measure) const {
    return of_method(methods_) + pair * number(OfPair::kCount) + number(measure);
  }
  std::size_t operator()(std::size_t trial, OfTrial measure) const {
    return (*this)(pairs(), OfPair{}) + trial * number(OfTrial::kCount) + number(measure);
  }

  /// For first < second, in the order (0, 1), (0, 2), ..., (1, 2), ...
  std::size_t pair(std::size_t first, std::size_t second) const {
    return first * (2 * methods_ - first - 1) / 2 + second - first - 1;
  }
  std::size_t pairs() const { return methods_ * (methods_ - 1) / 2; }
  std::size_t trials() const { return trials_; }
  std::size_t size() const { return (*this)(trials_, OfTrial{}); }

  static constexpr auto kGaps = static_cast<std::size_t>(Gap::kCount);

 private:
  static constexpr std::size_t number(auto measure) { return static_cast<std::size_t>(measure); }
  static std::size_t of_method(std::size_t method) {
    return number(OfInstance::kCount) + method * (2 * kGaps + number(OfMethod::kCount));
  }

  std::size_t methods_;
  std::size_t trials_;
};

/// One instance after another, in the same memory.
class Observation {
 public:
  explicit Observation(const Scope& scope);

  /// The instance must outlive the use of `rows`. One whose file could not be read has nothing but those.
  void read(const StoredInstance& instance);

  std::vector<StoredRow> rows;         ///< Of all the plan's runs.
  std::vector<double> values;          ///< By MeasureIndex.
  std::vector<double> makespans;       ///< By method; infinite if a run failed.
  std::vector<double> own_gaps;        ///< By method: Gap::lead, whether or not the others have one.
  std::vector<double> yardstick_gaps;  ///< The same for Gap::yardstick.
  double best = 0;                     ///< The least of those makespans.

 private:
  void bracket_optimum();
  void measure_method(std::size_t method);
  void keep_common();
  void compare_methods();
  void measure_paper(std::size_t paper, std::string_view trials);

  const Scope& scope_;
  MeasureIndex at_;
  std::optional<std::size_t> paper_;
  std::optional<std::size_t> lpt_;
  std::vector<std::pair<std::size_t, std::size_t>> runs_;  ///< Each method's first row, and their number.
  double optimum_low_ = 0;
  double optimum_high_ = 0;
};

/// Whether the first makespan is shorter than the second, and no tie.
bool ends_earlier(double makespan, double other);

/// value / reference - 1; NaN where only the reference is 0, or the value is infinite.
inline double gap_to(double value, double reference) {
  if (std::isinf(value)) return NAN;
  return value == reference ? 0 : reference > 0 ? value / reference - 1 : NAN;
}

}  // namespace evenspan
