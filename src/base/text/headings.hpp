// What a table's heading, or a row's name, says that its numbers are.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace evenspan {

/// In rising order of precedence, for a heading of several words: "release time" is an attribute.
enum class Heading {
  unknown,    ///< Any other text, such as a machine's own name.
  task,       ///< job, test name
  index,      ///< id, Unnamed: 0, or nothing at all
  machine,    ///< machine, node id
  duration,   ///< duration, processing_time
  statistic,  ///< max, All, std: words that may be names too
  total,      ///< Total, mean
  attribute,  ///< weight, due date, priority
};

/// Anything but `unknown` needs every word to be a known one, so "high-memory" and "time 2" are names.
Heading classify(std::string_view heading);

/// Whether a spreadsheet or a data frame made the heading up, or left it empty.
bool is_unnamed(std::string_view heading);

/// The count in a heading such as "4 threads" or "cores=4". Not so for "node 4", which is a machine's name.
std::optional<double> units_in(std::string_view heading);

/// A heading's words in lower case: "dueDate", "due_date" and "Due date" have the same two.
std::vector<std::string> words_of(std::string_view heading);

/// A name in lower case without its number: "m" for "M_12". Empty for a name that does not end in a number.
std::string stem_of(std::string_view name);

/// Whether the two are of one series, as m1 and m2 are, or A and B.
bool are_siblings(std::string_view one, std::string_view other);

}  // namespace evenspan
