// The limits on input, and the checks that every way into the library shares.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/text/valid_time.hpp"
#include "evenspan/instance.hpp"

namespace evenspan {

inline constexpr std::int64_t kMaxPairs = 1'000'000'000;
inline constexpr std::int64_t kMaxCopies = 10'000'000;  ///< Past kMaxPairs.
inline constexpr std::int64_t kMaxUnits = 1'000'000'000'000;

/// Each of these throws InputError.
void check_size(std::int64_t tasks, std::int64_t machines);
/// For machines that share their times, so that the pairs take no memory.
void check_copies(std::int64_t tasks, std::int64_t machines);
void check_speeds(const std::vector<double>& speeds);
void check_units(std::int64_t units, int machines);
/// The limits are as in InstanceData. Without `units`, their sum is not checked.
void check_limits(const std::vector<double>& min_units, const std::vector<double>& max_units, int machines,
                  std::optional<std::int64_t> units, const std::vector<std::string>& names = {});
void check_assignment(const Instance& instance, const std::vector<int>& assignment);

/// The fewest units that leave each machine its minimum, and at least one.
std::int64_t fewest_units(const std::vector<double>& min_units, int machines);

/// With their copies.
std::int64_t machines_in(const InstanceData& data);

struct InstanceAccess {
  /// Its place in Instance::data().
  static int stored_machine(const Instance& instance, int machine) {
    return instance.stored_ == nullptr ? machine : instance.stored_[machine];
  }
  static bool has_copies(const Instance& instance) { return instance.stored_ != nullptr; }
  /// With its zeros.
  static const double* stored_b(const Instance& instance) { return instance.b_.get(); }

  /// Skips the scan of the matrices, for callers whose values are valid by construction.
  static Instance trusted(InstanceData data, std::int64_t units, bool has_bars = false);
};

}  // namespace evenspan
