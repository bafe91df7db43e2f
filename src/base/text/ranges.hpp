// Lists and ranges of numbers, as flags and options give them.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace evenspan {

/// `what` names the option in the InputError that each of these throws.
double parse_number(std::string_view text, std::string_view what);
std::int64_t parse_whole(std::string_view text, std::string_view what);

std::uint64_t parse_seed(std::string_view text, std::string_view what);

std::vector<std::string_view> split_at(std::string_view text, char separator);
/// Whether the word is one of those between the list's blanks.
bool among(std::string_view list, std::string_view word);

constexpr double kLongestList = 1e7;

/// Numbers and FROM:TO or FROM:TO:STEP ranges, between commas. A range that would pass `longest` values is
/// refused before it is laid out.
std::vector<double> parse_list(std::string_view text, std::string_view what, double longest = kLongestList);
std::vector<std::int64_t> parse_whole_list(std::string_view text, std::string_view what,
                                           double longest = kLongestList);

}  // namespace evenspan
