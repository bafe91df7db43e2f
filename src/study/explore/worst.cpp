#include "study/explore/worst.hpp"

#include <algorithm>
#include <cmath>

#include "base/system/parallel.hpp"
#include "study/explore/contest.hpp"
#include "study/explore/time_space.hpp"

namespace evenspan {
namespace {

/// Temperatures are relative changes of the ratio.
struct HuntTuning {
  Work work = 8e9;           ///< At an effort of 1.
  double searching = 0.85;   ///< Of the budget; the rest simplifies and proves.
  double simplified = 0.95;  ///< Of a time limit.
  double runs_per_chain =
      2000;  ///< Of the budget. A slow method gets fewer chains, so that each gets somewhere.
  int least_chains = 4;
  int most_chains = 64;
  double first_length = 8;         ///< A chain's runs in the first round. They double from round to round.
  double most_length = 20000;      ///< The most runs of a chain in one round.
  Spread heat{0.002, 0.06};        ///< A new chain's first temperature.
  Spread reheat{0.0005, 0.02};     ///< That of a chain which starts from the worst case so far.
  double cooling = 0.1;            ///< Over a chain's length.
  double least_simplifying = 300;  ///< Runs, whatever the budget.
  int most_scales = 40;            ///< One pass tries so many scales.
  int most_halvings = 6;           ///< It halves one time at most so often.
  double holds = 1 - 1e-12;        ///< A ratio holds if it keeps this part.
};
constexpr HuntTuning kHunt;

struct Case {
  Values values;
  Standing standing;
};

class Hunt {
 public:
  Hunt(const WorstOptions& options, std::int64_t units)
      : options_(options),
        family_(options.family, options.a_range, options.b_range),
        space_(family_, options.machines, units),
        deadline_(options.time_limit, options.interrupted),
        contest_(options, deadline_),
        random_(options.seed),
        limit_(options.time_limit && !options.effort ? kInfinity : options.effort.value_or(1) * kHunt.work),
        run_work_(contest_.work(space_.instance(space_.random(options.tasks, random_)))) {}

  WorstResult run() {
    allow_time(kHunt.searching);
    search();
    if (worst_.standing.ratio == 0) {
      throw std::runtime_error(!contest_.failures().empty() ? contest_.failures()
                               : deadline_.passed()
                                   ? "the search was stopped before a method had finished one instance"
                                   : "no instance in these ranges has a reference above 0");
    }
    allow_time(kHunt.simplified);
    prove(kHunt.searching + (kHunt.simplified - kHunt.searching) / 2);
    simplify();
    const bool proved = prove(1);
    auto& [own, reference, ratio] = worst_.standing;
    WorstResult result{space_.instance(worst_.values),
                       ratio,
                       own.makespan,
                       reference.makespan,
                       proved,
                       {own.assignment, own.units},
                       {reference.assignment, reference.units},
                       contest_.runs()};
    if (!contest_.failures().empty()) result.warnings.push_back(contest_.failures());
    return result;
  }

 private:
  void allow_time(double part) {
    if (options_.time_limit) deadline_.set_limit(part * *options_.time_limit);
  }

  /// Until this part of the time limit.
  bool prove(double part) {
    constexpr double kLeastSeconds = 0.01;
    const auto seconds =
        options_.time_limit
            ? std::optional(std::max(kLeastSeconds, part * *options_.time_limit - deadline_.elapsed()))
            : std::nullopt;
    return contest_.prove(space_.instance(worst_.values), worst_.standing, seconds);
  }

  Case judge(Values values, std::vector<int> hint, Budget& budget) const {
    Standing standing = contest_.run(space_.instance(values), std::move(hint), budget);
    return {std::move(values), std::move(standing)};
  }

  Case anneal(bool afresh, Random random, Budget& budget) const {
    const Work quota = budget.left();
    Case current = afresh ? judge(space_.random(options_.tasks, random), {}, budget) : worst_;
    Case best = current;
    const double heat = random.log_uniform(afresh ? kHunt.heat : kHunt.reheat);
    const double cooling = portable_log(kHunt.cooling);
    while (space_.varies() && !budget.exhausted()) {
      Values values = current.values;
      while (values == current.values) space_.mutate(values, random);
      Case next = judge(std::move(values), current.standing.reference.assignment, budget);
      const double temperature = heat * portable_exp(cooling * std::min(1.0, budget.spent() / quota));
      if (next.standing.ratio <
          current.standing.ratio * (1 + temperature * portable_log(1 - random.uniform())))
        continue;
      current = std::move(next);
      if (current.standing.ratio > best.standing.ratio) best = current;
    }
    return best;
  }

  /// In each round half the chains start afresh, and half from the worst case so far.
  void search() {
    const double wanted =
        limit_ < kInfinity ? limit_ / run_work_ / kHunt.runs_per_chain : 2.0 * pool_threads();
    const double most = limit_ < kInfinity ? kHunt.most_chains : kMaxThreads;
    const auto chains =
        2 * static_cast<std::size_t>(std::clamp<double>(wanted, kHunt.least_chains, most) / 2);
    Work left = kHunt.searching * limit_;
    for (double length = kHunt.first_length; left > 0 && !deadline_.passed();
         length = std::min(2 * length, kHunt.most_length)) {
      const Work quota = std::min(length * run_work_, left / static_cast<double>(chains));
      const std::uint64_t seed = random_.next();
      std::vector<Case> found(chains);
      parallel_for(chains, quota + run_work_, [&](std::size_t chain) {
        Budget budget(deadline_, quota);
        if (!deadline_.passed())
          found[chain] =
              anneal(chain % 2 == 0 || worst_.values.empty(), Random(derive_seed(seed, chain)), budget);
      });
      left -= length * run_work_ * static_cast<double>(chains);
      for (Case& own : found) {
        if (own.standing.ratio > worst_.standing.ratio) worst_ = std::move(own);
      }
      if (!space_.varies() || worst_.standing.ratio == 0) return;
    }
  }

  /// Takes the values if the ratio holds on them.
  bool try_simpler(Values values, std::vector<int> hint, Budget& budget) {
    if (values == worst_.values || budget.exhausted()) return false;
    Case simpler = judge(std::move(values), std::move(hint), budget);
    if (simpler.standing.ratio < kHunt.holds * highest_) return false;
    highest_ = std::max(highest_, simpler.standing.ratio);
    worst_ = std::move(simpler);
    return true;
  }

  void drop_tasks(Budget& budget) {
    const std::vector<int>& hint = worst_.standing.reference.assignment;
    for (auto task = static_cast<int>(hint.size()); task-- > 0 && hint.size() > 1 && !budget.exhausted();) {
      std::vector<int> rest = hint;
      rest.erase(rest.begin() + task);
      try_simpler(space_.without_task(worst_.values, task), std::move(rest), budget);
    }
  }

  void scale_down(Budget& budget) {
    const double top = std::ranges::max(worst_.values);
    const double step = std::max(top / kHunt.most_scales, std::min(1.0, top / 2));
    for (int count = 1; count * step < top; ++count) {
      if (try_simpler(space_.scaled(worst_.values, count * step / top), worst_.standing.reference.assignment,
                      budget))
        return;
    }
  }

  /// To the least of its range, or else by bisection. A real value is tried as a whole number.
  void lower(std::size_t place, Budget& budget) {
    const auto try_value = [&](double wanted) {
      Values values = worst_.values;
      values[place] = space_.nearest(place, wanted);
      return values[place] < worst_.values[place] &&
             try_simpler(std::move(values), worst_.standing.reference.assignment, budget);
    };
    const Distribution& range = space_.range(place);
    double failed = range.from;
    if (try_value(failed)) return;
    for (int step = 0; step < kHunt.most_halvings; ++step) {
      const double half = (failed + worst_.values[place]) / 2;
      const double middle = range.count == 0 ? std::floor(half) : half - range.step / 4;
      if (space_.nearest(place, middle) <= failed) return;
      if (!try_value(middle)) failed = space_.nearest(place, middle);
    }
  }

  /// Fewer tasks and smaller times, until nothing more can go.
  void simplify() {
    highest_ = worst_.standing.ratio;
    Budget budget(deadline_, std::max((1 - kHunt.searching) * limit_, kHunt.least_simplifying * run_work_));
    for (Values before; before != worst_.values && !budget.exhausted();) {
      before = worst_.values;
      drop_tasks(budget);
      scale_down(budget);
      for (std::size_t place = 0; place < worst_.values.size() && !budget.exhausted(); ++place)
        lower(place, budget);
    }
  }

  const WorstOptions& options_;
  Family family_;
  TimeSpace space_;
  Deadline deadline_;
  Contest contest_;
  Random random_;
  Work limit_;
  Work run_work_;
  Case worst_;
  double highest_ = 0;
};

}  // namespace

WorstResult hunt_worst_case(const WorstOptions& options, std::int64_t units) {
  return Hunt(options, units).run();
}

}  // namespace evenspan
