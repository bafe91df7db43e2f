// The class Instance in Python, and the calls that make, read and write one.
#pragma once

#include <nanobind/nanobind.h>

namespace evenspan::python {

void bind_instance(nanobind::module_& module);
void bind_files(nanobind::module_& module);

}  // namespace evenspan::python
