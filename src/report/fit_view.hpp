// How well a fit went, as text and as JSON.
#pragma once

#include "evenspan/files.hpp"

namespace evenspan {

std::string to_text(const FitResult& fit);
std::string to_json(const FitResult& fit);

}  // namespace evenspan
