// The counts of units or of machines that a frontier runs over, and the instance at each.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "evenspan/explore.hpp"

namespace evenspan {

/// Places count from 0, by rising count. A single range is never laid out, so it may be of any length.
class ResourceRange {
 public:
  /// Throws InputError. Counts that are too few for the machines are left out, with a warning.
  ResourceRange(const Instance& instance, const FrontierOptions& options, std::vector<std::string>& warnings);

  bool of_machines() const { return of_machines_; }
  std::int64_t size() const { return size_; }
  std::int64_t count(std::int64_t place) const {
    return listed_.empty() ? first_ + place * step_ : listed_[place];
  }

  /// It has no more machines than tasks, where their number varies.
  Instance instance(std::int64_t place) const;
  /// An instance whose optimum is at most that of any count.
  Instance limit() const;

 private:
  void parse(const std::string& text, std::int64_t fewest, std::vector<std::string>& warnings);
  Instance on_machines(std::int64_t count) const;

  const Instance& source_;
  bool of_machines_;
  std::int64_t first_ = 0;
  std::int64_t step_ = 1;
  std::int64_t size_ = 0;
  std::vector<std::int64_t> listed_;
};

}  // namespace evenspan
