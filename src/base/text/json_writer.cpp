#include "base/text/json_writer.hpp"

#include <fmt/compile.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <utility>

#include "base/text/text.hpp"

namespace evenspan {

namespace {

constexpr std::size_t kLongestNumber = 32;

char* write_number(char* out, double value) {
  const bool whole = std::abs(value) < 1e15 && static_cast<double>(static_cast<std::int64_t>(value)) == value;
  return whole ? std::to_chars(out, out + kLongestNumber, static_cast<std::int64_t>(value)).ptr
               : fmt::format_to(out, FMT_COMPILE("{}"), value);
}

}  // namespace

void append_number(std::string& out, double value) {
  std::array<char, kLongestNumber> buffer;  // NOLINT(*-member-init): written before it is read
  out.append(buffer.data(), write_number(buffer.data(), value) - buffer.data());
}

void JsonWriter::add_numbers(std::span<const double> numbers) {
  std::array<char, 32 * kLongestNumber> buffer;  // NOLINT(*-member-init)
  char* end = buffer.data();
  for (const double number : numbers) {
    if (!std::exchange(first_, false)) *end++ = ',';
    end = std::isfinite(number) ? write_number(end, number) : std::copy_n("null", 4, end);
    if (end + kLongestNumber >= buffer.data() + buffer.size())
      out_.append(buffer.data(), std::exchange(end, buffer.data()));
  }
  out_.append(buffer.data(), end);
}

void JsonWriter::break_line(int indent) {
  if (depth_ <= levels_ && lists_ == 0) out_.append("\n").append(2 * static_cast<std::size_t>(indent), ' ');
}

void JsonWriter::separate() {
  if (std::exchange(after_key_, false)) return;
  if (!std::exchange(first_, false)) out_ += ',';
  if (depth_ > 0) break_line(depth_);
}

JsonWriter& JsonWriter::raw(std::string_view text) {
  separate();
  out_ += text;
  return *this;
}

JsonWriter& JsonWriter::open(char bracket) {
  // A plain list's own place in its parent is laid out like any other value's.
  const int lists = std::exchange(lists_, std::max(0, lists_ - 1));
  separate();
  lists_ = lists;
  out_ += bracket;
  ++depth_;
  first_ = true;
  return *this;
}

JsonWriter& JsonWriter::close(char bracket) {
  if (!std::exchange(first_, false)) break_line(depth_ - 1);
  --depth_;
  out_ += bracket;
  return *this;
}

JsonWriter& JsonWriter::key(std::string_view name) {
  value(name);
  out_ += depth_ <= levels_ ? ": " : ":";
  after_key_ = true;
  return *this;
}

JsonWriter& JsonWriter::value(double number) {
  if (!std::isfinite(number)) return raw("null");
  separate();
  append_number(out_, number);
  return *this;
}

JsonWriter& JsonWriter::value(std::string_view text) {
  raw("\"");
  while (!text.empty()) {
    const std::size_t valid = utf8_prefix(text);
    for (const char c : text.substr(0, valid)) {
      if (c == '"' || c == '\\') out_ += '\\';
      static_cast<unsigned char>(c) < ' ' ? out_ += fmt::format("\\u{:04x}", static_cast<int>(c)) : out_ += c;
    }
    if (valid < text.size()) out_ += "\uFFFD";  // A file's name can hold any bytes.
    text.remove_prefix(std::min(text.size(), valid + 1));
  }
  out_ += '"';
  return *this;
}

}  // namespace evenspan
