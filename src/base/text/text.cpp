#include "base/text/text.hpp"

#include <fmt/format.h>
#include <iconv.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <optional>

#include "base/system/memory.hpp"
#include "base/text/digits.hpp"

namespace evenspan {
namespace {

using namespace std::string_view_literals;

struct Conversion {
  std::string text;
  bool complete = false;
};

/// The bytes of an ASCII character in the encodings that spreadsheets save, which have no state; 0 for
/// others.
std::size_t ascii_width(const std::string& encoding) {
  const std::string name = lower_case(encoding);
  if (name == "utf-16le") return 2;
  return name == "windows-1250" || name == "windows-1252" ? 1 : 0;
}

/// Copies whole blocks of ASCII for as long as they last and fit, which iconv does far more slowly.
template <std::size_t kWidth>
void copy_ascii(char*& in, const char* in_end, char*& out, const char* out_end) {
  constexpr std::ptrdiff_t kBlock = 32;
  constexpr std::uint64_t kNotAscii = kWidth == 1 ? 0x8080808080808080 : 0xFF80FF80FF80FF80;
  std::array<char, kBlock * kWidth> block{};
  for (; in_end - in >= std::ssize(block) && out_end - out >= kBlock; in += block.size(), out += kBlock) {
    std::memcpy(block.data(), in, block.size());
    std::uint64_t bits = 0;
    for (std::size_t at = 0; at < block.size(); at += 8) bits |= word_at(&block[at]);
    if ((bits & kNotAscii) != 0) return;
    for (std::ptrdiff_t j = 0; j < kBlock; ++j) out[j] = block[j * kWidth];
  }
}

Conversion convert(std::string& bytes, const std::string& encoding) {
  iconv_t handle = iconv_open("UTF-8", encoding.c_str());
  if (handle == reinterpret_cast<iconv_t>(-1)) {  // NOLINT(performance-no-int-to-ptr)
    throw InputError(
        fmt::format("unknown encoding {}; try utf-8, utf-16, windows-1252 or windows-1250", shown(encoding)));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> closer(handle, iconv_close);
  const std::size_t width = ascii_width(encoding);
  Conversion result;
  reserve_large(result.text, bytes.size());
  char* in = bytes.data();
  const char* end = in + bytes.size();
  std::array<char, 1U << 14U> buffer{};
  for (const char* before = nullptr; in != before;) {
    before = in;
    char* out = buffer.data();
    if (width > 0) (width == 1 ? copy_ascii<1> : copy_ascii<2>)(in, end, out, out + buffer.size() / 2);
    // A character that is cut off here is taken whole the next time. A fault stops all progress.
    std::size_t in_left = std::min<std::size_t>(end - in, width > 0 ? 32 * width : 1024);
    std::size_t out_left = buffer.data() + buffer.size() - out;
    iconv(handle, &in, &in_left, &out, &out_left);
    result.text.append(buffer.data(), out);
  }
  // Windows-1255 and -1258 hold a letter back until they see whether an accent follows.
  char* out = buffer.data();
  std::size_t out_left = buffer.size();
  iconv(handle, nullptr, nullptr, &out, &out_left);
  result.text.append(buffer.data(), out);
  // glibc lets code points past U+10FFFF through.
  const std::size_t valid = utf8_prefix(result.text);
  result.complete = in == end && valid == result.text.size();
  result.text.resize(valid);
  return result;
}

/// The encoding that a byte-order mark, or the zero bytes of UTF-16, give away.
std::string marked_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xEF\xBB\xBF")) return "UTF-8";
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  std::array<std::size_t, 2> zeros{};
  const std::size_t sample = std::min<std::size_t>(bytes.size(), 512);
  for (std::size_t at = 0; at < sample; ++at) zeros[at % 2] += bytes[at] == 0 ? 1 : 0;
  if (4 * zeros[1] > sample && 8 * zeros[0] < zeros[1]) return "UTF-16LE";
  if (4 * zeros[0] > sample && 8 * zeros[1] < zeros[0]) return "UTF-16BE";
  return {};
}

void refuse_binary(const Text& text) {
  const std::string_view bytes = text.content;
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    text.fail("this is a workbook or an archive, not text; save the sheet as CSV and give that file");
  }
  if (bytes.starts_with("\x1F\x8B"))
    text.fail("this file is compressed; unpack it, or pipe it in: zcat FILE | evenspan solve -");
}

void unify_line_ends(std::string& content) {
  std::size_t out = content.find('\r');
  if (out == std::string::npos) return;
  char* bytes = content.data();
  for (std::size_t in = out, size = content.size(); in < size; ++in) {
    const char byte = bytes[in];
    const bool doubled = byte == '\r' && bytes[in + 1] == '\n';
    bytes[out] = byte == '\r' ? '\n' : byte;
    out += doubled ? 0 : 1;
  }
  content.resize(out);
}

/// Decodes a file that is not UTF-8, if the two Windows code pages agree on it.
std::string decode_legacy(Text& text) {
  Conversion western = convert(text.content, "WINDOWS-1252");
  Conversion central = convert(text.content, "WINDOWS-1250");
  if (western.complete != central.complete) return std::move(western.complete ? western.text : central.text);
  if (western.complete && western.text == central.text) return std::move(western.text);
  if (!western.complete)
    text.fail(
        "this is neither UTF-8 nor a Windows code page that we know; name its encoding with --encoding");
  const auto differ =
      static_cast<std::size_t>(std::ranges::mismatch(western.text, central.text).in1 - western.text.begin());
  const std::size_t word = western.text.find_last_of(",;\t\r\n\"", differ) + 1;
  const auto reading = [&](const std::string& all) {
    return shown(all.substr(word, all.find_first_of(",;\t\r\n\"", differ) - word));
  };
  Text before{text.name, western.text.substr(0, word)};
  unify_line_ends(before.content);
  before.fail_at(before.end(),
                 fmt::format("the encoding is ambiguous: this reads {} with --encoding windows-1252 and {} "
                             "with --encoding windows-1250; give one, or save the file as UTF-8",
                             reading(western.text), reading(central.text)));
}

}  // namespace

std::size_t Text::line_of(const char* place) const {
  return 1 + count_of('\n', {content.data(), place});
}

void Text::fail(std::string_view cause) const {
  throw InputError(fmt::format("{}: {}", name, cause));
}

void Text::fail_at(const char* place, std::string_view cause) const {
  const std::string_view before(content.data(), place - content.data());
  const std::size_t column = before.size() - before.rfind('\n');
  throw InputError(fmt::format("{}:{}:{}: {}", name, line_of(place), column, cause));
}

std::string read_bytes(const std::string& path) {
  const auto fail = [&] {
    throw InputError(fmt::format("{}: cannot read it: {}", path, std::strerror(errno)));
  };
  const auto too_large = [&] {
    throw InputError(fmt::format("{}: the file passes the limit of {} GiB", path, kMaxFileBytes >> 30U));
  };
  const std::unique_ptr<FILE, int (*)(FILE*)> owned(path == "-" ? nullptr : std::fopen(path.c_str(), "rb"),
                                                    std::fclose);
  FILE* file = path == "-" ? stdin : owned.get();
  struct stat status {};
  if (file == nullptr || fstat(fileno(file), &status) != 0) fail();
  const std::size_t expected = S_ISREG(status.st_mode) ? status.st_size : 0;
  if (expected > kMaxFileBytes) too_large();
  std::string bytes;
  reserve_large(bytes, expected);
  std::array<char, 1U << 16U> buffer{};
  while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), file)) {
    bytes.append(buffer.data(), count);
    if (bytes.size() > kMaxFileBytes) too_large();
    // An endless device such as /dev/zero would otherwise be read up to the limit.
    if (expected == 0 && bytes.starts_with("\0\0\0\0"sv)) break;
  }
  if (std::ferror(file) != 0) fail();
  return bytes;
}

Text decode(std::string name, std::string bytes, const std::string& encoding) {
  Text text{std::move(name), std::move(bytes)};
  refuse_binary(text);
  std::string chosen = marked_encoding(text.content);
  if (chosen.empty())
    chosen = lower_case(encoding) == "utf8" ? "UTF-8" : encoding;  // GNU libiconv lacks the alias.
  const bool as_it_is =
      (chosen.empty() || lower_case(chosen) == "utf-8") && utf8_prefix(text.content) == text.content.size();
  if (!as_it_is && !chosen.empty()) {
    Conversion converted = convert(text.content, chosen);
    text.content = std::move(converted.text);
    if (!converted.complete) {
      text.fail_at(text.end(),
                   fmt::format("this is not valid {}; name the right encoding with --encoding", chosen));
    }
  }
  if (text.content.find('\0') != std::string::npos)
    text.fail("this holds zero bytes, so it is not text; save it as CSV or JSON");
  if (!as_it_is && chosen.empty()) text.content = decode_legacy(text);
  if (text.content.starts_with("\xEF\xBB\xBF")) text.content.erase(0, 3);
  if (text.content.ends_with('\x1A')) text.content.pop_back();
  unify_line_ends(text.content);
  if (trimmed(text.content).empty()) text.fail("the file is empty");
  return text;
}

Text load_text(const std::string& path, const std::string& encoding) {
  return decode(path == "-" ? "standard input" : path, read_bytes(path), encoding);
}

std::size_t count_of(char byte, std::string_view bytes) {
  std::size_t count = 0;
  for (std::size_t at = 0; at < bytes.size(); at += 240) {
    std::uint8_t few = 0;  // Counting in bytes keeps every lane of a vector busy.
    for (const char c : bytes.substr(at, 240)) few += c == byte ? 1 : 0;
    count += few;
  }
  return count;
}

std::size_t utf8_prefix(std::string_view bytes) {
  const auto byte = [&](std::size_t at) {
    return at < bytes.size() ? static_cast<unsigned char>(bytes[at]) : 0U;
  };
  std::size_t at = 0;
  while (at < bytes.size()) {
    for (std::array<std::uint64_t, 4> words{}; at + sizeof words <= bytes.size(); at += sizeof words) {
      std::memcpy(words.data(), &bytes[at], sizeof words);
      if (((words[0] | words[1] | words[2] | words[3]) & 0x8080808080808080ULL) != 0) break;
    }
    while (at < bytes.size() && byte(at) < 0x80) ++at;
    if (at == bytes.size()) break;
    const unsigned lead = byte(at);
    const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    const unsigned low = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    const unsigned high = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    if (lead < 0xC2 || lead > 0xF4 || byte(at + 1) < low || byte(at + 1) > high) return at;
    for (std::size_t j = 2; j < length; ++j) {
      if ((byte(at + j) & 0xC0U) != 0x80) return at;
    }
    at += length;
  }
  return at;
}

std::string_view trimmed(std::string_view text) {
  const auto blank = [](char c) { return c == ' ' || c == '\t' || c == '\n'; };
  while (!text.empty() && (blank(text.front()) || text.starts_with("\xC2\xA0")))
    text.remove_prefix(blank(text.front()) ? 1 : 2);
  while (!text.empty() && (blank(text.back()) || text.ends_with("\xC2\xA0")))
    text.remove_suffix(blank(text.back()) ? 1 : 2);
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::string shown(std::string_view value) {
  std::string start(value.substr(0, utf8_prefix(value.substr(0, 60))));
  std::replace_if(
      start.begin(), start.end(), [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
  return fmt::format("\"{}{}\"", start, start.size() < value.size() ? "..." : "");
}

std::string printable(std::string_view text, std::size_t most) {
  std::string out;
  std::size_t characters = 0;
  for (const char c : text) {
    if (starts_character(c) && ++characters > most) return out + "…";
    out += static_cast<unsigned char>(c) < ' ' || c == '\x7F' ? ' ' : c;
  }
  return out;
}

void refuse_markup(const Text& text) {
  const std::string_view content = trimmed(text.content);
  if (content.starts_with("```") || content.starts_with("//") || content.starts_with("/*")) {
    text.fail_at(content.data(), "the file starts with a comment or a code fence; remove it");
  }
  if (content.starts_with("<?xml") || lower_case(content.substr(0, 5)) == "<html") {
    text.fail("this is an XML or HTML document; save the sheet as CSV and give that file");
  }
}

}  // namespace evenspan
