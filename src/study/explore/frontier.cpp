// Points help each other. An assignment serves every count once its units are split again, and a bound holds
// for every smaller count.
#include "study/explore/frontier.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "base/system/parallel.hpp"
#include "solver/solve/solve.hpp"
#include "study/explore/resource_range.hpp"

namespace evenspan {
namespace {

struct FrontierTuning {
  std::int64_t most_points = 100'000;
  int neighbours = 8;         ///< On each side of a point, whose assignments it tries.
  double side_effort = 0.02;  ///< Of a point's budget, for one that only led to the least.
};
constexpr FrontierTuning kFrontier;

struct Known {
  Solution best;
  double bound = 0;
};

class Tracer {
 public:
  Tracer(const Instance& instance, const FrontierOptions& options)
      : instance_(instance), options_(options), range_(instance, options, result_.warnings) {}

  Frontier run() {
    options_.deadline ? seek(latest_end(*options_.deadline)) : trace();
    share_all();
    for (const auto& [place, known] : points_) result_.points.push_back(point(place, known));
    if (options_.deadline) conclude(latest_end(*options_.deadline));
    return std::move(result_);
  }

 private:
  bool interrupted() const { return options_.interrupted && options_.interrupted(); }

  /// What the points so far say about one more.
  Known borrowed(std::int64_t place, const Instance& own) const {
    Known known;
    const auto borrow = [&](const Known& other) {
      const std::vector<int>& assignment = other.best.assignment;
      if (std::ranges::max(assignment) < own.machines())
        keep_better(known.best, with_best_split(own, options_.divisible, assignment));
    };
    auto above = points_.lower_bound(place);
    auto below = above;
    for (int step = 0; step < kFrontier.neighbours && above != points_.end(); ++step, ++above) {
      known.bound = std::max(known.bound, above->second.bound);
      borrow(above->second);
    }
    for (int step = 0; step < kFrontier.neighbours && below != points_.begin(); ++step)
      borrow((--below)->second);
    return known;
  }

  /// With a `question`, it stops once it knows whether a schedule ends by then.
  Known improved(const Instance& own, Known known, std::optional<double> question, double part = 1) const {
    if (known.best.makespan <= known.bound * (1 + kOptimalGap)) return known;
    SolveOptions options{.divisible = options_.divisible,
                         .effort = options_.effort,
                         .time_limit = options_.time_limit,
                         .gap = question ? 0 : options_.gap,
                         .seed = options_.seed,
                         .threads = options_.threads,
                         .interrupted = options_.interrupted};
    if (options.effort || !options.time_limit) options.effort = part * options.effort.value_or(1);
    if (options.time_limit) *options.time_limit *= part;
    Session session(own, options);
    session.assume({{}, known.bound, {}, {}});
    session.offer_close(std::move(known.best));
    if (question) session.decide(*question);
    session.search_and_prove();
    session.use_idle_machines();
    return {session.best(), session.bounds().lower.value_or(0)};
  }

  Known solved(std::int64_t place, std::optional<double> question = {}, double part = 1) const {
    const Instance own = range_.instance(place);
    return improved(own, borrowed(place, own), question, part);
  }

  /// Both ends, and then in each wave the points halfway between. A wave's points see only earlier waves, so
  /// threads change nothing.
  void trace() {
    if (range_.size() > kFrontier.most_points)
      throw InputError(
          fmt::format("{} points pass the limit of {}; give a step, as in FROM:TO:STEP, or a deadline",
                      range_.size(), kFrontier.most_points));
    std::vector<std::int64_t> wave = {0, range_.size() - 1};
    wave.resize(std::min<std::int64_t>(2, range_.size()));
    while (!wave.empty() && !interrupted()) {
      std::vector<Known> found(wave.size());
      parallel_for(wave.size(), 1e9, [&](std::size_t j) {
        if (!interrupted()) found[j] = solved(wave[j]);
      });
      for (std::size_t j = 0; j < wave.size(); ++j) {
        if (!found[j].best.assignment.empty()) points_[wave[j]] = std::move(found[j]);
      }
      wave.clear();
      std::int64_t before = 0;
      for (const auto& [place, known] : points_) {
        if (place > before + 1) wave.push_back(std::midpoint(before, place));
        before = place;
      }
    }
  }

  /// The first place above `low` at which the assignment of the point at `high` still ends by `time`.
  std::int64_t stretch(std::int64_t low, std::int64_t high, double time) {
    if (range_.of_machines()) return high;
    Solution best = points_[high].best;
    while (high > low + 1) {
      const std::int64_t middle = std::midpoint(low, high);
      Solution split = with_best_split(range_.instance(middle), options_.divisible, best.assignment);
      (split.makespan <= time ? high : low) = middle;
      if (high == middle) best = std::move(split);
    }
    keep_better(points_[high].best, std::move(best));
    return high;
  }

  /// Bisection. A count that the budget leaves open is taken as too few.
  void seek(double time) {
    std::int64_t low = -1;
    std::int64_t high = range_.size();
    for (std::int64_t place = high - 1; high > low + 1 && !interrupted(); place = std::midpoint(high, low)) {
      Known known = solved(place, time);
      const bool meets = known.best.makespan <= time;
      points_[place] = std::move(known);
      if (meets) {
        high = stretch(low, place, time);
      } else {
        low = place;
      }
    }
    for (auto& [place, known] : points_) known = solved(place, {}, place == high ? 1 : kFrontier.side_effort);
  }

  /// Afterwards neither the makespans nor the bounds rise.
  void share_all() {
    const Solution* before = nullptr;
    for (auto& [place, known] : points_) {
      keep_better(known.best, borrowed(place, range_.instance(place)).best);
      if (before != nullptr) keep_better(known.best, *before);
      before = &known.best;
    }
    double bound = 0;
    for (auto point = points_.end(); point != points_.begin();) {
      Known& known = (--point)->second;
      bound = known.bound = settle_bound(std::max(bound, known.bound), known.best.makespan).value_or(0);
    }
  }

  FrontierPoint point(std::int64_t place, const Known& known) const {
    const std::int64_t count = range_.count(place);
    return {count, range_.of_machines() ? static_cast<int>(count) : instance_.machines(), known.best.makespan,
            known.bound, status_of(known.best.makespan, known.bound)};
  }

  void conclude(double time) {
    const auto least =
        std::ranges::find_if(points_, [&](const auto& entry) { return entry.second.best.makespan <= time; });
    const std::int64_t first = least == points_.end() ? range_.size() : least->first;
    result_.least_proved = first == 0 || (points_.contains(first - 1) && points_[first - 1].bound > time);
    if (least == points_.end()) {
      result_.floor = improved(range_.limit(), {}, time).bound;
      result_.least_proved |= result_.floor > time;
      return;
    }
    result_.least = point(first, least->second);
    result_.schedule = {least->second.best.assignment,
                        range_.of_machines() ? std::vector<double>() : least->second.best.units};
  }

  const Instance& instance_;
  const FrontierOptions& options_;
  Frontier result_;
  ResourceRange range_;
  std::map<std::int64_t, Known> points_;  ///< By place.
};

}  // namespace

Frontier trace_frontier(const Instance& instance, const FrontierOptions& options) {
  return Tracer(instance, options).run();
}

}  // namespace evenspan
