// Instances as JSON and as CSV.
#pragma once

#include "evenspan/instance.hpp"
#include "text/output_file.hpp"

namespace evenspan {

void write_instance_json(const Instance& instance, OutputFile& out);

/// A row for each pair. The form has no place for the units or the measured ranges.
void write_instance_csv(const Instance& instance, OutputFile& out);

}  // namespace evenspan
