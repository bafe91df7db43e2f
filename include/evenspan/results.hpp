// Results as the program prints and stores them. evenspan.hpp does not include this.
#pragma once

#include <string>
#include <vector>

#include "evenspan/evenspan.hpp"

namespace evenspan {

/// The objects of --json, and the file of --certificate.
std::string to_json(const Instance& instance, const Result& result);
std::string to_json(const Instance& instance, const Ladder& ladder);
std::string to_json(const Instance& instance, const Certificate& certificate);
std::string to_json(const CheckResult& result);
std::string to_json(const ExportResult& result);
std::string to_json(const Features& features);
std::string to_json(const FitResult& fit);
std::string to_json(const Relaxation& relaxation);
std::string to_json(const ScoreResult& result);
std::string to_json(const StudyResult& result);
std::string to_json(const StudyStatus& status);
std::string to_json(const WorstResult& result);
std::string to_json(const Frontier& frontier);

/// For a terminal. The wording may change.
std::string to_text(const Instance& instance, const Result& result);
std::string to_text(const std::map<std::string, double>& statistics);
std::string to_text(const Ladder& ladder);
std::string to_text(const CheckResult& result);
std::string to_text(const Features& features);
std::string to_text(const FitResult& fit);
std::string to_text(const Instance& instance, const Relaxation& relaxation);
std::string to_text(const ScoreResult& result);
std::string to_text(const WorstOptions& options, const WorstResult& result);
std::string to_text(const FrontierOptions& options, const Frontier& frontier);

/// Whole pages that need no network.
std::string to_html(const Instance& instance, const Result& result);
std::string to_html(const Ladder& ladder);
std::string to_html(const FitResult& fit);
std::string to_html(const WorstOptions& options, const WorstResult& result);
std::string to_html(const FrontierOptions& options, const Frontier& frontier);

/// A row for each task, and one without a task for each idle machine; a row for each point.
std::string to_csv(const Instance& instance, const Result& result);
std::string to_csv(const Frontier& frontier);

/// A feasible schedule from a file; `text` gives its encoding and decimal mark. Throws InputError.
Schedule read_schedule(const std::string& path, const Instance& instance, bool divisible,
                       const ReadOptions& text = {});
/// `name` stands for the JSON text in messages.
Certificate certificate_from_json(const std::string& json, const std::string& name = "certificate");
Instance instance_from_json(const std::string& json, const std::string& name = "instance");
/// check() on a schedule's file, whose own faults come first among the violations. Adds a warning for each
/// figure that the file claims and that does not hold.
CheckResult check_file(const std::string& path, const Instance& instance, CheckOptions options,
                       const ReadOptions& text, std::vector<std::string>& warnings);

}  // namespace evenspan
