// Small maps of a value over tasks and machines, side by side on one scale of colours.
#pragma once

#include <map>

#include "base/drawing/svg.hpp"

namespace evenspan {

struct HeatPanel {
  std::string name;
  std::map<std::pair<double, double>, double> values{};  ///< By tasks and machines, in percent.
};

/// The drawing is empty unless both sizes vary, over few enough values to be told apart.
Figure draw_heat_map(std::string id, const std::string& title, const std::vector<HeatPanel>& panels);

}  // namespace evenspan
