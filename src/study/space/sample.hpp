// A study's instances as points in the space of features: all of them for metadata.csv, and a sample for
// memory.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "study/summary/measures.hpp"

namespace evenspan {

using FeatureValues = std::array<double, kFeatures.size()>;  ///< NaN where undefined.

struct Specimen {
  FeatureValues features{};
  std::vector<double> gaps{};       ///< By method, as Gap::lead.
  std::vector<double> makespans{};  ///< By method; infinite if a run failed.
  int family = 0;                   ///< In the plan's list; 0 for files.
  /// A hash of what tells its times from all others. Cells that differ only in their units share it.
  std::uint64_t lot = 0;
  std::uint64_t cell = 0;  ///< Likewise, of its family and sizes.
  /// The sets of times with odd numbers are kept from the search for regions, to test what that finds.
  bool held_out = false;
};

/// Both lists are in the order of their lots, so the start of each is a fair sample too.
struct Sample {
  /// What the fits rest on: the same number of instances from each cell. Where a study has tunable families
  /// or the user's own, it is of those alone, since a fixed one is a single spot in the space.
  std::vector<Specimen> fitted;
  std::vector<Specimen> others;
};

/// A cell's instances are drawn independently, so its first ones are a random sample of it.
class Sampler {
 public:
  explicit Sampler(const Scope& scope);

  void add(const Observation& seen);
  /// `later` holds the instances after this one's.
  void merge(Sampler& later);
  Sample finish() &&;

 private:
  const Scope& scope_;
  bool all_fixed_;
  std::int64_t most_fitted_ = 0;  ///< In each cell.
  std::int64_t most_others_ = 0;
  Sample sample_;
};

/// The lines of metadata.csv, in the form that the tools for Instance Space Analysis read.
std::string metadata_header(const Scope& scope);
void append_metadata(std::string& lines, const Observation& seen);

/// Instances from elsewhere, to show on the map.
struct Mark {
  std::string name;
  std::vector<FeatureValues> points;
};

}  // namespace evenspan
