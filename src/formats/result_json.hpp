// Results as the JSON objects that --json prints.
#pragma once

#include "evenspan/evenspan.hpp"

namespace evenspan {

std::string to_json(const Instance& instance, const Result& result);
std::string to_json(const Instance& instance, const Ladder& ladder);
std::string to_json(const CheckResult& result);
std::string to_json(const ExportResult& result);
std::string to_json(const StudyResult& result);
std::string to_json(const WorstResult& result);
std::string to_json(const Frontier& frontier);

}  // namespace evenspan
