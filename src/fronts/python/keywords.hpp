// Python's keywords, from the table of options. It also brings in the conversions of the standard types.
#pragma once

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <array>

#include "evenspan/options.hpp"

namespace evenspan::python {

namespace nb = nanobind;

template <class T>
constexpr bool kIsBound = std::same_as<T, Bound> || std::same_as<T, std::optional<Bound>>;

/// Options from the keywords that bear their names. None leaves a field as it is.
template <class Options>
Options from_keywords(const nb::kwargs& given) {
  Options options;
  for (const Option& option : options_of(options)) {
    const char* name = option.name.c_str();
    if (!given.contains(name) || given[name].is_none()) continue;
    const auto take = [&]<class T>(T* field) {
      if constexpr (kIsBound<T>) {
        std::string bound;
        if (!nb::try_cast(given[name], bound)) return false;
        if (!bound.empty()) *field = parse_bound(bound);
        return true;
      } else {
        return nb::try_cast(given[name], *field);
      }
    };
    if (!std::visit(take, option.field))
      throw InputError(option.name + " = " + nb::repr(given[name]).c_str() +
                       " is out of range, or of the wrong type");
  }
  return options;
}

template <class T>
constexpr const char* type_name() {
  if constexpr (std::same_as<T, std::string> || std::same_as<T, Bound>)
    return "str";
  else if constexpr (requires { typename T::value_type; })
    return type_name<typename T::value_type>();
  else
    return std::same_as<T, bool> ? "bool" : std::integral<T> ? "int" : "float";
}

/// Each option's name, the form of its values, its default, its help and the Python type of one value.
template <class Options>
nb::list describe() {
  Options options;
  nb::list all;
  for (const Option& option : options_of(options)) {
    const auto add = [&]<class T>(T* field) {
      const char* form = std::same_as<T, bool> ? "switch" : std::same_as<T, std::string> ? "text" : "value";
      if constexpr (requires { field->reserve(0); } && !std::same_as<T, std::string>) {
        const char* plain = std::same_as<T, std::vector<std::string>> ? "words" : "numbers";
        form = std::array{plain, "each", "minima", "maxima"}.at(static_cast<std::size_t>(option.form));
      }
      nb::object usual = nb::none();
      if constexpr (std::same_as<T, Bound>) usual = nb::cast(to_string(*field));
      if constexpr (!kIsBound<T>) usual = nb::cast(*field);
      all.append(nb::make_tuple(option.name, form, usual, option.help, type_name<T>()));
    };
    std::visit(add, option.field);
  }
  return all;
}

}  // namespace evenspan::python
