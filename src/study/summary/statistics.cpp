#include "study/summary/statistics.hpp"

#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>

#include <algorithm>
#include <bit>
#include <numbers>

namespace evenspan {
namespace {

// By default Boost reckons in long double, which takes many times as long.
using Student = boost::math::students_t_distribution<
    double, boost::math::policies::policy<boost::math::policies::promote_double<false>>>;

constexpr std::int64_t kFirstEdge = std::bit_cast<std::int64_t>(0x1p-20);
constexpr int kLastBin = 641;
constexpr int kBinShift = 49;  // Keeps the exponent and three bits of the mantissa.

/// The chance that the range of `count` standard normal values is at most q: count ∫ φ(z) (Φ(z) - Φ(z - q))^
/// (count - 1) dz. The integrand is smooth and dies out at both ends, so the trapezoid rule is all but exact.
double range_probability(double q, double count) {
  constexpr int kSteps = 100;
  constexpr double kWidth = 0.1;
  const auto below = [](double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; };
  double sum = 0;
  for (int step = -kSteps; step <= kSteps; ++step) {
    const double z = step * kWidth;
    sum += std::exp(-z * z / 2) * std::pow(below(z) - below(z - q), count - 1);
  }
  return count * sum * kWidth * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
}

}  // namespace

void Moments::merge(const Moments& other) {
  if (count_ == 0) origin_ = other.origin_;
  const double shift = other.origin_ - origin_;
  squares_ += other.squares_ + shift * (2 * other.sum_ + other.count_ * shift);
  sum_ += other.sum_ + other.count_ * shift;
  count_ += other.count_;
}

double Moments::squared_error() const {
  return count_ < 2 ? NAN : std::max(0.0, squares_ - sum_ * sum_ / count_) / (count_ - 1) / count_;
}

std::optional<double> Moments::margin() const {
  if (count_ < 2) return std::nullopt;
  return std::sqrt(squared_error()) * student_quantile(count_ - 1);
}

std::optional<double> Estimate::margin() const {
  return error ? std::optional(*error * student_quantile(freedom)) : std::nullopt;
}

Interval Estimate::interval() const {
  const std::optional<double> half = margin();
  return mean && half ? Interval{mean, *mean - *half, *mean + *half} : Interval{mean};
}

// By the Cornish-Fisher expansion of Student's statistic, n values of skewness γ need the upper quantile
// t + γ (2 t² + 1) / (6 √n). A sample's own γ is lowest just where it has missed the tail, so the γ of the
// exponential law stands in for it: that is the law of ln(1 + gap) where the gaps have Pareto's tail.
Interval Estimate::geometric(bool skewed) const {
  constexpr double kSkewness = 2;
  Interval logs = interval();
  if (skewed && error && logs.high) {
    const double t = student_quantile(freedom);
    *logs.high += *error * kSkewness * (2 * t * t + 1) / (6 * std::sqrt(freedom + 1));
  }
  for (std::optional<double>* end : {&logs.mean, &logs.low, &logs.high}) {
    if (*end) *end = std::expm1(**end);
  }
  return logs.high && std::isinf(*logs.high) ? Interval{logs.mean} : logs;
}

std::optional<double> Estimate::t_test() const {
  constexpr double kRounding = 1e-6;  // Less spread than this part of the mean is none.
  if (!mean || !error || !(*error > kRounding * std::abs(*mean))) return std::nullopt;
  return 2 * cdf(Student(freedom), -std::abs(*mean) / *error);
}

double student_quantile(double freedom) {
  return quantile(Student(freedom), 1 - kTestLevel / 2);
}

// The chance of at most k in k + l fair trials is the incomplete beta function I_½(l, k + 1).
double sign_test(Signs signs) {
  const auto [fewer, more] = std::minmax(signs.ahead, signs.behind);
  return more == 0 ? 1 : std::min(1.0, 2 * boost::math::ibeta(more, fewer + 1, 0.5));
}

std::vector<std::optional<double>> holm(std::vector<std::optional<double>> p_values) {
  std::vector<double*> rising;
  for (std::optional<double>& p : p_values) {
    if (p) rising.push_back(&*p);
  }
  std::ranges::sort(rising, {}, [](const double* p) { return *p; });
  double highest = 0;
  auto left = static_cast<double>(rising.size());
  for (double* p : rising) *p = highest = std::clamp(*p * left--, highest, 1.0);
  return p_values;
}

std::optional<double> Ranks::friedman_test() const {
  const auto k = static_cast<double>(means.size());
  if (!(untied > 0)) return std::nullopt;
  double spread = 0;
  for (const double mean : means) spread += std::pow(mean - (k + 1) / 2, 2);
  return cdf(complement(boost::math::chi_squared(k - 1), 12 * (k - 1) * blocks * spread / untied));
}

// q √(k (k + 1) / (12 n)), where the range of k standard normal values passes q one time in twenty.
double Ranks::critical_difference() const {
  constexpr int kHalvings = 36;
  const auto k = static_cast<double>(means.size());
  double low = 0;
  double high = 12;
  for (int step = 0; step < kHalvings; ++step) {
    const double middle = (low + high) / 2;
    (range_probability(middle, k) < 1 - kTestLevel ? low : high) = middle;
  }
  return high * std::sqrt(k * (k + 1) / (12 * blocks));
}

void Histogram::add(double gap) {
  if (std::isnan(gap)) return;
  const std::int64_t bin =
      gap < 0x1p-20 ? 0 : 1 + ((std::bit_cast<std::int64_t>(gap) - kFirstEdge) >> kBinShift);
  add({static_cast<int>(std::min<std::int64_t>(bin, kLastBin)), 1});
}

void Histogram::add(Bin more) {
  const auto place = std::ranges::lower_bound(bins_, more.number, {}, &Bin::number);
  if (place == bins_.end() || place->number != more.number) {
    bins_.insert(place, more);
  } else {
    place->count += more.count;
  }
}

void Histogram::merge(const Histogram& other, double weight) {
  for (const Bin& bin : other.bins_) add({bin.number, weight * bin.count});
}

double Histogram::Bin::upper_edge() const {
  return number < kLastBin ? std::bit_cast<double>(kFirstEdge + (std::int64_t{number} << kBinShift))
                           : HUGE_VAL;
}

double Histogram::total() const {
  double sum = 0;
  for (const Bin& bin : bins_) sum += bin.count;
  return sum;
}

}  // namespace evenspan
