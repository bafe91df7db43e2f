// Running statistics that can be merged, and the intervals and tests on them.
#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace evenspan {

/// The level of every test, and what every interval leaves out.
inline constexpr double kTestLevel = 0.05;

/// Count, mean and spread of independent values. NaN stands for "absent" and is skipped.
class Moments {
 public:
  void add(double value) {
    if (std::isnan(value)) return;
    if (count_++ == 0) origin_ = value;  // Sums about a value of the data lose no digits to its size.
    sum_ += value - origin_;
    squares_ += (value - origin_) * (value - origin_);
  }
  void merge(const Moments& other);

  double count() const { return count_; }
  /// NaN without a value.
  double mean() const { return origin_ + sum_ / count_; }
  /// The variance of the mean. NaN with fewer than two values.
  double squared_error() const;
  /// Half the width of Student's interval for the mean.
  std::optional<double> margin() const;

 private:
  double count_ = 0;
  double origin_ = 0;
  double sum_ = 0;
  double squares_ = 0;
};

/// A mean with its 95% interval, as far as the data give them.
struct Interval {
  std::optional<double> mean{};
  std::optional<double> low{};
  std::optional<double> high{};
};

struct Estimate {
  std::optional<double> mean{};
  std::optional<double> error{};  ///< The standard error.
  double freedom = 0;             ///< Its degrees of freedom.
  std::int64_t instances = 0;

  /// Half the width of Student's interval.
  std::optional<double> margin() const;
  Interval interval() const;
  /// For the mean of ln(1 + x): exp(mean) - 1 and its interval. `skewed` raises the upper end to what a law
  /// with a long right tail needs.
  Interval geometric(bool skewed = false) const;
  /// The two-sided p-value of Student's test that the mean is 0. It needs some spread.
  std::optional<double> t_test() const;
};

/// Of 97.5%, for a two-sided 95% interval.
double student_quantile(double freedom);

/// How often one side was ahead and how often behind, in independent trials. Weights make them fractions.
struct Signs {
  double ahead = 0;
  double behind = 0;
};

/// The two-sided p-value of the exact sign test.
double sign_test(Signs signs);

/// Holm's step-down correction for testing all of these at once. Absent ones do not count.
std::vector<std::optional<double>> holm(std::vector<std::optional<double>> p_values);

/// The mean ranks of k methods, for the tests of Friedman and Nemenyi.
struct Ranks {
  std::vector<double> means;
  double blocks;  ///< Independent ones.
  double untied;  ///< The mean of k³ - k - Σ (t³ - t), over a block's sets of t tied methods.

  /// The p-value that all methods are alike; empty if all are always tied.
  std::optional<double> friedman_test() const;
  /// Mean ranks that lie further apart than this differ.
  double critical_difference() const;
};

/// Counts of gaps, in bins that grow by an eighth of an octave. The first holds all below 2^-20.
class Histogram {
 public:
  struct Bin {
    int number;
    double count;

    /// Every gap in this bin is below this. It is infinite for the last one.
    double upper_edge() const;
  };

  void add(double gap);
  void merge(const Histogram& other, double weight = 1);

  /// Those that are not empty, in order.
  const std::vector<Bin>& bins() const { return bins_; }
  double total() const;

 private:
  void add(Bin more);

  std::vector<Bin> bins_;
};

}  // namespace evenspan
