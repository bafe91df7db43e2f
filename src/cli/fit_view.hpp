// How well a fit went, as text and as JSON.
#pragma once

#include "fit/fit.hpp"

namespace evenspan::cli {

std::string to_text(const Fit& fit);
std::string to_json(const Fit& fit);

}  // namespace evenspan::cli
