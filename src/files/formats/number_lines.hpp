// A file of numbers between white space, as the formats that may fit it see it.
#pragma once

#include "files/formats/arrangement.hpp"
#include "files/formats/tokens.hpp"

namespace evenspan {

class NumberLines {
 public:
  /// `start` is past any comments.
  NumberLines(const Text& text, const ReadOptions& options, Tokens start);

  /// All numbers from there to the end, of which about so many are `expected`.
  std::vector<double> read_times(Tokens tokens, double expected = 0);
  /// Throws for a header's sizes that no instance has.
  void check_sizes(double tasks, double machines, bool like_machines = false) const;
  /// For a token after the last time that the header claims.
  [[noreturn]] void fail_extra(std::string_view extra, double claimed) const;

  const Text& text;
  const ReadOptions& options;
  const Tokens start;
  NumberReader numbers;

 private:
  void refuse_resources(std::string_view token) const;
};

// The formats whose first lines tell them from all others. Each gives nothing for a text that starts
// otherwise.

/// "p p_cmax n m", the n durations, and a closing 0.
std::optional<ParsedInstance> parse_dimacs(NumberLines& lines);
/// "n m 1", "m", and for each task a line of pairs of a machine and a time.
std::optional<ParsedInstance> parse_fanjul_ruiz(NumberLines& lines);
/// The number of problems, and for each a name, a line "capacity n best" and n sizes. One problem needs
/// neither of the first two.
std::optional<ParsedInstance> parse_or_library(NumberLines& lines);

/// Whether they are so many, but for a closing 0.
inline bool holds_durations(std::span<const double> values, double count) {
  const auto size = static_cast<double>(values.size());
  return size == count || (size == count + 1 && size > 1 && values.back() == 0);
}

}  // namespace evenspan
