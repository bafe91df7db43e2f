// Instances as JSON and as CSV.
#pragma once

#include "base/text/json_writer.hpp"
#include "base/text/output_file.hpp"
#include "evenspan/instance.hpp"
#include "evenspan/solve.hpp"

namespace evenspan {

/// `after_row` may take the text so far.
void add_instance(
    const Instance& instance, JsonWriter& json, const std::function<void()>& after_row = [] {});
void add_relaxation(const Relaxation& relaxation, JsonWriter& json);

void write_instance_json(const Instance& instance, OutputFile& out);

/// A row for each pair. The form has no place for the units or the measured ranges.
void write_instance_csv(const Instance& instance, OutputFile& out);

}  // namespace evenspan
