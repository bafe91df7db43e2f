// The families of random instances.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "base/numeric/kernels.hpp"
#include "evenspan/study.hpp"
#include "problem/model/gamma.hpp"

namespace evenspan {

class Family {
 public:
  /// Throws InputError for an unknown name or a bad range. A range replaces the family's main draw.
  /// `barred` is as in GenerateOptions.
  Family(const std::string& name, const std::string& a_range, const std::string& b_range, double barred = 0);

  /// A user's own.
  Family(CustomFamily custom, double barred);

  /// Whether it is one of the five whose instances are made of draws() that compose() puts together.
  bool is_fixed() const { return !gamma_ && !custom_; }

  /// Whether one machine can be far slower than the others for all tasks, which gives gaps a long tail.
  bool has_uneven_machines() const { return !is_fixed() || !draws(1).common.empty(); }

  /// Those of all families, between commas.
  static std::string names();

  /// The matrices depend on nothing but the family and the last two arguments, with the size of `frame`.
  /// Its limits are kept.
  Instance draw(InstanceData frame, std::int64_t units, std::uint64_t seed, std::int64_t number) const;

  /// The values that an instance is made of, each drawn apart: those common to all tasks, and then each
  /// task's.
  struct Draws {
    std::vector<Distribution> common;
    std::vector<Distribution> per_task;
  };
  Draws draws(int machines) const;
  /// The instance that has these values in their place.
  InstanceData compose(int machines, std::span<const double> values) const;

 private:
  InstanceData draw_custom(InstanceData frame, std::uint64_t seed, std::int64_t number) const;

  /// What shares one value of the main draw.
  enum class Shared { nothing, task, machine };
  struct Kind;
  static std::span<const Kind> kinds();
  static const Kind& find(const std::string& name);

  void draw_times(std::uint64_t seed, InstanceData& data) const;

  const Kind* kind_;
  Distribution of_a_;
  Distribution of_b_;
  double barred_;
  std::optional<GammaFamily> gamma_;
  std::optional<CustomFamily> custom_;
};

}  // namespace evenspan
