// Results as the JSON objects that --json prints.
#pragma once

#include "evenspan/check.hpp"
#include "evenspan/files.hpp"
#include "evenspan/study.hpp"

namespace evenspan {

std::string to_json(const Instance& instance, const Result& result);
std::string to_json(const Instance& instance, const Ladder& ladder);
std::string to_json(const CheckResult& result);
std::string to_json(const ExportResult& result);
std::string to_json(const StudyResult& result);

}  // namespace evenspan
