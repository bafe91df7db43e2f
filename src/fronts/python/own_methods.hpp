// Python's callables as methods, in this process or in workers.
#pragma once

#include <string_view>

#include "evenspan/study.hpp"
#include "fronts/python/waiting.hpp"

namespace evenspan::python {

using Parts = std::pair<std::vector<int>, std::vector<double>>;
/// Each is an Adapted of _methods.py.
using OwnMethods = std::vector<nanobind::object>;

/// They hold no reference of their own, so any thread may copy them.
std::vector<CustomMethod> custom_methods(Waiter& waiter, const OwnMethods& own_methods);

/// In the order of the class Relaxation, with flat arrays.
nanobind::tuple fields_of(const Relaxation& relaxation);

/// The instance of a line that a study sent to a worker, or None, and the line's other members as JSON.
nanobind::tuple read_request(const nanobind::bytes& line);

}  // namespace evenspan::python
