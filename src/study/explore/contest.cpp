#include "study/explore/contest.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/system/parallel.hpp"
#include "base/text/text.hpp"
#include "solver/construct/descent.hpp"
#include "solver/solve/rounds.hpp"
#include "solver/solve/solve.hpp"

namespace evenspan {
namespace {

struct ContestTuning {
  Work run = 1500;     ///< The fixed work of making an instance and evaluating two schedules.
  Work per_pair = 25;  ///< Their work for each pair.
  Work call = 1e5;     ///< Of a callable, a worker or the relaxation. Results must not hang on its true time.
  Work command = 4e6;
  int most_exchanges = 8;  ///< In one descent. The next run goes on from there.
};
constexpr ContestTuning kContest;

Solution descend(const Instance& instance, bool divisible, std::vector<int> start, Budget& budget) {
  const Deadline never;
  Budget own(never, kInfinity);
  Solution solution = descend(instance, divisible, std::move(start), kContest.most_exchanges, own);
  budget.spend(own.spent());
  return solution;
}

double ratio_of(double makespan, double reference) {
  return makespan == reference ? 1 : reference > 0 ? makespan / reference : 0;
}

}  // namespace

Contest::Contest(const WorstOptions& options, const Deadline& stop)
    : options_(options),
      stop_(stop),
      own_methods_(own_methods(options.custom_methods, options.commands, options.workers)),
      own_(entrant(options.method)),
      versus_(options.versus.empty() ? std::nullopt : std::optional(entrant(options.versus))) {}

Method Contest::entrant(const std::string& spelling) const {
  Method method(spelling,
                {.divisible = options_.divisible,
                 .betas = options_.betas,
                 .seed = options_.seed,
                 .interrupted = [this] { return stop_.passed(); }},
                names_of(own_methods_));
  if (!method.start.is_own()) return method;
  const OwnMethod& own = own_methods_[method.start.own];
  if (own.needs_time_limit) {
    throw InputError(
        fmt::format("the command {} takes {{time_limit}}, but here the time limit is the whole search's; "
                    "write the seconds of one call into the command",
                    shown(own.name)));
  }
  own.check_callable();
  return method;
}

Solution Contest::schedule(const Method& method, const Materials& materials) const {
  Solution solution;
  if (method.start.is_own()) {
    Answer answer = call_own(
        {own_methods_[method.start.own], method.start, materials, options_.seed, options_.timeout, 1},
        programs_);
    if (!answer.error.empty()) throw std::runtime_error(answer.error);
    solution = std::move(answer.solution);
  } else {
    solution = run_part(method.start, materials);
  }
  if (method.split)
    solution = with_best_split(materials.instance, options_.divisible, std::move(solution.assignment));
  return method.search ? run_part(*method.search, materials, std::move(solution)) : solution;
}

Work Contest::work(const Part& part, const Instance& instance) const {
  if (part.is_own())
    return own_methods_[part.own].kind == OwnMethod::Kind::command ? kContest.command : kContest.call;
  if (part.is_search())
    return work_limit(1.0 * instance.tasks() * instance.machines(), {.effort = part.options.effort}, 1);
  return part.uses(BuiltIn::Uses::relaxation) ? kContest.call : 0;
}

Work Contest::work(const Method& method, const Instance& instance) const {
  return work(method.start, instance) + (method.search ? work(*method.search, instance) : 0);
}

Work Contest::work(const Instance& instance) const {
  return kContest.run + kContest.per_pair * static_cast<double>(instance.a().size()) + work(own_, instance) +
         (versus_ ? work(*versus_, instance) : 0);
}

Standing Contest::run(const Instance& instance, std::vector<int> hint, Budget& budget) const {
  budget.spend(work(instance));
  ++runs_;
  Standing standing;
  SharedRelaxation relaxation(instance, kBoundTolerance);
  const Materials materials{instance, relaxation, stop_};
  try {
    standing.own = schedule(own_, materials);
    if (versus_) standing.reference = schedule(*versus_, materials);
  } catch (const std::exception& error) {
    const std::lock_guard lock(failures_lock_);
    if (!stop_.passed() && failures_++ == 0) first_failure_ = error.what();
    return {};
  }
  if (stop_.reason() != StoppedBy::done) return {};
  if (!versus_ && !hint.empty())
    standing.reference = descend(instance, options_.divisible, std::move(hint), budget);
  if (!versus_ && standing.reference.makespan > standing.own.makespan) {
    standing.reference = standing.own;
    keep_better(standing.reference, descend(instance, options_.divisible, standing.own.assignment, budget));
  }
  standing.ratio = ratio_of(standing.own.makespan, standing.reference.makespan);
  return standing;
}

bool Contest::prove(const Instance& instance, Standing& standing, std::optional<double> seconds) const {
  const SolveOptions solving{.divisible = options_.divisible,
                             .effort = 1,
                             .time_limit = seconds,
                             .seed = options_.seed,
                             .interrupted = options_.interrupted};
  Session session(instance, solving);
  session.offer(standing.reference);
  session.search_and_prove();
  if (!versus_ && session.best().makespan > 0) keep_better(standing.reference, session.best());
  standing.ratio = ratio_of(standing.own.makespan, standing.reference.makespan);
  return status_of(standing.reference.makespan, session.bounds().lower) == Status::optimal;
}

std::string Contest::failures() const {
  return failures_ == 0 ? ""
                        : fmt::format("a method failed on {} of {} instances, first with: {}", failures_,
                                      runs(), first_failure_);
}

}  // namespace evenspan
