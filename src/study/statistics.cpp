#include "study/statistics.hpp"

#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/students_t.hpp>

#include <bit>
#include <numeric>

namespace evenspan {
namespace {

constexpr std::int64_t kFirstEdge = std::bit_cast<std::int64_t>(0x1p-20);
constexpr int kBinShift = 49;  // Keeps the exponent and three bits of the mantissa.

}  // namespace

void Moments::merge(const Moments& other) {
  if (count_ == 0) origin_ = other.origin_;
  const double shift = other.origin_ - origin_;
  const auto count = static_cast<double>(other.count_);
  squares_ += other.squares_ + shift * (2 * other.sum_ + count * shift);
  sum_ += other.sum_ + count * shift;
  count_ += other.count_;
}

std::optional<double> Moments::mean() const {
  return count_ > 0 ? std::optional(origin_ + sum_ / static_cast<double>(count_)) : std::nullopt;
}

double Moments::standard_error() const {
  const auto count = static_cast<double>(count_);
  return std::sqrt(std::max(0.0, squares_ - sum_ * sum_ / count) / (count - 1) / count);
}

std::optional<double> Moments::margin() const {
  if (count_ < 2) return std::nullopt;
  return standard_error() * quantile(boost::math::students_t(static_cast<double>(count_ - 1)), 0.975);
}

std::optional<double> Moments::t_test() const {
  if (count_ < 2) return std::nullopt;
  const double t = std::abs(mean().value_or(0)) / standard_error();
  if (!std::isfinite(t)) return std::nullopt;
  return 2 * cdf(boost::math::students_t(static_cast<double>(count_ - 1)), -t);
}

double sign_test(std::int64_t wins, std::int64_t losses) {
  if (wins == losses) return 1;
  const boost::math::binomial fair(static_cast<double>(wins + losses), 0.5);
  return std::min(1.0, 2 * cdf(fair, static_cast<double>(std::min(wins, losses))));
}

void Histogram::add(double gap) {
  if (std::isnan(gap)) return;
  const std::int64_t bin =
      gap < 0x1p-20 ? 0 : 1 + ((std::bit_cast<std::int64_t>(gap) - kFirstEdge) >> kBinShift);
  ++counts_[std::min<std::int64_t>(bin, kBins - 1)];
}

void Histogram::merge(const Histogram& other) {
  for (int bin = 0; bin < kBins; ++bin) counts_[bin] += other.counts_[bin];
}

double Histogram::upper_edge(int bin) {
  return bin + 1 < kBins ? std::bit_cast<double>(kFirstEdge + (std::int64_t{bin} << kBinShift)) : HUGE_VAL;
}

std::int64_t Histogram::total() const {
  return std::accumulate(counts_.begin(), counts_.end(), std::int64_t{0});
}

}  // namespace evenspan
