#include "study/own/own_method.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "base/system/process.hpp"
#include "base/text/ranges.hpp"
#include "base/text/text.hpp"

namespace evenspan {
namespace {

/// Empty if a quote is left open.
std::optional<std::vector<std::string>> words_of(std::string_view line) {
  std::vector<std::string> words;
  bool inside = false;
  char quote = 0;
  for (std::size_t at = 0; at < line.size(); ++at) {
    const char c = line[at];
    const bool blank = quote == 0 && (c == ' ' || c == '\t' || c == '\n');
    if (!blank && !inside) words.emplace_back();
    inside = !blank;
    if (blank) continue;
    const char next = at + 1 < line.size() ? line[at + 1] : '\0';
    if (c == '\\' && next != 0 && (quote == 0 || (quote == '"' && (next == '"' || next == '\\')))) {
      words.back() += line[++at];
    } else if (quote == 0 ? c == '"' || c == '\'' : c == quote) {
      quote = quote == 0 ? c : '\0';
    } else {
      words.back() += c;
    }
  }
  return quote == 0 ? std::optional(std::move(words)) : std::nullopt;
}

/// The words in braces.
std::vector<std::string> placeholders_in(const std::vector<std::string>& words) {
  std::vector<std::string> found;
  for (const std::string& word : words) {
    for (std::size_t open = 0; (open = word.find('{', open)) != std::string::npos;) {
      const std::size_t close = word.find_first_of("{}", ++open);
      if (close == std::string::npos || word[close] == '{') continue;
      std::string key = word.substr(open, close - open);
      std::ranges::replace(key, '-', '_');
      if (std::ranges::count(found, key) == 0) found.push_back(std::move(key));
    }
  }
  return found;
}

OwnMethod program_in(const std::string& text, OwnMethod::Kind kind) {
  const char* what = kind == OwnMethod::Kind::worker ? "worker" : "command";
  const auto fail = [&](const char* cause) {
    throw InputError(fmt::format("the {} {} {}; write it as NAME=PROGRAM ARG...", what, shown(text), cause));
  };
  const std::size_t equals = text.find('=');
  OwnMethod own{{std::string(trimmed(std::string_view(text).substr(0, equals))), true},
                kind,
                fmt::format("the {} \"{}\"", what, text)};
  if (equals == std::string::npos || own.name.empty()) fail("has no name");
  if (utf8_prefix(text) < text.size() || text.find('\0') != std::string::npos) fail("is not UTF-8 text");
  const auto words = words_of(std::string_view(text).substr(equals + 1));
  if (!words) fail("leaves a quote open");
  own.words = words.value_or(own.words);
  if (own.words.empty()) fail("names no program");
  std::vector<std::string> keys = placeholders_in(own.words);
  const bool seeded = std::erase(keys, "seed") > 0;
  own.needs_time_limit = std::erase(keys, "time_limit") > 0;
  const bool takes_file = std::erase(keys, "instance") > 0;
  if (kind == OwnMethod::Kind::command) {
    own.randomised = seeded;
    own.settings = std::move(keys);
  } else if (seeded || own.needs_time_limit || takes_file) {
    fail("gets its instance, seed and time limit on standard input, so its words cannot stand for them");
  }
  return own;
}

}  // namespace

std::vector<OwnMethod> own_methods(const std::vector<CustomMethod>& callables,
                                   const std::vector<std::string>& commands,
                                   const std::vector<std::string>& workers) {
  std::vector<OwnMethod> all;
  for (const CustomMethod& custom : callables) {
    all.push_back({{custom.name, custom.randomised, custom.settings},
                   custom.worker.empty() ? OwnMethod::Kind::callable : OwnMethod::Kind::worker,
                   custom.randomised ? "a randomised callable" : "a callable",
                   custom.worker,
                   custom});
    if (custom.run && !custom.run_with) all.back().settings.emplace();
  }
  for (const std::string& text : commands) all.push_back(program_in(text, OwnMethod::Kind::command));
  for (const std::string& text : workers) all.push_back(program_in(text, OwnMethod::Kind::worker));
  return all;
}

void OwnMethod::check_callable() const {
  if (kind == Kind::callable && !custom.run && !custom.run_with)
    throw InputError(fmt::format("the custom method \"{}\" has nothing to call", name));
  if (kind == Kind::callable || program_exists(words[0])) return;
  throw InputError(fmt::format("the {} {}: {} is no executable file{}",
                               kind == Kind::worker ? "worker" : "command", shown(name), shown(words[0]),
                               words[0].find('/') == std::string::npos ? " on the PATH" : ""));
}

std::string OwnMethod::source() const {
  constexpr std::uintmax_t kLargestFile = 64U << 20U;
  std::string bytes = custom.source;
  if (!custom.name.empty()) return bytes;
  for (const std::string& word : words) {
    std::error_code error;
    const std::filesystem::path path =
        std::filesystem::exists(word, error) ? word : word.substr(0, word.rfind(':'));
    const bool is_code =
        (&word == words.data() && word.find('/') != std::string::npos) ||
        among(".py .sh .jl .r .m .js .rb .pl .lua .jar", lower_case(path.extension().string()));
    if (is_code && std::filesystem::file_size(path, error) <= kLargestFile && access(path.c_str(), R_OK) == 0)
      bytes += read_bytes(path);
  }
  return bytes;
}

void check_timeout(std::optional<double> timeout) {
  if (timeout && !(*timeout > 0 && std::isfinite(*timeout)))
    throw InputError(fmt::format("timeout = {} must be a number of seconds above 0", *timeout));
}

}  // namespace evenspan
