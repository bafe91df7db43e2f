// An instance's continuous relaxation, as a part to build methods from.
#pragma once

#include <mutex>

#include "solver/continuous/continuous.hpp"

namespace evenspan {

/// A list's relaxation gives each machine work in proportion to its speed.
ContinuousBound list_bound(const Instance& instance, const DurationList& list);

/// Solved at most once, for whichever of an instance's bound and methods asks first, on any thread.
class SharedRelaxation {
 public:
  /// The instance must outlive it.
  SharedRelaxation(const Instance& instance, double tolerance) : instance_(instance), tolerance_(tolerance) {}

  /// As continuous_bound() gives it. One that was cut short is not kept.
  std::shared_ptr<const ContinuousBound> bound(const Deadline& deadline,
                                               const std::function<bool()>& hurry = {});
  /// Whole, or else as far as `stop` allowed.
  std::shared_ptr<const Relaxation> whole(const Deadline& stop);
  /// What solving it took, for all who use it.
  double seconds() const { return seconds_; }
  double cpu_seconds() const { return cpu_seconds_; }

 private:
  const Instance& instance_;
  double tolerance_;
  std::mutex mutex_;
  std::shared_ptr<const ContinuousBound> bound_;
  std::shared_ptr<const Relaxation> whole_;
  std::atomic<double> seconds_ = 0;
  std::atomic<double> cpu_seconds_ = 0;
};

}  // namespace evenspan
