// evenspan._core. Results cross as the program's own JSON, so the two always have the same fields.
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <array>
#include <climits>

#include "base/system/memory.hpp"
#include "base/system/parallel.hpp"
#include "evenspan/options.hpp"
#include "evenspan/results.hpp"
#include "fronts/python/own_methods.hpp"
#include "fronts/python/waiting.hpp"

namespace evenspan::python {
namespace {

namespace nb = nanobind;

using Matrix = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using Names = std::vector<std::string>;
using Ranges = std::vector<std::pair<double, double>>;
using Measured = std::vector<std::tuple<int, int, double, double>>;
using Limits = std::vector<double>;

constexpr std::size_t kCopiedAtOnce = 1U << 22U;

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

/// `work` captures by value, since it may outlive the call.
template <class Work>
auto waited(Work work) {
  const auto result = std::make_shared<std::optional<decltype(work())>>();
  Waiter().run_or_abandon([result, work = std::move(work)] { result->emplace(work()); });
  return *std::move(*result);
}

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

std::pair<std::string, std::string> run_solve(const Instance& instance, std::optional<Parts> start,
                                              nb::handle callback, const nb::kwargs& given) {
  Waiter waiter;
  auto options = from_keywords<SolveOptions>(given);
  options.interrupted = waiter.interrupted();
  if (start) options.start = Schedule{start->first, start->second};
  options.callback = [&](const Progress& progress) {
    bool go_on = true;
    if (!callback.is_none())
      waiter.call_back([&] {
        go_on = nb::cast<bool>(callback(progress.seconds, progress.makespan, progress.lower_bound));
      });
    return go_on;
  };
  Result result;
  waiter.run([&] { result = solve(instance, options); });
  return {to_json(instance, result), result.certificate ? to_json(instance, *result.certificate) : "null"};
}

double run_lower_bound(const Instance& instance, const nb::kwargs& given) {
  Waiter waiter;
  auto options = from_keywords<SolveOptions>(given);
  options.interrupted = waiter.interrupted();
  double bound = 0;
  waiter.run([&] { bound = lower_bound(instance, options); });
  return bound;
}

std::string run_check(const Instance& instance, const Parts& schedule, const std::string& certificate,
                      nb::handle callback, const nb::kwargs& given) {
  Waiter waiter;
  auto options = from_keywords<CheckOptions>(given);
  options.interrupted = waiter.interrupted();
  if (!certificate.empty()) options.certificate = certificate_from_json(certificate);
  if (!callback.is_none()) options.callback = [&](double part) { waiter.call_back([&] { callback(part); }); };
  CheckResult result;
  waiter.run([&] { result = check(instance, {schedule.first, schedule.second}, options); });
  return to_json(result);
}

using OwnFamilies = std::vector<std::pair<std::string, nb::object>>;

/// Each callable returns an Instance, or the message of its failure.
std::vector<CustomFamily> custom_families(Waiter& waiter, const OwnFamilies& own_families) {
  std::vector<CustomFamily> families;
  for (const auto& [name, family] : own_families) {
    const auto draw = [&waiter, family = nb::handle(family)](int tasks, int machines, std::uint64_t seed) {
      InstanceData data;
      waiter.call_back([&] {
        const nb::object answer = family(tasks, machines, seed);
        if (nb::isinstance<nb::str>(answer)) throw std::runtime_error(nb::cast<std::string>(answer));
        const auto& drawn = nb::cast<const Instance&>(answer);
        data = drawn.data();
        data.measurements.clear();
        data.min_units = drawn.min_units();
        data.max_units = drawn.max_units();
      });
      return data;
    };
    families.push_back({name, draw});
  }
  return families;
}

std::pair<Instance, std::string> run_worst(const OwnMethods& own_methods, const nb::kwargs& given) {
  Waiter waiter;
  auto options = from_keywords<WorstOptions>(given);
  options.interrupted = waiter.interrupted();
  options.custom_methods = custom_methods(waiter, own_methods);
  std::optional<WorstResult> result;
  waiter.run([&] { result = worst(options); });
  return {result->instance, to_json(*result)};  // NOLINT(bugprone-unchecked-optional-access)
}

std::string run_frontier(const Instance& instance, const nb::kwargs& given) {
  Waiter waiter;
  auto options = from_keywords<FrontierOptions>(given);
  options.interrupted = waiter.interrupted();
  Frontier result;
  waiter.run([&] { result = frontier(instance, options); });
  return to_json(result);
}

StudyOptions study_options(Waiter& waiter, const OwnMethods& own_methods, const OwnFamilies& own_families,
                           const nb::kwargs& given) {
  auto options = from_keywords<StudyOptions>(given);
  options.interrupted = waiter.interrupted();
  options.custom_methods = custom_methods(waiter, own_methods);
  options.custom_families = custom_families(waiter, own_families);
  return options;
}

std::string run_study(const OwnMethods& own_methods, const OwnFamilies& own_families, nb::handle callback,
                      const nb::kwargs& given) {
  Waiter waiter;
  StudyOptions options = study_options(waiter, own_methods, own_families, given);
  options.callback = [&](const StudyProgress& progress) {
    if (!callback.is_none())
      waiter.call_back([&] {
        callback(progress.done, progress.total, progress.seconds_left, progress.failures, progress.slow_run);
      });
  };
  StudyResult result;
  waiter.run([&] { result = study(options); });
  return to_json(result);
}

std::string run_score(const OwnMethods& own_methods, const OwnFamilies& own_families, const Scorer& scorer,
                      const nb::kwargs& given) {
  Waiter waiter;
  const StudyOptions options = study_options(waiter, own_methods, own_families, given);
  ScoreResult result;
  waiter.run([&] { result = scorer(options); });
  return to_json(result);
}

nb::tuple run_relax(const Instance& instance, const nb::kwargs& given) {
  Waiter waiter;
  auto options = from_keywords<RelaxOptions>(given);
  options.interrupted = waiter.interrupted();
  Relaxation result;
  waiter.run([&] { result = relax(instance, options); });
  return fields_of(result);
}

std::string run_report(const std::string& folder, const nb::kwargs& given) {
  Waiter waiter;
  auto options = from_keywords<ReportOptions>(given);
  options.interrupted = waiter.interrupted();
  StudyResult result;
  waiter.run([&] { result = report(folder, options); });
  return to_json(result);
}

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

}  // namespace

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param)
  nb::register_exception_translator([](const std::exception_ptr& error, void*) {
    try {
      std::rethrow_exception(error);
    } catch (const InputError& input) {
      PyErr_Format(PyExc_ValueError, "%s", input.what());
    }
  });
  bind_instance(module);
  bind_files(module);
  nb::dict options;
  options["check"] = describe<CheckOptions>();
  options["fit"] = describe<FitOptions>();
  options["frontier"] = describe<FrontierOptions>();
  options["generate"] = describe<GenerateOptions>();
  options["ladder"] = describe<LadderOptions>();
  options["read"] = describe<ReadOptions>();
  options["relax"] = describe<RelaxOptions>();
  options["report"] = describe<ReportOptions>();
  options["solve"] = describe<SolveOptions>();
  options["study"] = describe<StudyOptions>();
  options["worst"] = describe<WorstOptions>();
  module.attr("options") = options;
  module.def("version", version);
  module.def("forked_after_threads", forked_after_threads);
  module.def("solve", run_solve, nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg("keywords"));
  module.def("lower_bound", run_lower_bound);
  module.def("check", run_check, nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg("keywords"));
  module.def("study", run_study, nb::arg(), nb::arg(), nb::arg().none(), nb::arg("keywords"));
  module.def("status",
             [](const std::string& folder) { return waited([=] { return to_json(status(folder)); }); });
  module.def("report", run_report);
  nb::class_<Scorer>(module, "Scorer").def(nb::init<>());
  module.def("score", run_score);
  module.def("relax", run_relax);
  module.def("instance_from_json", [](const std::string& json) { return instance_from_json(json); });
  module.def("read_request", read_request);
  module.def("default_threads", default_threads);
  module.def("best_split", [](const Instance& instance, const std::vector<int>& assignment, bool divisible) {
    const Split best = best_split(instance, assignment, divisible);
    return std::tuple(best.units, best.makespan, best.gap_to_lemma1);
  });
  module.def("worst", run_worst);
  module.def("frontier", run_frontier);
  module.def("ladder", [](const Instance& instance, const nb::kwargs& given) {
    auto options = from_keywords<LadderOptions>(given);
    return waited([=] { return to_json(instance, ladder(instance, options)); });
  });
  module.def("features",
             [](const Instance& instance) { return waited([=] { return to_json(features(instance)); }); });
  module.def("lemma1", [](const Instance& instance, const std::vector<int>& assignment) {
    const Shares best = lemma1(instance, assignment);
    return std::pair(best.shares, best.makespan);
  });
}

}  // namespace evenspan::python
