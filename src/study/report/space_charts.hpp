// The plots of the space of instances. Each shows a part of the sample, so its size is bounded.
#pragma once

#include "base/drawing/scatter.hpp"
#include "study/space/fits.hpp"

namespace evenspan {

/// The method that beats all others, if there is one.
std::optional<std::size_t> winner_of(const Specimen& specimen);

class SpaceCharts {
 public:
  /// Both must outlive it.
  SpaceCharts(const Scope& scope, const Sample& sample);

  /// Coloured by one method's gap, and by the winner, with the fixed families and the marks among them.
  Figure map(const Projection& projection, std::size_t method, const std::vector<Mark>& marks) const;
  /// Coloured by each method's gap, on one scale.
  Figure gap_maps(const Projection& projection) const;
  /// The method's gap against the first few of its trends' features.
  Figure trends(std::size_t method, const std::vector<Trend>& trends) const;
  /// One method against each other, instance by instance.
  Figure duels(std::size_t method) const;

 private:
  ColourKey key(std::size_t first_method, std::size_t end_method) const;
  Panel by_gap(const Projection& projection, std::size_t method, const ColourKey& key) const;
  Panel by_winner(const Projection& projection) const;
  std::vector<Cloud> marks_on(const Projection& projection, const std::vector<Mark>& marks) const;

  const Scope& scope_;
  const Sample& sample_;
  std::span<const Specimen> shown_;
};

}  // namespace evenspan
