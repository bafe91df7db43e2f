// A frontier for people to read.
#pragma once

#include <string>

#include "evenspan/explore.hpp"

namespace evenspan {

std::string to_text(const FrontierOptions& options, const Frontier& frontier);
std::string to_html(const FrontierOptions& options, const Frontier& frontier);
/// The points, with every digit.
std::string to_csv(const Frontier& frontier);

}  // namespace evenspan
