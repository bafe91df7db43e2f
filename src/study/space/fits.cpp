#include "study/space/fits.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/system/parallel.hpp"
#include "study/summary/statistics.hpp"

namespace evenspan {
namespace {

constexpr std::size_t kMostBins = 40;
constexpr std::size_t kLeastInBin = 8;  // Sets of times.
constexpr double kNoSpread = 1e-9;      // Less is rounding error.
constexpr double kLeastWeight = 0.01;   // An R² that every feature is credited with.

struct Observed {
  double x;
  double y;
  std::uint64_t lot;
};

/// A feature as it enters the map.
double on_scale(std::size_t feature, double value) {
  return kFeatures[feature].logarithmic ? std::log(value) : value;
}

/// Of observations by rising x. None parts equal values, and each has at least `least`.
std::vector<std::span<Observed>> bins_of(std::span<Observed> rest, std::size_t least) {
  std::vector<std::span<Observed>> bins;
  while (!rest.empty()) {
    std::size_t size = std::min(least, rest.size());
    while (size < rest.size() && rest[size].x - rest[size - 1].x < kNoSpread) ++size;
    bins.push_back(rest.size() - size < least ? rest : rest.first(size));
    rest = rest.subspan(bins.back().size());
  }
  return bins;
}

/// The mean y, with the sandwich variance G / (G - 1) Σ_g (Σ residuals of g)² / n² over G sets of times.
Estimate mean_in(std::span<Observed> bin) {
  std::ranges::stable_sort(bin, {}, &Observed::lot);
  const auto count = static_cast<double>(bin.size());
  double mean = 0;
  for (const Observed& one : bin) mean += one.y / count;
  double sets = 0;
  double squares = 0;
  double residuals = 0;
  for (std::size_t j = 0; j < bin.size(); ++j) {
    residuals += bin[j].y - mean;
    if (j + 1 < bin.size() && bin[j + 1].lot == bin[j].lot) continue;
    squares += std::pow(std::exchange(residuals, 0), 2);
    ++sets;
  }
  return {mean, sets > 1 ? std::optional(std::sqrt(squares * sets / (sets - 1)) / count) : std::nullopt,
          sets - 1};
}

/// The observations are in the order of their lots. About √G bins suit G sets of times.
std::optional<Trend> fit_trend(std::vector<Observed> seen, std::size_t feature) {
  std::size_t sets = 0;
  Moments all;
  for (std::size_t j = 0; j < seen.size(); ++j) {
    sets += j == 0 || seen[j].lot != seen[j - 1].lot ? 1 : 0;
    all.add(seen[j].y);
  }
  const std::size_t wanted =
      std::min({kMostBins, sets / kLeastInBin, static_cast<std::size_t>(std::sqrt(sets))});
  const double variance = all.squared_error() * all.count();
  if (wanted < 2 || !(variance > kNoSpread * kNoSpread)) return std::nullopt;
  std::ranges::stable_sort(seen, {}, &Observed::x);
  const std::vector<std::span<Observed>> bins = bins_of(seen, seen.size() / wanted);
  if (bins.size() < 2) return std::nullopt;

  Trend trend{feature, 0, seen.size()};
  double residuals = 0;
  for (const std::span<Observed> bin : bins) {
    const double median = bin[bin.size() / 2].x;
    const Estimate mean = mean_in(bin);
    for (const Observed& one : bin) residuals += std::pow(one.y - mean.mean.value_or(0), 2);
    const Interval gap = mean.geometric();
    const auto [least, most] = std::ranges::minmax(bin, {}, &Observed::y);
    trend.points.push_back({median, gap.mean.value_or(0), std::max(std::expm1(least.y), gap.low.value_or(-1)),
                            std::min(std::expm1(most.y), gap.high.value_or(HUGE_VAL))});
  }
  trend.explained = std::max(0.0, 1 - residuals / static_cast<double>(seen.size() - bins.size()) / variance);
  return trend;
}

double standardised(const Projection& projection, std::size_t feature, double value) {
  const double deviation = projection.deviations[feature];
  return std::isnan(value) || deviation == 0
             ? 0
             : (on_scale(feature, value) - projection.means[feature]) / deviation;
}

}  // namespace

std::vector<Trend> fit_trends(std::span<const Specimen> specimens, std::size_t method) {
  constexpr Work kPerSpecimen = 200;
  std::array<std::optional<Trend>, kFeatures.size()> fitted;
  parallel_for(fitted.size(), kPerSpecimen * static_cast<double>(specimens.size()), [&](std::size_t feature) {
    std::vector<Observed> seen;
    for (const Specimen& one : specimens) {
      const Observed own{one.features[feature], std::log1p(std::max(one.gaps[method], 0.0)), one.lot};
      if (std::isfinite(own.x) && std::isfinite(own.y)) seen.push_back(own);
    }
    fitted[feature] = fit_trend(std::move(seen), feature);
  });
  std::vector<Trend> trends;
  for (std::optional<Trend>& trend : fitted) {
    if (trend) trends.push_back(*std::move(trend));
  }
  std::ranges::stable_sort(trends, std::greater(), &Trend::explained);
  return trends;
}

std::array<double, 2> Projection::operator()(const FeatureValues& features) const {
  std::array<double, 2> place{};
  for (std::size_t j = 0; j < features.size(); ++j) {
    for (const std::size_t axis : {0, 1})
      place[axis] += weights[axis][j] * standardised(*this, j, features[j]);
  }
  return place;
}

std::optional<Projection> fit_projection(std::span<const Specimen> specimens,
                                         const std::vector<std::vector<Trend>>& trends) {
  constexpr int kCount = kFeatures.size();
  using Vector = Eigen::Matrix<double, kCount, 1>;
  using Matrix = Eigen::Matrix<double, kCount, kCount>;
  Projection projection;
  for (int j = 0; j < kCount; ++j) {
    std::vector<double> values;
    for (const Specimen& one : specimens) {
      if (!std::isnan(one.features[j])) values.push_back(on_scale(j, one.features[j]));
    }
    const double count = std::max(1.0, static_cast<double>(values.size()));
    const double mean = projection.means[j] = std::accumulate(values.begin(), values.end(), 0.0) / count;
    double squares = 0;
    for (const double value : values) squares += (value - mean) * (value - mean);
    projection.deviations[j] = squares > count * kNoSpread * kNoSpread ? std::sqrt(squares / count) : 0;
  }
  if (std::ranges::max(projection.deviations) == 0) return std::nullopt;

  Vector worth = Vector::Constant(kLeastWeight);
  for (const std::vector<Trend>& own : trends) {
    for (const Trend& trend : own)
      worth[static_cast<int>(trend.feature)] =
          std::max(worth[static_cast<int>(trend.feature)], trend.explained);
  }
  worth = worth.cwiseSqrt();
  Matrix covariance = Matrix::Zero();
  for (const Specimen& one : specimens) {
    Vector row;
    for (int j = 0; j < kCount; ++j) row[j] = worth[j] * standardised(projection, j, one.features[j]);
    covariance.noalias() += row.lazyProduct(row.transpose());
  }
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(covariance);
  for (const int axis : {0, 1}) {
    FeatureValues& weights = projection.weights[axis];
    for (int j = 0; j < kCount; ++j)
      weights[j] = projection.deviations[j] > 0 ? worth[j] * solver.eigenvectors()(j, kCount - 1 - axis) : 0;
    // The heaviest feature rises along the axis.
    const double sign =
        std::copysign(1.0, std::ranges::max(weights, {}, [](double weight) { return std::abs(weight); }));
    for (double& weight : weights) weight = sign * weight + 0.0;
  }
  return projection;
}

}  // namespace evenspan
