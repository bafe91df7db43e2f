#include "base/text/json_reader.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>
#include <numeric>
#include <unordered_set>
#include <utility>

#include "base/text/number.hpp"

namespace evenspan {
namespace {

std::size_t edit_distance(std::string_view one, std::string_view other) {
  std::vector<std::size_t> row(other.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char c : one) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t best = std::min({row[j] + 1, row[j - 1] + 1, diagonal + (c == other[j - 1] ? 0 : 1)});
      diagonal = std::exchange(row[j], best);
    }
  }
  return row.back();
}

void append_utf8(unsigned code, std::string& out) {
  const unsigned tails = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  out += static_cast<char>(tails == 0 ? code : (0xFF80U >> tails) | (code >> (6 * tails)));
  for (unsigned tail = tails; tail-- > 0;) out += static_cast<char>(0x80U | ((code >> (6 * tail)) & 0x3FU));
}

}  // namespace

std::string_view likely_meant(std::string_view word, std::span<const std::string_view> known) {
  const std::string lower = lower_case(trimmed(word.substr(0, 100)));
  std::string_view nearest;
  std::size_t least = 3;
  for (const std::string_view candidate : known) {
    const std::size_t distance = edit_distance(lower, candidate);
    if (distance < least && 2 * distance < candidate.size()) {
      nearest = candidate;
      least = distance;
    }
  }
  return nearest;
}

void JsonReader::unknown_key(const std::string& key, const char* place,
                             std::span<const std::string_view> known) const {
  const std::string_view meant = likely_meant(key, known);
  text_.fail_at(place,
                meant.empty()
                    ? fmt::format("unknown key {}; the keys are {}", shown(key), fmt::join(known, ", "))
                    : fmt::format("unknown key {}; did you mean \"{}\"?", shown(key), meant));
}

void JsonReader::expected(std::string_view what) {
  const std::string_view rest(place(), std::max<std::size_t>(1, std::strcspn(at_, ",]}\n")));
  text_.fail_at(
      at_, fmt::format("expected {}, but found {}", what, *at_ == 0 ? "the end of the file" : shown(rest)));
}

void JsonReader::open(char bracket, const char* what) {
  if (peek() != bracket) expected(what);
  if (++depth_ > kMaxDepth)
    text_.fail_at(at_, fmt::format("the nesting passes the limit of {} levels", kMaxDepth));
  ++at_;
}

void JsonReader::close() {
  --depth_;
  ++at_;
}

void JsonReader::object(const std::function<void(const std::string&, const char*)>& member) {
  open('{', "an object");
  std::unordered_set<std::string> seen;
  for (bool more = peek() != '}'; more; more = separator('}')) {
    const char* key_place = place();
    if (*key_place != '"') expected("a key in double quotes");
    const std::string key = string();
    if (!seen.insert(key).second)
      text_.fail_at(key_place, fmt::format("the key {} appears twice; remove one", shown(key)));
    if (!take(":")) expected("a colon");
    member(key, key_place);
  }
  close();
}

bool JsonReader::take(std::string_view word) {
  if (std::strncmp(place(), word.data(), word.size()) != 0) return false;
  at_ += word.size();
  return true;
}

double JsonReader::number() {
  const char* end = place();
  while ((*end >= '0' && *end <= '9') || *end == '.' || *end == 'e' || *end == 'E' || *end == '-' ||
         *end == '+')
    ++end;
  const std::optional<double> value = parse_plain({at_, static_cast<std::size_t>(end - at_)});
  if (!value) expected("a finite number");
  at_ = end;
  return *value;
}

std::int64_t JsonReader::whole_number(std::int64_t largest) {
  const char* start = place();
  const double value = number();
  if (value != std::floor(value) || std::abs(value) > 0x1p53) {
    at_ = start;
    expected("a whole number of at most 15 digits");
  }
  if (std::abs(value) > static_cast<double>(largest)) {
    at_ = start;
    expected(fmt::format("a whole number of at most {}", largest));
  }
  return static_cast<std::int64_t>(value);
}

unsigned JsonReader::code_unit() {
  unsigned code = 0;
  if (strnlen(at_, 4) < 4 || std::from_chars(at_, at_ + 4, code, 16).ptr != at_ + 4)
    expected("four hexadecimal digits");
  at_ += 4;
  return code;
}

void JsonReader::escape(std::string& out) {
  constexpr std::string_view kLetters = "\"\\/bfnrt";
  constexpr std::string_view kMeanings = "\"\\/\b\f\n\r\t";
  const char* start = at_++;
  if (const std::size_t known = kLetters.find(*at_); known != std::string_view::npos) {
    out += kMeanings[known];
    ++at_;
    return;
  }
  if (*at_++ != 'u') text_.fail_at(start, "this is no JSON escape; write a backslash as \\\\");
  unsigned code = code_unit();
  if (code >= 0xD800 && code < 0xDC00 && at_[0] == '\\' && at_[1] == 'u') {
    at_ += 2;
    const unsigned low = code_unit();
    if (low >= 0xDC00 && low < 0xE000) code = 0x10000 + ((code - 0xD800) << 10U) + (low - 0xDC00);
  }
  if (code == 0 || (code >= 0xD800 && code < 0xE000)) text_.fail_at(start, "this escape names no character");
  append_utf8(code, out);
}

std::string JsonReader::string() {
  if (peek() != '"') expected("text in double quotes");
  const char* start = at_++;
  std::string out;
  while (*at_ != '"') {
    if (*at_ == 0 || *at_ == '\n') text_.fail_at(start, "this quote is not closed on its line");
    if (*at_ == '\\') {
      escape(out);
    } else {
      out += *at_++;
    }
  }
  ++at_;
  return out;
}

bool JsonReader::boolean() {
  if (take("true")) return true;
  if (!take("false")) expected("true or false");
  return false;
}

bool JsonReader::null() {
  return take("null");
}

void JsonReader::skip() {  // NOLINT(misc-no-recursion): open() limits the depth
  switch (peek()) {
    case '{':
      return object([&](const std::string&, const char*) { skip(); });
    case '[':
      return array([&] { skip(); });
    case '"':
      string();
      return;
    default:
      // Python writes the last three, though JSON has no such values.
      for (const std::string_view word : {"true", "false", "null", "NaN", "Infinity", "-Infinity"}) {
        if (take(word)) return;
      }
      number();
  }
}

void JsonReader::end() {
  if (peek() != 0) expected("the end of the file");
}

std::vector<double> JsonReader::numbers() {
  std::vector<double> values;
  array([&] { values.push_back(number()); });
  return values;
}

std::vector<std::string> JsonReader::strings() {
  std::vector<std::string> values;
  array([&] { values.push_back(string()); });
  return values;
}

}  // namespace evenspan
