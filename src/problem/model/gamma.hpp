// The family "gamma": Canon and Philippe's noise-based method. With factors from gamma laws of mean 1,
//
//   x_ik = size_i · pace_k · noise_ik,  and y_ik likewise from factors of its own,
//   a_ik = a_mean · x_ik,  b_ik = b_mean · (coupling · x_ik + (1 - coupling) · y_ik).
//
// Only exactly rounded operations and our own exp and log are used, so the bits are the same on any platform.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "evenspan/instance.hpp"

namespace evenspan {

class GammaFamily {
 public:
  /// From a spelling such as "gamma:task_cv=0.05~1:coupling=1". Throws InputError.
  explicit GammaFamily(std::string_view spelling);

  /// Fills the matrices of data that has its sizes.
  void draw(std::uint64_t seed, InstanceData& data) const;

 private:
  /// A setting is drawn evenly from this for each instance.
  struct Range {
    double low;
    double high;
  };

  std::array<Range, 6> ranges_{};
};

}  // namespace evenspan
