// The one way in which every reader takes text: any encoding in, UTF-8 with \n line ends out.
#pragma once

#include <string>
#include <string_view>

#include "evenspan/instance.hpp"

namespace evenspan {

inline constexpr std::size_t kMaxFileBytes = std::size_t{32} << 30U;

struct Text {
  std::string name;  ///< For messages.
  std::string content;

  const char* end() const { return content.data() + content.size(); }
  /// The line, from 1, that holds this byte of `content`.
  std::size_t line_of(const char* place) const;
  /// These throw InputError as "name: cause" and "name:line:column: cause".
  [[noreturn]] void fail(std::string_view cause) const;
  [[noreturn]] void fail_at(const char* place, std::string_view cause) const;
};

/// A file's bytes; "-" is standard input.
std::string read_bytes(const std::string& path);

/// An empty `encoding` is told from the bytes, where that is certain.
Text decode(std::string name, std::string bytes, const std::string& encoding);

Text load_text(const std::string& path, const std::string& encoding = {});

/// How often the byte occurs.
std::size_t count_of(char byte, std::string_view bytes);

/// The length of the longest prefix that is valid UTF-8.
std::size_t utf8_prefix(std::string_view bytes);

/// Without white space, no-break spaces included, at either end.
std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);
inline bool starts_character(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80;
}
/// Without control characters, and cut to `most` characters.
std::string printable(std::string_view text, std::size_t most = 1000);
/// A value in quotes for a message: shortened, and without control characters.
std::string shown(std::string_view value);

/// Fails on the starts of files that would otherwise be taken for CSV, and refused for a puzzling reason.
void refuse_markup(const Text& text);

}  // namespace evenspan
