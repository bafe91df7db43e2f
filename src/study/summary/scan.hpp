// The one way to read a study's rows: in parallel, in bounded memory, and with the same result on any
// threads.
#pragma once

#include <memory>

#include "study/store/instances.hpp"

namespace evenspan {

/// What a scan adds up. Each thread fills one of its own with a stretch of the store, and they are merged in
/// the order of the rows.
class RowSums {
 public:
  virtual ~RowSums() = default;

  /// An empty one of the same kind.
  virtual std::unique_ptr<RowSums> fresh() const = 0;
  /// Takes all the instances that share one set of times.
  virtual void add_set(std::span<const StoredInstance> set) = 0;
  /// `later` is from fresh(), and holds the instances after this one's.
  virtual void merge(RowSums& later) = 0;
  /// Called after it was merged into the whole, for work that need not wait its turn.
  virtual void finish() {}
};

/// Adds the store's intact instances.
void scan(const Plan& plan, const Store& store, const Deadline& stop, RowSums& sums);

}  // namespace evenspan
