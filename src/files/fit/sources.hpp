// What sacct and hyperfine write differently from a plain table.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace evenspan {

/// sacct's own layout has columns of fixed widths over a line of dashes. This puts | between them, as
/// --parsable2 does, and moves no character. Any other text stays as it is.
void delimit_fixed_columns(std::string& content);

/// gnuplot and NumPy write the header as a comment. It keeps every byte in its place.
void uncomment_header(std::string& content);

/// Each of hyperfine's commands with `placeholder` where its parameter's value was put in. The value may
/// occur by chance too, so a command takes the reading that the most commands share.
std::vector<std::string> command_templates(
    const std::vector<std::pair<std::string, std::string>>& commands_and_values,
    const std::string& placeholder);

}  // namespace evenspan
