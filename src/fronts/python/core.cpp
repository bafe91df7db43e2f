// evenspan._core. Results cross as the program's own JSON, so the two always have the same fields.
#include "base/system/parallel.hpp"
#include "evenspan/results.hpp"
#include "fronts/python/instances.hpp"
#include "fronts/python/keywords.hpp"
#include "fronts/python/own_methods.hpp"
#include "fronts/python/waiting.hpp"

namespace evenspan::python {
namespace {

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
