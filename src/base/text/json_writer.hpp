// Writes JSON as it goes. Numbers read back exactly.
#pragma once

#include <concepts>
#include <optional>
#include <ranges>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace evenspan {

/// The shortest text that reads back as `value`; whole numbers have no point or exponent.
void append_number(std::string& out, double value);

class JsonWriter {
 public:
  /// The members of the outermost `levels` objects and lists go on lines of their own.
  explicit JsonWriter(int levels = 1) : levels_(levels) {}

  JsonWriter& open(char bracket);
  JsonWriter& close(char bracket);
  JsonWriter& key(std::string_view name);

  /// A value that is JSON already.
  JsonWriter& raw(std::string_view text);
  JsonWriter& value(double number);
  JsonWriter& value(std::string_view text);
  JsonWriter& value(const std::string& text) { return value(std::string_view(text)); }
  JsonWriter& value(const char* text) { return value(std::string_view(text)); }
  JsonWriter& value(bool truth) { return raw(truth ? "true" : "false"); }
  JsonWriter& value(std::integral auto number) { return raw(std::to_string(number)); }
  template <class T>
  JsonWriter& value(const std::optional<T>& maybe) {
    return maybe ? value(*maybe) : raw("null");
  }
  template <std::ranges::range List>
  JsonWriter& value(const List& list) {
    ++lists_;
    open('[');
    if constexpr (std::convertible_to<const List&, std::span<const double>>) {
      add_numbers(list);
    } else {
      for (const auto& element : list) value(element);
    }
    close(']');
    --lists_;
    return *this;
  }
  template <class T>
  JsonWriter& member(std::string_view name, const T& content) {
    return key(name).value(content);
  }

  /// Hands over the text since the last call; finish() ends it with a new line.
  std::string take() { return std::exchange(out_, {}); }
  std::string finish() { return std::move(out_ += '\n'); }

 private:
  void add_numbers(std::span<const double> numbers);
  void separate();
  void break_line(int indent);

  std::string out_;
  int levels_;
  int depth_ = 0;
  int lists_ = 0;  ///< Plain lists stay on one line at any depth.
  bool first_ = true;
  bool after_key_ = false;
};

}  // namespace evenspan
