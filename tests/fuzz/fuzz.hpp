// What the targets share. A refusal is a right answer; any other exception, or a crash, is a finding.
#pragma once

#include <cstdlib>
#include <optional>

#include "files/formats/instance_reader.hpp"

namespace evenspan::fuzz {

/// Each target defines this.
void run(std::string_view bytes);

inline void require(bool holds) {
  if (!holds) std::abort();
}

inline Text text_of(std::string_view bytes) {
  return decode("input", std::string(bytes), "");
}

/// The input's length picks the flags.
inline ReadOptions options_for(std::string_view bytes) {
  ReadOptions options{.decimal = bytes.size() % 7 == 0 ? "comma" : "",
                      .missing = bytes.size() % 5 < 2 ? "barred" : ""};
  constexpr const char* kFormats[] = {"durations", "counted", "pcmax",      "etc",          "fanjul-ruiz",
                                      "bpp",       "csp",     "or-library", "or-library:2", "table"};
  if (bytes.size() % 23 < std::size(kFormats)) options.format = kFormats[bytes.size() % 23];
  switch (bytes.size() % 9) {
    case 0:
      options.rows = "tasks";
      break;
    case 1:
      options.rows = "machines";
      break;
    case 2:
      options.machines = 3;
      break;
    case 3:
      options.speeds = {1, 2};
      options.columns = {"2"};
      break;
    case 4:
      options.shape = "2x2";
      break;
    case 5:
      options.columns = {"m1", "a"};
      break;
    default:
      break;
  }
  return options;
}

/// `parse` must give the same times, or refuse alike, once a space stands before each of the `marks`.
/// The spaces keep a reader off its quick path, so this compares that path with the general one.
template <class Parse>
void require_same_when_spaced(const Text& text, std::string_view marks, Parse parse) {
  Text spaced{text.name, {}};
  for (const char c : text.content)
    spaced.content.append(marks.find(c) == std::string_view::npos ? "" : " ") += c;
  const auto times = [&](const Text& input) -> std::optional<std::vector<double>> {
    try {
      const Instance instance = finish_instance(input, parse(input), 10'000);
      std::vector<double> all(instance.a().begin(), instance.a().end());
      all.insert(all.end(), instance.b().begin(), instance.b().end());
      return all;
    } catch (const InputError&) {
      return std::nullopt;
    }
  };
  require(times(text) == times(spaced));
}

}  // namespace evenspan::fuzz
