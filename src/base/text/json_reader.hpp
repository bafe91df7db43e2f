// Reads JSON value by value, with no document tree, and names the line and column of every fault.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "base/text/digits.hpp"
#include "base/text/text.hpp"

namespace evenspan {

class JsonReader {
 public:
  static constexpr int kMaxDepth = 64;

  explicit JsonReader(const Text& text) : text_(text), at_(text.content.data()) {}

  /// The first character of the next value, and where it is.
  char peek() {
    while (*at_ == ' ' || *at_ == '\n' || *at_ == '\t') ++at_;
    return *at_;
  }
  const char* place() {
    peek();
    return at_;
  }

  /// Calls `member` with each key and its place; it must read or skip the value. A repeated key is a fault.
  void object(const std::function<void(const std::string& key, const char* place)>& member);

  /// Calls `element` for each value, which it must read.
  template <class Element>
  void array(Element element) {
    open('[', "a list");
    for (bool more = peek() != ']'; more; more = separator(']')) element();
    close();
  }

  double number();
  /// In a list, reads as many values as are short numbers. False if the next is none.
  bool short_numbers(std::vector<double>& values) {
    const char* after = take_short_numbers(place(), text_.end(), {',', ']', '.'}, SIZE_MAX, values);
    if (after != nullptr) at_ = after;
    return after != nullptr;
  }
  /// Refuses one whose size is above `largest`.
  std::int64_t whole_number(std::int64_t largest = INT64_MAX);
  std::string string();
  bool boolean();
  /// Takes the next value if it is null.
  bool null();
  /// Takes the next value if it is this word, such as Infinity.
  bool take(std::string_view word);
  void skip();
  /// Throws unless only white space is left.
  void end();

  std::vector<double> numbers();
  std::vector<std::string> strings();

  /// Throws for a key that is not among `known`, with the nearest of them as a hint.
  [[noreturn]] void unknown_key(const std::string& key, const char* place,
                                std::span<const std::string_view> known) const;

 private:
  [[noreturn]] void expected(std::string_view what);
  void open(char bracket, const char* what);
  void close();
  bool separator(char closing) {
    if (peek() != ',' && *at_ != closing) expected(closing == ']' ? "a comma or ]" : "a comma or }");
    return *at_ == ',' && ++at_ != nullptr;
  }
  void escape(std::string& out);
  unsigned code_unit();

  const Text& text_;
  const char* at_;
  int depth_ = 0;
};

/// The one of `known` that `word` is a slip of the pen away from, or nothing.
std::string_view likely_meant(std::string_view word, std::span<const std::string_view> known);

}  // namespace evenspan
