// How well a fit went, as text, JSON and a page.
#pragma once

#include "evenspan/files.hpp"
#include "fit/timings.hpp"

namespace evenspan {

std::string to_text(const FitResult& fit);
std::string to_json(const FitResult& fit);
/// The measurements against the fitted curves, worst first.
std::string fit_page(const FitResult& fit, const Timings& timings);

}  // namespace evenspan
