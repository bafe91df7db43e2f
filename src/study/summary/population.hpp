// The instances that a figure is about. Every figure of a report comes from here.
//
// A grid's cells weigh the same, however many instances each has. With C cells, of which cell c has the mean
// x_c with the standard error e_c, the mean is Σ x_c / C. Its variance is Σ v_s / C² over the strata s, which
// are the sets of cells that share their times:
// - If all U cells of s have values for the same sets of times, v_s is U² times the squared error of the mean
//   of those sets.
// - Otherwise v_s = (Σ e_c)², which is the most that any correlation between the cells can give.
// The degrees of freedom are Satterthwaite's. In a study of files, the files are the sample.
#pragma once

#include <functional>

#include "study/summary/summary.hpp"

namespace evenspan {

/// Which mean leads in a report's sentences, plots and tables.
struct Lead {
  bool geometric = false;
  bool heavy_tail = false;
  /// The most, over the methods and families, by which the cells' arithmetic means of 1 + gap exceed their
  /// geometric ones, as a factor.
  double excess = 1;
};

/// A mean gap to the continuous bound, parted at the optimum. On every instance that lies between the lower
/// bound and the best makespan, so each part is a range, which closes where all optima are proved.
struct GapParts {
  double whole;
  double bound_low;
  double bound_high;

  double method_low() const { return std::max(0.0, whole - bound_high); }
  double method_high() const { return std::max(0.0, whole - bound_low); }
  /// Whether the ranges are any narrower than from nothing to the whole.
  bool tell_something() const { return bound_high - bound_low < whole - kBoundTolerance; }
};

class Population {
 public:
  /// All of the summary's cells. It must outlive this.
  explicit Population(const Summary& summary);

  Population of(std::vector<const Cell*> cells) const { return {*this, std::move(cells)}; }
  Population where(const std::function<bool(const Cell&)>& holds) const;
  /// In the order of their first rows.
  std::vector<Population> families() const;

  const Summary& summary() const { return *summary_; }
  const Scope& scope() const { return summary_->scope; }
  const std::vector<const Cell*>& cells() const { return cells_; }
  const Lead& lead() const { return lead_; }
  /// Empty unless it is from families().
  const std::string& family() const { return family_; }
  std::int64_t instances() const;
  /// How many independent instances its instances are worth.
  double independent() const;

  /// Takes what MeasureIndex does.
  template <class... Measure>
  Estimate operator()(Measure... measure) const {
    return estimate(summary_->at(measure...));
  }
  /// The plain number of instances on which a measure of 0 or 1 is 1.
  template <class... Measure>
  std::int64_t count(Measure... measure) const {
    return total(summary_->at(measure...));
  }
  /// A gap's two means, and the one of them that leads. No interval of a gap reaches below 0.
  Interval arithmetic(std::size_t method, Gap gap = Gap::lead) const;
  Interval geometric(std::size_t method, Gap gap = Gap::lead) const;
  Interval mean(std::size_t method, Gap gap = Gap::lead) const {
    return lead_.geometric ? geometric(method, gap) : arithmetic(method, gap);
  }
  /// In the mean that leads.
  std::optional<GapParts> parts(std::size_t method) const;
  /// With each set of times as one trial, under its weight. It needs one cell of each stratum, or all.
  Signs signs(std::size_t pair) const;
  Ranks ranks() const;
  Distributions spread(std::size_t method) const;

 private:
  struct Stratum {
    std::vector<const Sums*> cells;
    const Sums* sets;  ///< Over just those cells; null if there are no such sums.
  };

  Population(const Population& whole, std::vector<const Cell*> cells);

  void stratify();
  void choose_lead();
  Estimate estimate(std::size_t measure) const;
  std::int64_t total(std::size_t measure) const;
  /// Of a cell that has so many values.
  double weight(double values) const { return scope().plan.options.files.empty() ? 1 : values; }

  const Summary* summary_;
  std::vector<const Cell*> cells_;
  std::vector<Stratum> strata_;
  std::shared_ptr<const std::vector<std::size_t>> stratum_sizes_;  ///< In the whole study.
  Lead lead_;
  std::string family_;
};

}  // namespace evenspan
