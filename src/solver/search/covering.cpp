#include "solver/search/covering.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <numeric>

#include "solver/lagrangian/pricer.hpp"
#include "solver/search/candidates.hpp"
#include "solver/search/draws.hpp"

namespace evenspan {
namespace {

/// Steps, temperatures and reaches are in penalties.
struct CoveringTuning {
  double first_penalty = 2;      ///< In the guide's temperatures. The reach never counts a lower one.
  Spread penalty{1e-7, 1};       ///< In mean prices.
  double defects = 4.5;          ///< How many there should be on average.
  double price_step = 0.045;     ///< After a batch of moves, a defect's price moves by this.
  double unit_step = 6e-4;       ///< The price of a unit then moves by so many surcharges.
  double cycle = 5;              ///< A cycle has so many batches for each machine.
  double squeeze = 2.5;          ///< In a cycle the penalty rises by this factor, so that defects meet.
  double penalty_step = 0.15;    ///< Between cycles the penalty changes by up to this part.
  double refresh = 0.1;          ///< The columns' values follow it in steps of this part.
  double temperature = 0.15;     ///< Of the Metropolis rule.
  double surcharge = 0.3;        ///< ρ', the penalty for each unit beyond N.
  double most_surcharge = 0.02;  ///< ρ' is at most this part of all prices over N.
  Spread reach{1, 8};            ///< Dearer machines are no candidates for a task.
  int most_choices = 16;         ///< A task has at most so many candidates.
  int batch = 128;               ///< Moves between two changes of the prices.
  unsigned unfocused = 12;       ///< So many of 256 moves start at any task, and not at a defect.
  unsigned triples = 170;        ///< So many of 256 moves change a second task at random.
  double pricing = 0.04;         ///< Of the work: for columns that are priced from scratch.
  int pricing_states = 500;      ///< The most states of a knapsack in such pricing.
  Work most_pricing = 3e5;       ///< The most work of pricing one machine.
};
constexpr CoveringTuning kCovering;

struct CoveringWork {
  Work move = 70;
  Work per_change = 0.5;  ///< That a move looks at.
  Work per_slot = 6;      ///< Of a task whose value changes.
  Work per_task = 20;     ///< Of evaluating a cover.
};
constexpr CoveringWork kCoveringWork;

/// A machine's candidate tasks. For each it has what taking it, or dropping it if it is held, would add to
/// the load and to the objective. Those only steer, so they are in single precision, with times over the
/// first makespan.
struct MachineColumn {
  MachineDomain domain;
  Load load;
  double units = 0;
  std::vector<char> held;
  std::vector<float> a;
  std::vector<float> b;
  std::vector<float> value;
};

/// Where a task stands in a column.
struct Slot {
  int machine;
  int place;
};

class CoverSearch {
 public:
  CoverSearch(const Problem& problem, const Candidates& candidates, const Solution& start,
              CoverPrices& prices, Random& random);

  bool movable() const { return !movable_.empty(); }
  /// Fits the columns to a lower target. False if one cannot end by it, or time runs out.
  bool aim(double target, const Deadline& deadline);
  /// Makes moves until they beat the record, and then returns true, or until the batch ends.
  bool walk(double record);
  /// Solves the pricing problem of a machine that a defect could go to.
  void price_near_defect();
  void adapt_prices();
  const std::vector<int>& assignment();
  Work take_work() { return std::exchange(work_, 0); }

 private:
  std::span<const Slot> slots(int task) const {
    return std::span(slots_).subspan(starts_[task], starts_[task + 1] - starts_[task]);
  }
  bool held(Slot slot) const { return columns_[slot.machine].held[slot.place] != 0; }
  double value(int task, bool held) const {
    return prices_.tasks[task] + (covers_[task] > (held ? 1 : 0) ? -penalty_ : penalty_);
  }
  double surcharge() const {
    return std::min(kCovering.surcharge * penalty_,
                    kCovering.most_surcharge * problem_.tasks / problem_.units);
  }
  double units_for(int machine, const Load& load, double target) const;
  double unit_cost(int machine, double units) const;
  void show(int task);
  void flip(Slot slot);
  void set_units(int machine, double units);
  Slot draw_slot(std::uint64_t bits) const;
  bool move();
  bool price(int machine, bool must);
  bool beats(double record);

  const Problem& problem_;
  CoverPrices& prices_;
  Random& random_;
  double scale_;
  double penalty_;    ///< As the columns' values have it.
  double phase_ = 0;  ///< Of its cycle.
  double target_ = 0;
  double units_ = 0;
  std::vector<MachineColumn> columns_;
  std::vector<int> movable_;
  std::vector<Slot> slots_;
  std::vector<int> starts_{0};
  std::vector<int> covers_;
  std::vector<int> defects_;
  int uncovered_ = 0;
  std::vector<int> assignment_;
  std::vector<float> scratch_;
  Prices offers_;
  Work work_ = 0;
};

CoverSearch::CoverSearch(const Problem& problem, const Candidates& candidates, const Solution& start,
                         CoverPrices& prices, Random& random)
    : problem_(problem),
      prices_(prices),
      random_(random),
      scale_(1 / start.makespan),
      penalty_(prices.penalty),
      columns_(problem.machines),
      movable_(candidates.movable()),
      covers_(problem.tasks, 1),
      assignment_(start.assignment),
      scratch_(movable_.size()),
      offers_{std::vector<double>(problem.tasks), 0} {
  const auto add = [](Load& sum, const Load& load) { sum = {sum.a + load.a, sum.b + load.b}; };
  for (int i = 0; i < problem.tasks; ++i) {
    for (const Choice& choice : candidates.choices(i)) {
      MachineColumn& column = columns_[choice.machine];
      const Load load = load_of(problem.instance, i, choice.machine);
      const bool own = choice.machine == assignment_[i];
      if (own) add(column.load, load);
      if (candidates.choices(i).size() == 1) {
        add(column.domain.fixed, load);
        continue;
      }
      slots_.push_back({choice.machine, static_cast<int>(column.held.size())});
      column.domain.tasks.push_back(i);
      column.held.push_back(own ? 1 : 0);
      column.a.push_back(static_cast<float>(std::min(load.a * scale_, 2.0) * (own ? -1 : 1)));
      column.b.push_back(static_cast<float>(std::min(load.b * scale_, 2 * problem.units) * (own ? -1 : 1)));
      column.value.push_back(0);
    }
    starts_.push_back(static_cast<int>(slots_.size()));
    show(i);
  }
  for (int k = 0; k < problem.machines; ++k) {
    columns_[k].domain.low = problem.allowed().least(k);
    columns_[k].domain.high = problem.allowed().most(k);
    set_units(k, start.units[k]);
  }
  work_ += kCoveringWork.per_task * static_cast<double>(slots_.size() + assignment_.size());
}

/// Infinite if the machine may not have enough.
double CoverSearch::units_for(int machine, const Load& load, double target) const {
  const MachineDomain& domain = columns_[machine].domain;
  const double units = units_needed(load, target, problem_.divisible);
  return units > domain.high ? kInfinity : std::max(domain.low, units);
}

double CoverSearch::unit_cost(int machine, double units) const {
  if (units == kInfinity) return kInfinity;
  return prices_.unit * units +
         surcharge() * std::max(0.0, units_ - columns_[machine].units + units - problem_.units);
}

void CoverSearch::show(int task) {
  for (const Slot slot : slots(task)) {
    columns_[slot.machine].value[slot.place] =
        static_cast<float>(held(slot) ? -value(task, true) : value(task, false));
  }
  work_ += kCoveringWork.per_slot * static_cast<double>(slots(task).size());
}

void CoverSearch::flip(Slot slot) {
  MachineColumn& column = columns_[slot.machine];
  const int task = column.domain.tasks[slot.place];
  const int sign = held(slot) ? -1 : 1;
  column.load.a += sign * problem_.a(slot.machine)[task];
  column.load.b += sign * problem_.b(slot.machine)[task];
  column.held[slot.place] = sign > 0 ? 1 : 0;
  column.a[slot.place] = -column.a[slot.place];
  column.b[slot.place] = -column.b[slot.place];
  if (covers_[task] == 0) --uncovered_;
  if (covers_[task] == 1) defects_.push_back(task);
  covers_[task] += sign;
  if (covers_[task] == 1) std::erase(defects_, task);
  if (covers_[task] == 0) ++uncovered_;
  show(task);
}

void CoverSearch::set_units(int machine, double units) {
  units_ += units - std::exchange(columns_[machine].units, units);
}

/// A defect, or now and then any task, at one of its machines. Its cheaper ones are likelier, and a task that
/// is covered twice is drawn where it is held.
Slot CoverSearch::draw_slot(std::uint64_t bits) const {
  const bool focused = !defects_.empty() && (bits & 255U) >= kCovering.unfocused;
  const std::vector<int>& tasks = focused ? defects_ : movable_;
  const int task = tasks[pick(bits >> 8U, 24, tasks.size())];
  const std::span<const Slot> own = slots(task);
  std::size_t index = std::min(pick(bits >> 40U, 12, own.size()), pick(bits >> 52U, 12, own.size()));
  while (covers_[task] > 1 && !held(own[index])) index = (index == 0 ? own.size() : index) - 1;
  return own[index];
}

// One or two changes are drawn, and the best one to go with them is found among all of the machine's.
bool CoverSearch::move() {
  const std::uint64_t bits = random_.next();
  const Slot slot = draw_slot(random_.next());
  const int machine = slot.machine;
  MachineColumn& column = columns_[machine];
  const auto second = static_cast<int>(pick(bits >> 8U, 32, column.held.size()));
  std::array<int, 3> places{slot.place, second};
  int count = (bits & 255U) < kCovering.triples && second != slot.place ? 2 : 1;
  work_ += kCoveringWork.move + kCoveringWork.per_change * static_cast<double>(column.held.size());

  Load load = column.load;
  double gain =
      unit_cost(machine, column.units) + kCovering.temperature * penalty_ * allowances()[bits >> 54U];
  const auto change = [&](int place) {
    const int task = column.domain.tasks[place];
    const double sign = column.held[place] != 0 ? -1 : 1;
    load = {load.a + sign * problem_.a(machine)[task], load.b + sign * problem_.b(machine)[task]};
    gain += column.value[place];
  };
  std::array<float, 2> values{};
  for (int j = 0; j < count; ++j) {
    change(places[j]);
    values[j] = std::exchange(column.value[places[j]], -std::numeric_limits<float>::max());
  }
  const kernel::Tariff tariff{static_cast<float>((target_ - load.a) * scale_),
                              static_cast<float>(load.b * scale_),
                              static_cast<float>(column.domain.low),
                              static_cast<float>(column.domain.high),
                              !problem_.divisible,
                              static_cast<float>(prices_.unit),
                              static_cast<float>(problem_.units - units_ + column.units),
                              static_cast<float>(surcharge())};
  const double floor = -std::min(gain, unit_cost(machine, units_for(machine, load, target_)));
  const int last = kernel::best_change(
      {column.a.data(), column.b.data(), column.value.data(), static_cast<int>(column.held.size())}, tariff,
      static_cast<float>(floor), scratch_.data());
  for (int j = 0; j < count; ++j) column.value[places[j]] = values[j];
  if (last >= 0) change(places[count++] = last);

  const double units = units_for(machine, load, target_);
  if (!(gain > unit_cost(machine, units))) return false;
  for (int j = 0; j < count; ++j) flip({machine, places[j]});
  set_units(machine, units);
  return true;
}

/// Takes the machine's best column, if it is better than the present one or it `must`.
bool CoverSearch::price(int machine, bool must) {
  MachineColumn& column = columns_[machine];
  const std::vector<int>& tasks = column.domain.tasks;
  offers_.unit = prices_.unit;
  double earned = -prices_.unit * column.units;
  for (std::size_t j = 0; j < tasks.size(); ++j) {
    offers_.tasks[tasks[j]] = std::max(0.0, value(tasks[j], column.held[j] != 0));
    earned += column.held[j] != 0 ? offers_.tasks[tasks[j]] : 0;
  }
  const double tolerance = kCovering.temperature * penalty_;
  const double known = must ? -kInfinity : earned + tolerance;
  PricingResult best = Pricer(problem_, machine, &column.domain)
                           .price({offers_, target_, known, tolerance, kCovering.pricing_states, true,
                                   kCovering.most_pricing});
  work_ += 2 * best.work + kCoveringWork.per_task * static_cast<double>(tasks.size());
  if (!best.improved) return false;
  std::ranges::sort(best.column.tasks);
  for (int j = 0; j < std::ssize(tasks); ++j) {
    if (std::ranges::binary_search(best.column.tasks, tasks[j]) != held({machine, j})) flip({machine, j});
  }
  set_units(machine, best.column.units);
  return true;
}

void CoverSearch::price_near_defect() {
  price(draw_slot(random_.next()).machine, false);
}

bool CoverSearch::aim(double target, const Deadline& deadline) {
  target_ = target;
  for (int k = 0; k < problem_.machines; ++k) {
    if (deadline.passed()) return false;
    const double units = units_for(k, columns_[k].load, target);
    if (units < kInfinity) {
      set_units(k, units);
    } else if (!price(k, true)) {
      return false;
    }
  }
  return true;
}

bool CoverSearch::beats(double record) {
  if (uncovered_ > 0) return false;
  double units = 0;
  for (int k = 0; k < problem_.machines; ++k) units += units_for(k, columns_[k].load, just_below(record));
  work_ += kCoveringWork.per_slot * problem_.machines;
  return units <= problem_.units;
}

bool CoverSearch::walk(double record) {
  for (int step = 0; step < kCovering.batch; ++step) {
    if (move() && beats(record)) return true;
  }
  return false;
}

void CoverSearch::adapt_prices() {
  for (const int task : defects_) {
    prices_.tasks[task] += (covers_[task] == 0 ? 1 : -1) * kCovering.price_step * penalty_;
    show(task);
  }
  if (problem_.uses_units()) {
    const double overdrawn = std::clamp((units_ - problem_.units) * surcharge() / penalty_, -1.0, 1.0);
    prices_.unit = std::max(0.0, prices_.unit + kCovering.unit_step * surcharge() * overdrawn);
  }
  const double progress = 1 / (kCovering.cycle * problem_.machines);
  const double too_many = std::min(1.0, static_cast<double>(defects_.size()) / kCovering.defects - 1);
  prices_.penalty = std::clamp(prices_.penalty * (1 + kCovering.penalty_step * progress * too_many),
                               kCovering.penalty.low, kCovering.penalty.high);
  phase_ += progress;
  phase_ -= std::floor(phase_);
  const double penalty = prices_.penalty * portable_exp(phase_ * portable_log(kCovering.squeeze));
  if (std::abs(penalty - penalty_) < kCovering.refresh * penalty_) return;
  penalty_ = penalty;
  for (const int task : movable_) show(task);
}

/// Of a task's columns it takes the last.
const std::vector<int>& CoverSearch::assignment() {
  assert(uncovered_ == 0);
  for (const int task : movable_) {
    for (const Slot slot : slots(task)) assignment_[task] = held(slot) ? slot.machine : assignment_[task];
  }
  work_ += kCoveringWork.per_task * static_cast<double>(slots_.size() + assignment_.size());
  return assignment_;
}

}  // namespace

Solution search_covers(const Problem& problem, const Guide& guide, const Solution& start, Aim aim,
                       CoverPrices& prices, Random& random, Budget& budget) {
  if (prices.tasks.empty()) {
    prices = {guide.least_costs, prices_of(problem, guide).unit, kCovering.first_penalty * guide.temperature};
  }
  const double mean = std::accumulate(prices.tasks.begin(), prices.tasks.end(), 0.0) / problem.tasks;
  if (!(mean > 0)) return {};
  for (double& price : prices.tasks) price /= mean;
  prices.unit /= mean;
  prices.penalty = std::clamp(prices.penalty / mean, kCovering.penalty.low, kCovering.penalty.high);

  const double reach =
      random.log_uniform(kCovering.reach) *
      std::max(kCovering.first_penalty * guide.temperature, prices.penalty * guide.value / problem.tasks);
  const Candidates candidates(problem, guide, reach, kCovering.most_choices, random.next(), budget,
                              start.assignment);
  CoverSearch cover(problem, candidates, start, prices, random);
  // On a lattice the target lies between two steps, where rounding cannot decide what fits.
  const double margin = problem.uses_units() ? 0 : problem.quantum() / 2;
  Solution best;
  Work pricing = 0;
  for (bool aimed = cover.movable() && cover.aim(aim.target(problem) + margin, budget.deadline());
       aimed && !budget.exhausted() && just_below(aim.record) >= aim.floor;) {
    if (cover.walk(aim.record)) {
      keep_better(best, with_best_split(problem, cover.assignment()));
      aim.record = std::min(just_below(aim.record), best.makespan);
      aimed = cover.aim(aim.target(problem) + margin, budget.deadline());
    }
    cover.adapt_prices();
    Work work = cover.take_work();
    if ((pricing -= kCovering.pricing * work) < 0) {
      cover.price_near_defect();
      const Work priced = cover.take_work();
      pricing += priced;
      work += priced;
    }
    budget.spend(work);
  }
  budget.spend(cover.take_work());
  return best;
}

}  // namespace evenspan
