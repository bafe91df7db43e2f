// Running statistics that can be merged, and the tests on them.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <optional>

namespace evenspan {

/// Count, mean and spread. NaN stands for "absent" and is skipped.
class Moments {
 public:
  void add(double value) {
    if (std::isnan(value)) return;
    if (count_++ == 0) origin_ = value;  // Sums about a value of the data lose no digits to its size.
    sum_ += value - origin_;
    squares_ += (value - origin_) * (value - origin_);
  }
  void merge(const Moments& other);

  std::int64_t count() const { return count_; }
  std::optional<double> mean() const;
  /// Half the width of Student's 95% interval for the mean; it needs two values.
  std::optional<double> margin() const;
  /// The two-sided p-value of Student's t-test that the mean is 0; it needs some spread.
  std::optional<double> t_test() const;

 private:
  double standard_error() const;

  std::int64_t count_ = 0;
  double origin_ = 0;
  double sum_ = 0;
  double squares_ = 0;
};

/// The two-sided p-value of the exact sign test; ties do not count.
double sign_test(std::int64_t wins, std::int64_t losses);

/// Counts of gaps, in bins that grow by an eighth of an octave. The first holds all below 2^-20.
class Histogram {
 public:
  static constexpr int kBins = 322;

  void add(double gap);
  void merge(const Histogram& other);

  /// Every gap in bins up to this one is below this.
  static double upper_edge(int bin);
  std::int64_t count(int bin) const { return counts_[bin]; }
  std::int64_t total() const;

 private:
  std::array<std::int64_t, kBins> counts_{};
};

}  // namespace evenspan
