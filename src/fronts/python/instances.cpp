#include "fronts/python/instances.hpp"

#include <nanobind/ndarray.h>

#include <climits>

#include "base/system/memory.hpp"
#include "evenspan/results.hpp"
#include "fronts/python/keywords.hpp"
#include "fronts/python/waiting.hpp"

namespace evenspan::python {
namespace {

using Matrix = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using Names = std::vector<std::string>;
using Ranges = std::vector<std::pair<double, double>>;
using Measured = std::vector<std::tuple<int, int, double, double>>;
using Limits = std::vector<double>;

constexpr std::size_t kCopiedAtOnce = 1U << 22U;

void copy_matrix(const Matrix& matrix, std::vector<double>& values) {
  reserve_large(values, matrix.size());
  for (std::size_t at = 0; at < matrix.size(); at += kCopiedAtOnce) {
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    const nb::gil_scoped_release unlocked;
    values.insert(values.end(), matrix.data() + at,
                  matrix.data() + std::min(matrix.size(), at + kCopiedAtOnce));
  }
}

Instance make_instance(const Matrix& a, const std::optional<Matrix>& b, std::int64_t units, Names tasks,
                       Names machines, const Ranges& measured_units, Limits min_units, Limits max_units,
                       const Measured& measurements, std::vector<int> copies, std::vector<double> speeds) {
  if (std::max(a.shape(0), a.shape(1)) > INT_MAX) throw InputError("a passes the limit of 1000000000 pairs");
  const auto data = std::make_shared<InstanceData>(InstanceData{static_cast<int>(a.shape(0)),
                                                                static_cast<int>(a.shape(1)),
                                                                {},
                                                                {},
                                                                std::move(tasks),
                                                                std::move(machines)});
  for (const auto& [low, high] : measured_units) data->measured_units.push_back({low, high});
  for (const auto& [task, machine, count, time] : measurements)
    data->measurements.push_back({task, machine, count, time});
  data->copies = std::move(copies);
  data->speeds = std::move(speeds);
  data->min_units = std::move(min_units);
  data->max_units = std::move(max_units);
  copy_matrix(a, data->a);
  if (b) copy_matrix(*b, data->b);
  const auto make = [data, units] { return Instance(std::move(*data), units); };
  return a.size() <= kCopiedAtOnce ? make() : waited(make);
}

Measured tuples_of(const std::vector<Measurement>& measurements) {
  Measured all;
  for (const Measurement& one : measurements) all.emplace_back(one.task, one.machine, one.units, one.time);
  return all;
}

/// The a and b of each original machine, task by task, and its copies or speeds.
auto stored(const Instance& instance) {
  const InstanceData& data = instance.data();
  const auto view = [&](const std::vector<double>& times) {
    const auto machines = static_cast<std::size_t>(data.machines);
    return nb::ndarray<nb::numpy, const double, nb::ndim<2>>(times.data(),
                                                             {times.size() / machines, machines})
        .cast(nb::rv_policy::copy);
  };
  return nb::make_tuple(view(data.a), data.b.empty() ? nb::none() : nb::object(view(data.b)), data.copies,
                        data.speeds);
}

auto view(const Instance& instance, std::span<const double> times) {
  const auto machines = static_cast<std::size_t>(instance.machines());
  return nb::ndarray<nb::numpy, const double, nb::ndim<2>>(times.data(), {times.size() / machines, machines});
}

}  // namespace

void bind_instance(nb::module_& module) {
  nb::class_<Instance>(module, "Instance",
                       "A validated, immutable problem. read(), generate() and instance() make one.")
      .def_prop_ro("tasks", &Instance::tasks)
      .def_prop_ro("machines", &Instance::machines)
      .def_prop_ro("units", &Instance::units)
      .def_prop_ro(
          "a", [](const Instance& self) { return view(self, self.a()); },
          "The serial times, tasks by machines, with inf for a barred pair; read-only.")
      .def_prop_ro(
          "b", [](const Instance& self) { return view(self, self.b()); },
          "The parallel times, tasks by machines; read-only.")
      .def_prop_ro("task_names", &Instance::task_names)
      .def_prop_ro("machine_names", &Instance::machine_names)
      .def_prop_ro("measured_units",
                   [](const Instance& self) {
                     Ranges ranges;
                     for (const UnitRange& range : self.measured_units())
                       ranges.emplace_back(range.low, range.high);
                     return ranges;
                   })
      .def_prop_ro(
          "measurements", [](const Instance& self) { return tuples_of(self.measurements()); },
          "What fit() was given: the task, the machine, the units and the mean time.")
      .def_prop_ro("min_units", &Instance::min_units, "Empty, or one for each machine.")
      .def_prop_ro("max_units", &Instance::max_units, "Empty, or one for each machine; inf means none.")
      .def("__reduce__",
           [](nb::handle self) { return nb::module_::import_("evenspan._instances").attr("reduce")(self); })
      .def("__repr__",
           [](nb::handle self) { return nb::module_::import_("evenspan._instances").attr("describe")(self); })
      .def("with_units", &Instance::with_units, nb::arg("units"),
           "The same times with another number of units.");
  module.def("instance", make_instance, nb::arg(), nb::arg().none(), nb::arg(), nb::arg(), nb::arg(),
             nb::arg(), nb::arg() = Limits(), nb::arg() = Limits(), nb::arg() = Measured(),
             nb::arg() = std::vector<int>(), nb::arg() = Limits());
  module.def("stored", stored);
  module.def("with_limits", &Instance::with_limits);
  module.def("read", [](const std::string& path, const nb::kwargs& given) {
    auto options = from_keywords<ReadOptions>(given);
    return waited([path, options] {
      Names warnings;
      ReadOptions own = options;
      own.warn = [&](const std::string& warning) { warnings.push_back(warning); };
      Instance instance = read(path, own);
      return std::pair(std::move(instance), std::move(warnings));
    });
  });
  module.def("generate", [](const nb::kwargs& given) {
    auto options = from_keywords<GenerateOptions>(given);
    return waited([=] { return generate(options); });
  });
}

void bind_files(nb::module_& module) {
  module.def("write", [](const Instance& instance, const std::string& path, const std::string& format) {
    Waiter().run([&] { write(instance, path, {format}); });
  });
  module.def("export", [](const Instance& instance, const std::string& path, const std::string& format,
                          const std::string& formulation) {
    ExportResult result;
    Waiter().run([&] { result = export_model(instance, path, {format, formulation}); });
    return to_json(result);
  });
  module.def("fit", [](const Names& paths, const nb::kwargs& given) {
    auto options = from_keywords<FitOptions>(given);
    const FitResult result = waited([=] { return fit_files(paths, options); });
    nb::list pairs;
    for (const PairFit& pair : result.pairs)
      pairs.append(nb::make_tuple(pair.task, pair.machine, pair.error, pair.constrained, pair.single_count,
                                  pair.rises_after));
    return nb::make_tuple(result.instance, pairs, result.measurements, result.explained, result.job_steps,
                          result.failed_jobs, result.warnings, tuples_of(result.timings));
  });
}

}  // namespace evenspan::python
