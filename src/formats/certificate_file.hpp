// Certificates in JSON.
#pragma once

#include "evenspan/solve.hpp"
#include "text/text.hpp"

namespace evenspan {

std::string certificate_json(const Instance& instance, const Certificate& certificate);

Certificate parse_certificate(const Text& text);

}  // namespace evenspan
