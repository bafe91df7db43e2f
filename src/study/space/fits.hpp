// Trends and principal components on a sample. Gaps enter as y = ln(1 + gap), the logarithm of the
// makespan over its reference, since they run from nothing to many times that. Features that are ratios enter
// by their logarithms too.
#pragma once

#include <optional>

#include "study/space/sample.hpp"

namespace evenspan {

/// One method's mean y in bins of one feature, which hold equally many instances as far as ties allow.
struct Trend {
  struct Point {
    double feature;  ///< The bin's median.
    double gap;
    double low;  ///< The 95% interval, in which a set of times counts once.
    double high;
  };

  std::size_t feature = 0;
  double explained = 0;  ///< The bins' R², adjusted for their number.
  std::size_t instances = 0;
  std::vector<Point> points{};
};

/// By falling R², for the features that vary. It is empty if the method's gap does not, or the sample is
/// tiny.
std::vector<Trend> fit_trends(std::span<const Specimen> specimens, std::size_t method);

/// The first two principal components of the standardised features, each of which is first weighted by the
/// root of its highest R² for any method. So the map spreads the instances along what matters to the gaps.
struct Projection {
  FeatureValues means{};
  FeatureValues deviations{};  ///< 0 for a feature that never varies.
  std::array<FeatureValues, 2> weights{};

  /// An undefined feature counts as its mean.
  std::array<double, 2> operator()(const FeatureValues& features) const;
};

/// Empty unless some feature varies.
std::optional<Projection> fit_projection(std::span<const Specimen> specimens,
                                         const std::vector<std::vector<Trend>>& trends);

}  // namespace evenspan
