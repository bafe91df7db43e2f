// Certificates in JSON.
#pragma once

#include "base/text/text.hpp"
#include "evenspan/results.hpp"

namespace evenspan {

Certificate parse_certificate(const Text& text);

}  // namespace evenspan
