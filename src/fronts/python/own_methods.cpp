#include "fronts/python/own_methods.hpp"

#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "evenspan/results.hpp"

namespace evenspan::python {
namespace {

namespace nb = nanobind;

/// `method` returns a schedule's parts, or the message of its failure.
Schedule run_method(Waiter& waiter, nb::handle method, bool takes_relaxation, const MethodInput& input) {
  const Relaxation* relaxation = takes_relaxation ? &input.relaxation() : nullptr;
  Parts parts;
  waiter.call_back([&] {
    const nb::object answer = method(Instance(input.instance), input.seed, input.settings,
                                     relaxation != nullptr ? nb::object(fields_of(*relaxation)) : nb::none());
    if (nb::isinstance<nb::str>(answer)) throw std::runtime_error(nb::cast<std::string>(answer));
    parts = nb::cast<Parts>(answer);
  });
  return {std::move(parts.first), std::move(parts.second)};
}

}  // namespace

std::vector<CustomMethod> custom_methods(Waiter& waiter, const OwnMethods& own_methods) {
  std::vector<CustomMethod> methods;
  for (const nb::object& own : own_methods) {
    CustomMethod& method = methods.emplace_back();
    const auto take = [&]<class T>(const char* name, T& field) { field = nb::cast<T>(own.attr(name)); };
    take("name", method.name);
    take("randomised", method.randomised);
    take("settings", method.settings);
    take("worker", method.worker);
    take("setup", method.setup);
    take("source", method.source);
    take("runtime", method.runtime);
    method.run_with = [&waiter, run = nb::handle(own),
                       relaxed = nb::cast<bool>(own.attr("takes_relaxation"))](const MethodInput& input) {
      return run_method(waiter, run, relaxed, input);
    };
  }
  return methods;
}

nb::tuple fields_of(const Relaxation& relaxation) {
  const auto array = [](const std::vector<double>& values) {
    return nb::ndarray<nb::numpy, const double, nb::ndim<1>>(values.data(), {values.size()})
        .cast(nb::rv_policy::copy);
  };
  return nb::make_tuple(array(relaxation.fractions), array(relaxation.units), array(relaxation.task_prices),
                        relaxation.unit_price, array(relaxation.rates), relaxation.continuous_bound,
                        relaxation.continuous_upper);
}

// The instance comes first, and is nearly all of the line. No text inside it can hold a bare quote.
nb::tuple read_request(const nb::bytes& line) {
  constexpr std::string_view kStart = R"({"instance":)";
  constexpr std::string_view kRest = R"(,"seed":)";
  const std::string_view text(line.c_str(), line.size());
  const std::size_t end = text.rfind(kRest, text.rfind(R"(,"settings":{)"));
  if (!text.starts_with(kStart) || end == std::string_view::npos || text[end - 1] != '}')
    return nb::make_tuple(nb::none(), line);
  return nb::make_tuple(instance_from_json(std::string(text.substr(kStart.size(), end - kStart.size()))),
                        "{" + std::string(text.substr(end + 1)));
}

}  // namespace evenspan::python
