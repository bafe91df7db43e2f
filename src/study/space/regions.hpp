// Where in the space of features something holds, as one or two thresholds that a sentence can state.
//
// The method is subgroup discovery. Over round thresholds near the features' quantiles, it takes the region
// with the highest  √(instances in it) · (share in it - share overall). It sees only half of the sample, and
// the counts are from the other half.
#pragma once

#include <functional>
#include <optional>

#include "study/space/sample.hpp"

namespace evenspan {

struct Condition {
  std::size_t feature;
  bool above;  ///< Or else at most.
  double threshold;

  /// An undefined feature meets none.
  bool holds_for(double value) const { return above ? value > threshold : value <= threshold; }
  bool operator()(const Specimen& specimen) const { return holds_for(specimen.features[feature]); }
};

struct Tally {
  double instances = 0;
  double hits = 0;

  double share() const { return hits / instances; }
};

struct Region {
  /// Empty if the held-out instances do not bear out any region.
  std::vector<Condition> conditions{};
  Tally inside{};  ///< These two count the held-out instances.
  Tally outside{};
  Tally all{};  ///< Of the whole sample.
};

/// `holds` is empty for an instance that says nothing about it. The specimens are in the order of their lots.
using Property = std::function<std::optional<bool>(const Specimen&)>;
Region find_region(std::span<const Specimen> specimens, const Property& holds);

/// To two significant digits.
double round_figure(double value);

}  // namespace evenspan
