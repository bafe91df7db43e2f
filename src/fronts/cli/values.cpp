// From a flag's text to its field.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text/ranges.hpp"
#include "base/text/text.hpp"
#include "fronts/cli/flags.hpp"

namespace evenspan::cli {
namespace {

struct FieldReader {
  const std::string& text;
  std::string flag;
  Option::Form form;

  int count(std::int64_t value) const {
    if (value < 1 || value > 2'000'000'000)
      throw InputError(fmt::format("{}: {} must lie between 1 and 2000000000", flag, value));
    return static_cast<int>(value);
  }

  void operator()(bool* field) const { *field = true; }
  void operator()(int* field) const { *field = count(parse_whole(text, flag)); }
  void operator()(std::int64_t* field) const { *field = parse_whole(text, flag); }
  void operator()(double* field) const { *field = parse_number(text, flag); }
  void operator()(std::string* field) const { *field = text; }
  void operator()(Bound* field) const { *field = parse_bound(text); }
  template <class T>
  void operator()(std::optional<T>* field) const {
    (*this)(&field->emplace());
  }

  void operator()(std::uint64_t* field) const { *field = parse_seed(text, flag); }

  void operator()(std::vector<int>* field) const {
    for (const std::int64_t value : parse_whole_list(text, flag)) field->push_back(count(value));
  }

  void operator()(std::vector<double>* field) const {
    if (form == Option::Form::commas) {
      *field = parse_list(text, flag);
      return;
    }
    const double none = form == Option::Form::minima ? 0 : HUGE_VAL;
    for (const std::string_view word : split_at(text, ','))
      field->push_back(among("inf none null", word) ? none : parse_number(word, flag));
  }

  void operator()(std::vector<std::string>* field) const {
    if (form == Option::Form::each) return field->push_back(text);
    for (const std::string_view word : split_at(text, ',')) field->emplace_back(word);
  }
};

}  // namespace

std::string flag_of(const Option& option) {
  std::string flag = option.name.substr(0, option.name.size() - (option.form == Option::Form::each ? 1 : 0));
  std::ranges::replace(flag, '_', '-');
  return flag;
}

void assign(const Option& option, const std::string& text) {
  std::visit(FieldReader{text, "--" + flag_of(option), option.form}, option.field);
}

}  // namespace evenspan::cli
