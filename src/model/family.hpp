// The families of random instances.
#pragma once

#include <string>

#include "evenspan/instance.hpp"
#include "support/kernels.hpp"

namespace evenspan {

class Family {
 public:
  /// Throws InputError for an unknown name or a bad range. A range replaces the family's main draw.
  Family(const std::string& name, const std::string& a_range, const std::string& b_range);

  /// Those of all families, between commas.
  static std::string names();

  /// The matrices depend on nothing but these arguments and the family.
  InstanceData draw(int tasks, int machines, std::uint64_t seed, std::int64_t number) const;

 private:
  /// What shares one value of the main draw.
  enum class Shared { nothing, task, machine };
  struct Kind;
  static std::span<const Kind> kinds();
  static const Kind& find(const std::string& name);

  const Kind* kind_;
  Distribution of_a_;
  Distribution of_b_;
};

}  // namespace evenspan
