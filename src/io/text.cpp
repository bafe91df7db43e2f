#include "io/text.hpp"

#include <fmt/core.h>
#include <iconv.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <optional>

#include "model/memory.hpp"

namespace evenspan {
namespace {

using namespace std::string_view_literals;

struct Conversion {
  std::string text;
  bool complete = false;
};

Conversion convert(std::string& bytes, const std::string& encoding) {
  iconv_t handle = iconv_open("UTF-8", encoding.c_str());
  if (handle == reinterpret_cast<iconv_t>(-1)) {  // NOLINT(performance-no-int-to-ptr)
    throw InputError(
        fmt::format("unknown encoding {}; try utf-8, utf-16, windows-1252 or windows-1250", shown(encoding)));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> closer(handle, iconv_close);
  Conversion result;
  result.text.reserve(bytes.size());
  char* in = bytes.data();
  std::size_t in_left = bytes.size();
  std::array<char, 1U << 14U> buffer{};
  for (bool full = true; full;) {
    char* out = buffer.data();
    std::size_t out_left = buffer.size();
    full = iconv(handle, &in, &in_left, &out, &out_left) == static_cast<std::size_t>(-1) && errno == E2BIG;
    result.text.append(buffer.data(), out);
  }
  result.complete = in_left == 0;
  return result;
}

/// The encoding that a byte-order mark, or the zero bytes of UTF-16, give away.
std::string marked_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xEF\xBB\xBF")) return "UTF-8";
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32";
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) return "UTF-16";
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
  for (std::size_t in = out; in < content.size(); ++in) {
    const bool carriage = content[in] == '\r';
    if (!carriage || content[in + 1] != '\n') content[out++] = carriage ? '\n' : content[in];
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
  before.fail_at(before.content.data() + before.content.size(),
                 fmt::format("the encoding is ambiguous: this reads {} with --encoding windows-1252 and {} "
                             "with --encoding windows-1250; give one, or save the file as UTF-8",
                             reading(western.text), reading(central.text)));
}

}  // namespace

std::size_t Text::line_of(const char* place) const {
  return 1 + std::count(content.data(), place, '\n');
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
  if (chosen.empty()) chosen = encoding;
  if (!chosen.empty()) {
    Conversion converted = convert(text.content, chosen);
    text.content = std::move(converted.text);
    if (!converted.complete) {
      text.fail_at(text.content.data() + text.content.size(),
                   fmt::format("this is not valid {}; name the right encoding with --encoding", chosen));
    }
  }
  if (text.content.find('\0') != std::string::npos)
    text.fail("this holds zero bytes, so it is not text; save it as CSV or JSON");
  if (chosen.empty() && utf8_prefix(text.content) < text.content.size()) text.content = decode_legacy(text);
  if (text.content.starts_with("\xEF\xBB\xBF")) text.content.erase(0, 3);
  if (text.content.ends_with('\x1A')) text.content.pop_back();
  unify_line_ends(text.content);
  if (trimmed(text.content).empty()) text.fail("the file is empty");
  return text;
}

Text load_text(const std::string& path, const std::string& encoding) {
  return decode(path == "-" ? "standard input" : path, read_bytes(path), encoding);
}

std::size_t utf8_prefix(std::string_view bytes) {
  const auto byte = [&](std::size_t at) {
    return at < bytes.size() ? static_cast<unsigned char>(bytes[at]) : 0U;
  };
  std::size_t at = 0;
  while (at < bytes.size()) {
    std::uint64_t word = ~std::uint64_t{0};
    if (at + 8 <= bytes.size()) std::memcpy(&word, &bytes[at], 8);
    const unsigned lead = byte(at);
    if (lead < 0x80) {
      at += (word & 0x8080808080808080ULL) == 0 ? 8 : 1;
      continue;
    }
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

}  // namespace evenspan
