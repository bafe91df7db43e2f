// One instance's results for people to read: as text, and as pages.
#pragma once

#include "evenspan/check.hpp"

namespace evenspan {

std::string to_text(const Instance& instance, const Result& result);
std::string statistics_text(const Result& result);
std::string to_text(const Ladder& ladder);
std::string to_text(const CheckResult& result);

std::string to_html(const Instance& instance, const Result& result);
std::string to_html(const Ladder& ladder);

}  // namespace evenspan
