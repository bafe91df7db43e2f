#include "study/own/call.hpp"

#include <fmt/format.h>

#include "base/system/cpu_meter.hpp"
#include "base/system/parallel.hpp"
#include "base/system/process.hpp"
#include "files/formats/schedule_file.hpp"
#include "solver/solve/solve.hpp"

namespace evenspan {
namespace {

void run_callable(const Call& call, Answer& answer) {
  const CustomMethod& method = call.method.custom;
  SharedRelaxation& shared = call.materials.relaxation;
  std::shared_ptr<const Relaxation> relaxation;
  MethodInput input{call.materials.instance,    call.seed, {}, {}, call.part.options.time_limit,
                    call.part.options.divisible};
  for (const auto& [key, value] : call.part.settings) input.settings[key] = value;
  double waited = 0;
  double waited_cpu = 0;
  input.relaxation = [&]() -> const Relaxation& {
    if (relaxation) return *relaxation;
    const CpuMeter meter;
    const Stopwatch watch;
    relaxation = shared.whole(call.materials.stop);
    waited = watch.seconds();
    waited_cpu = meter.seconds();
    return *relaxation;
  };
  const CpuMeter meter;
  const Stopwatch watch;
  Schedule schedule;
  std::exception_ptr failure;
  try {
    isolated(
        [&] { schedule = method.run_with ? method.run_with(input) : method.run(input.instance, call.seed); });
  } catch (...) {
    failure = std::current_exception();
  }
  const double own_seconds = watch.seconds() - waited;
  answer.seconds = own_seconds + (relaxation ? shared.seconds() : 0);
  answer.cpu_seconds = std::max(0.0, meter.seconds() - waited_cpu) + (relaxation ? shared.cpu_seconds() : 0);
  if (failure) std::rethrow_exception(failure);
  if (call.timeout && own_seconds > *call.timeout) {
    answer.failure = Answer::Failure::timeout;
    throw std::runtime_error(fmt::format("the method timed out: it took {:.3g} s, and may take {:.3g} s",
                                         own_seconds, *call.timeout));
  }
  take_schedule(call, std::move(schedule), answer);
}

}  // namespace

TimedOut::TimedOut(double seconds, std::string_view how)
    : std::runtime_error(fmt::format("timed out, and was killed after {:.3g} s{}", seconds, how)) {}

void take_schedule(const Call& call, Schedule schedule, Answer& answer) {
  const Instance& instance = call.materials.instance;
  const bool divisible = call.part.options.divisible;
  const bool has_units = !schedule.units.empty();
  answer.solution = accept_schedule(instance, divisible, std::move(schedule));
  answer.best_split =
      !has_units ||
      answer.solution.makespan <=
          with_best_split(instance, divisible, answer.solution.assignment).makespan * (1 + kOptimalGap);
}

void take_schedule(const Call& call, std::string text, Answer& answer) {
  ScheduleFile file = parse_schedule(decode("the program's output", std::move(text), ""),
                                     call.materials.instance, call.part.options.divisible, "");
  if (!file.violations.empty()) throw InputError("the schedule is infeasible: " + file.violations[0]);
  take_schedule(call, std::move(file.schedule), answer);
}

std::size_t longest_schedule(const Instance& instance) {
  constexpr std::size_t kBytes = 4U << 20U;
  constexpr std::size_t kBytesPerName = 1024;
  return kBytes + kBytesPerName * (instance.tasks() + instance.machines());
}

Answer call_own(const Call& call, Programs& programs) {
  Answer answer;
  try {
    if (call.method.kind == OwnMethod::Kind::callable) run_callable(call, answer);
    if (call.method.kind == OwnMethod::Kind::command) run_command(call, programs, answer);
    if (call.method.kind == OwnMethod::Kind::worker) run_worker(call, programs, answer);
    return answer;
  } catch (const SurroundingsError& error) {
    answer.failure = Answer::Failure::surroundings;
    answer.error = error.what();
  } catch (const std::bad_alloc&) {
    answer.failure = Answer::Failure::surroundings;
    answer.error = "out of memory";
  } catch (const std::exception& error) {
    answer.error = error.what();
  } catch (...) {
    // Falls through to the general message.
  }
  if (answer.failure == Answer::Failure::none) answer.failure = Answer::Failure::own;
  if (trimmed(answer.error).empty()) answer.error = "the method threw an exception";
  return answer;
}

}  // namespace evenspan
