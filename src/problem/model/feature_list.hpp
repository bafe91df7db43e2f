// The features by name, in the order of their columns.
#pragma once

#include <array>
#include <string_view>

#include "evenspan/features.hpp"

namespace evenspan {

struct FeatureField {
  std::string_view name;
  std::optional<double> Features::*value;
  bool logarithmic;  ///< Whether it is a ratio that spans orders of magnitude.
  const char* meaning;
};

inline constexpr std::array<FeatureField, 9> kFeatures = {{
    {"tasks_per_machine", &Features::tasks_per_machine, true, "n / m"},
    {"units_per_machine", &Features::units_per_machine, true, "N / m"},
    {"barred_share", &Features::barred_share, false, "of the pairs"},
    {"scalable_share", &Features::scalable_share, false,
     "of all time under the equal split, that which more units shorten"},
    {"task_heterogeneity", &Features::task_heterogeneity, false, "how much the tasks' mean times differ"},
    {"machine_heterogeneity", &Features::machine_heterogeneity, false,
     "how much the machines' mean times differ"},
    {"task_correlation", &Features::task_correlation, false,
     "how far the tasks agree on which machines are quick"},
    {"machine_correlation", &Features::machine_correlation, false,
     "how far the machines agree on which tasks are short"},
    {"ab_correlation", &Features::ab_correlation, false, "how far a and b rise together"},
}};

}  // namespace evenspan
