#include "bound/pricer.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "bound/shortlist.hpp"
#include "model/parallel.hpp"

namespace evenspan {
namespace {

constexpr std::size_t kMostKeptCells = 40;
constexpr int kMostRefinements = 400;
constexpr int kLeastShortlisted = 2000;
constexpr int kMostKnapsacksInCell = 24;
// A cell is walked, not split, once its units cost this little. The dual keeps a task's mean price at 1.
constexpr double kLeafCost = 0.1;

}  // namespace

struct Pricer::Scratch {
  std::vector<double> prices;
  std::vector<double> weights;
  std::vector<double> ratios;
  std::vector<int> chosen;
  KnapsackSolver solver;
  Shortlist shortlist;
  Work work = 0;

  Work take_work() { return std::exchange(work, 0) + solver.take_work(); }
};

Pricer::Scratch& Pricer::scratch() const {
  thread_local Scratch space;
  space.weights.resize(std::max<std::size_t>(space.weights.size(), items_.count));
  space.ratios.resize(space.weights.size());
  space.prices.resize(space.weights.size());
  return space;
}

Pricer::Pricer(const Problem& problem, int machine, const MachineDomain* domain, Packs packs)
    : problem_(&problem),
      domain_(domain),
      packs_(packs),
      real_units_(problem.divisible || packs == Packs::fractional),
      low_(real_units_ ? 0 : 1),
      high_(real_units_ ? problem.units : problem.max_units()),
      items_{nullptr, problem.a(machine), problem.b(machine), problem.tasks} {
  if (domain == nullptr) return;
  fixed_ = domain->fixed;
  low_ = domain->low;
  high_ = domain->high;
  times_.reserve(2 * domain->tasks.size());
  for (const int task : domain->tasks) times_.push_back(items_.a[task]);
  for (const int task : domain->tasks) times_.push_back(items_.b[task]);
  items_.count = static_cast<int>(domain->tasks.size());
}

void Pricer::pose(const Prices& prices, Scratch& space) {
  space.shortlist.clear();
  shortlist_ = &space.shortlist;
  unit_price_ = prices.unit;
  items_.price = prices.tasks.data();
  if (domain_ == nullptr) return;
  for (int j = 0; j < items_.count; ++j) space.prices[j] = prices.tasks[domain_->tasks[j]];
  items_ = {space.prices.data(), times_.data(), times_.data() + items_.count, items_.count};
}

// Times the multiplier λ(u) = Λ u / (u + shape), each task's time and the capacity are linear in
// w = 1 / (u + shape). So the knapsack's bound is convex in w and lies below its chord c - s w, and
// c - s w - μ u peaks where u + shape = √(s / μ).
void Pricer::bound(Cell& cell, Scratch& space) const {
  const double low = std::max(cell.low, least_units_);
  const double high = std::max(cell.high, 1e-100);
  if (cell.high < low) {
    cell.upper = cell.relaxed = -kInfinity;
    return;
  }
  const bool chord = has_chord(low, high);
  const std::array<double, 2> inverse = {1 / high, chord ? 1 / low : 1 / high};
  const std::array<double, 2> rates = {cell.multiplier * taper(high),
                                       cell.multiplier * taper(chord ? low : high)};
  std::array<double, 2> gains{};
  const bool covered = shortlist_->covers(rates[0], high) && shortlist_->covers(rates[1], chord ? low : high);
  const Items items = covered ? shortlist_->items() : items_;
  kernels().gains(items, rates.data(), inverse.data(), packs_ == Packs::whole ? room(high) : kInfinity,
                  gains.data());
  space.work += 50 + 0.7 * items.count;
  const double at_high = gains[0] + rates[0] * room(high);
  const double at_low = chord ? gains[1] + rates[1] * room(low) : at_high;
  double best = at_low - unit_price_ * low;
  if (at_high > at_low) {
    const double steepness = (at_high - at_low) * (low + shape_) * (high + shape_) / (high - low);
    const double peak = std::clamp(std::sqrt(steepness / unit_price_) - shape_, low, high);
    best = at_high - (at_high - at_low) * (high - peak) / (high - low) * (low + shape_) / (peak + shape_) -
           unit_price_ * peak;
  }
  cell.upper = cell.relaxed =
      best + problem_->rounding() * (std::abs(at_high) + std::abs(at_low) + unit_price_ * high);
}

bool Pricer::has_chord(double low, double high) const {
  return low > 0 && unit_price_ > 0 && high - low > 1e-6 * high;
}

// The bound is valid for any shape, and tight over wide cells when it is b / a for the tasks that are packed.
void Pricer::fit_shape(Scratch& space) {
  const double units =
      std::max({least_units_, std::min(high_, problem_->units / problem_->machines), 1e-100});
  const double multiplier = break_ratio(items_, units, 0, space);
  Load packed;
  for (int j = 0; j < items_.count; ++j) {
    if (space.ratios[j] >= multiplier && space.ratios[j] > 0)
      packed = {packed.a + items_.a[j], packed.b + items_.b[j]};
  }
  shape_ = packed.b > 0 ? std::min(packed.b / std::max(packed.a, 1e-200), 100 * units) : 0;
  cells_.assign(1, {low_, high_, multiplier / taper(units)});
}

// Joins the neighbours that promised least under the last prices. Any multiplier bounds the joint cell.
void Pricer::join_cells() {
  std::ranges::sort(cells_, {}, &Cell::low);
  while (cells_.size() > kMostKeptCells) {
    const auto promise = [&](std::size_t j) { return std::max(cells_[j].upper, cells_[j + 1].upper); };
    std::size_t least = 0;
    for (std::size_t j = 1; j + 1 < cells_.size(); ++j) least = promise(j) < promise(least) ? j : least;
    cells_[least].high = std::max(cells_[least].high, cells_[least + 1].high);
    cells_[least].upper = kInfinity;  // So that no cell grows much wider at once.
    cells_.erase(cells_.begin() + static_cast<std::ptrdiff_t>(least) + 1);
  }
}

double Pricer::break_ratio(const Items& items, double units, double hint, Scratch& space) const {
  const double capacity = std::max(0.0, room(units));
  kernels().ratios(items, 1, 1 / units, packs_ == Packs::whole ? capacity : kInfinity, space.weights.data(),
                   space.ratios.data());
  space.work += 40 + 1.2 * items.count;
  return space.solver.break_ratio(
      {items.price, space.weights.data(), space.ratios.data(), items.count, capacity}, hint);
}

double Pricer::fit_multiplier(double units, double hint, Scratch& space) const {
  if (shortlist_->ready()) {
    const double ratio = break_ratio(shortlist_->items(), units, hint, space);
    if (shortlist_->covers(ratio, units)) return ratio;
  }
  return break_ratio(items_, units, hint, space);
}

void Pricer::refresh(Cell& cell, Answer& answer, Scratch& space) const {
  const double low = std::max(cell.low, least_units_);
  const double middle = std::max(low > 0 && unit_price_ > 0 ? std::sqrt(low * cell.high) : cell.high, 1e-100);
  const Cell before = cell;
  const double multiplier = fit_multiplier(middle, cell.multiplier * taper(middle), space);
  cell.multiplier = multiplier / taper(middle);
  if (packs_ == Packs::fractional) {
    Cell point{middle, middle, cell.multiplier};
    bound(point, space);
    if (point.upper > answer.earned) {
      answer.earned = point.upper;
      answer.multiplier = multiplier;
      answer.improved = true;
      answer.column.units = middle;
    }
  }
  bound(cell, space);
  if (before.upper < cell.upper) cell = before;
  cell.fresh = true;
}

bool Pricer::is_leaf(const Cell& cell, double tolerance) const {
  if (unit_price_ * (cell.high - cell.low) <= tolerance) return true;
  return packs_ == Packs::whole && unit_price_ * (cell.high - cell.low) <= kLeafCost;
}

Pricer::Cell Pricer::split(Cell& cell) const {
  const double middle = cell.low > 0 ? std::sqrt(cell.low * cell.high) : cell.high / 4;
  cell.fresh = false;
  Cell upper = cell;
  cell.high = real_units_ ? middle : std::clamp(std::floor(middle), cell.low, upper.high - 1);
  upper.low = real_units_ ? middle : cell.high + 1;
  return upper;
}

void Pricer::adopt(const std::vector<int>& chosen, double profit, double most_units, Answer& answer) const {
  Load load = fixed_;
  for (const int j : chosen) load = {load.a + items_.a[j], load.b + items_.b[j]};
  const double units = std::max(low_, std::min(most_units, units_needed(*problem_, load, target_)));
  if (profit - unit_price_ * units <= answer.earned) return;
  answer.earned = profit - unit_price_ * units;
  answer.improved = true;
  answer.column.units = units;
  answer.column.tasks = chosen;
  if (domain_ == nullptr) return;
  for (int& task : answer.column.tasks) task = domain_->tasks[task];
}

// Walks down from the cell's top. K rises with u, so a knapsack at u also bounds all units below it, and
// the walk skips those that cost too much for that to matter.
void Pricer::settle(Cell& cell, const Question& question, Answer& answer, Scratch& space) const {
  const double low = std::max(cell.low, least_units_);
  const double quantum = problem_->divisible && problem_->uses_units() ? 0 : problem_->quantum();
  double upper = -kInfinity;
  double units = std::max(cell.high, 1e-100);
  for (int step = 1; units >= low; ++step) {
    // Weights a u + b are exact on whole numbers, where a + b / u are not.
    const double scale = problem_->uses_units() ? units : 1;
    double capacity = std::max(0.0, (target_ - fixed_.a) * scale - fixed_.b);
    const bool exact = quantum > 0 && target_ * scale < 0x1p48;
    if (exact) capacity = std::floor(capacity / quantum) * quantum;
    kernels().ratios(items_, scale, 1, capacity, space.weights.data(), space.ratios.data());
    space.work += 100 + 1.2 * items_.count;
    const PackingGoal goal{answer.earned + unit_price_ * low, question.tolerance,
                           cell.multiplier * taper(units) / scale, exact ? quantum : 0, question.most_states};
    const Packing packing =
        space.solver.pack({items_.price, space.weights.data(), space.ratios.data(), items_.count, capacity},
                          goal, space.chosen);
    if (packing.profit > goal.floor) adopt(space.chosen, packing.profit, units, answer);
    double next = -1;
    if (packing.profit > goal.floor && unit_price_ > 0 && step < kMostKnapsacksInCell) {
      next = (packing.profit - answer.earned - question.tolerance) / unit_price_;
      next = real_units_ ? std::min(next, units * (1 - 1e-9)) : std::min(std::floor(next), units - 1);
    }
    if (next <= 0) next = -1;
    const double least_covered = std::max(low, real_units_ ? next : next + 1);
    upper = std::max(
        upper, packing.upper - unit_price_ * least_covered + problem_->rounding() * std::abs(packing.upper));
    units = next;
  }
  cell.upper = std::min(cell.upper, upper);
}

void Pricer::fractional_column(double multiplier, Column& column, Scratch& space) const {
  const bool covered = shortlist_->covers(multiplier, column.units);
  const Items items = covered ? shortlist_->items() : items_;
  kernels().ratios(items, 1, 1 / column.units, kInfinity, space.weights.data(), space.ratios.data());
  space.work += 4 * items.count;
  double left = room(column.units);
  space.chosen.clear();
  for (int i = 0; i < items.count; ++i) {
    if (space.ratios[i] > multiplier) {
      column.tasks.push_back(i);
      left -= space.weights[i];
    } else if (space.ratios[i] == multiplier && multiplier > 0) {
      space.chosen.push_back(i);
    }
  }
  for (const int i : space.chosen) {
    if (left <= 0) break;
    column.tasks.push_back(i);
    column.last_share = std::min(1.0, left / space.weights[i]);
    left -= space.weights[i];
  }
  if (!covered) return;
  for (int& task : column.tasks) task = shortlist_->places()[task];
}

bool Pricer::is_open(const Cell& cell, const Question& question, const Answer& answer) const {
  if (cell.upper <= answer.earned + question.tolerance) return false;
  return !cell.fresh || !is_leaf(cell, question.tolerance) || (packs_ == Packs::whole && !cell.settled);
}

// Takes an open cell one step further. If that splits it, returns the upper part.
std::optional<Pricer::Cell> Pricer::refine(Cell& cell, const Question& question, Answer& answer,
                                           Scratch& space) const {
  if (!cell.fresh) {
    refresh(cell, answer, space);
  } else if (!is_leaf(cell, question.tolerance)) {
    Cell upper = split(cell);
    bound(cell, space);
    bound(upper, space);
    return upper;
  } else {
    settle(cell, question, answer, space);
    cell.settled = true;
  }
  return std::nullopt;
}

void Pricer::refine_in_turn(const Question& question, Answer& answer, Scratch& space) {
  for (Cell& cell : cells_) bound(cell, space);
  for (int step = 0; step < kMostRefinements; ++step) {
    Cell& cell = *std::ranges::max_element(cells_, {}, &Cell::upper);
    if (!is_open(cell, question, answer)) break;
    if (const auto upper = refine(cell, question, answer, space)) cells_.push_back(*upper);
  }
}

// An answer for many machines may use as many cores, so it refines up to that many cells at once. Cells far
// below the highest wait: their steps would be wasted. Some still are, so a batched answer gets twice as
// many.
Work Pricer::refine_in_batches(const Question& question, Answer& answer) {
  Work work = 0;
  const auto on_first = [&](std::size_t count, const auto& body) {
    std::vector<Work> spent(count);
    parallel_for(count, 0.7 * items_.count, [&](std::size_t j) {
      Scratch& space = scratch();
      body(j, space);
      spent[j] = space.take_work();
    });
    work = std::accumulate(spent.begin(), spent.end(), work);
  };
  on_first(cells_.size(), [&](std::size_t j, Scratch& space) { bound(cells_[j], space); });
  for (int left = 2 * kMostRefinements; left > 0 && !question.deadline.passed();) {
    std::ranges::stable_sort(cells_, std::greater(), &Cell::upper);
    const double halfway = 0.5 * (cells_[0].upper + answer.earned);
    const auto waits = [&](const Cell& cell) {
      return cell.upper < halfway || !is_open(cell, question, answer);
    };
    const int ready = static_cast<int>(std::ranges::find_if(cells_, waits) - cells_.begin());
    const int count = std::min({ready, question.machines, left});
    if (count == 0) break;
    left -= count;
    std::vector<Answer> answers(count, answer);
    std::vector<std::optional<Cell>> parts(count);
    on_first(count, [&](std::size_t j, Scratch& space) {
      parts[j] = refine(cells_[j], question, answers[j], space);
    });
    answer = *std::ranges::max_element(answers, {}, &Answer::earned);
    for (const std::optional<Cell>& part : parts) {
      if (part) cells_.push_back(*part);
    }
  }
  return work;
}

Answer Pricer::answer(const Question& question) {
  Scratch& space = scratch();
  pose(question.prices, space);
  target_ = question.target * (1 + problem_->rounding());
  least_units_ = domain_ != nullptr ? std::max(low_, units_needed(*problem_, fixed_, target_)) : low_;
  Answer answer;
  answer.earned = question.known;
  if (least_units_ > high_) return {-kInfinity, -kInfinity, 0, false, {}, 0};
  if (cells_.empty() && (!problem_->uses_units() || low_ == high_)) cells_.push_back({low_, high_, 0});
  if (packs_ == Packs::fractional && cells_.size() > kMostKeptCells) join_cells();
  if (cells_.empty() || cells_.size() > kMostKeptCells) fit_shape(space);
  if (shortlists_ && shape_ > 0 && items_.count >= kLeastShortlisted) {
    shortlists_ = space.shortlist.make(items_, shape_, std::max(0.0, target_ - fixed_.a), space.solver);
    space.work += 2e4 + 5.0 * items_.count;
  }
  for (Cell& cell : cells_) cell.fresh = cell.settled = false;
  Work work = 150;
  if (packs_ == Packs::fractional && question.machines > 1 && items_.count >= kLeastShortlisted) {
    work += space.take_work();
    work += refine_in_batches(question, answer);
  } else {
    refine_in_turn(question, answer, space);
  }
  if (packs_ == Packs::fractional && answer.improved)
    fractional_column(answer.multiplier, answer.column, space);
  const Cell& highest = *std::ranges::max_element(cells_, {}, &Cell::upper);
  answer.upper = highest.upper;
  answer.multiplier = highest.multiplier * taper(std::max(0.5 * (highest.low + highest.high), 1e-100));
  answer.work = work + space.take_work();
  return answer;
}

Losses Pricer::losses(const Prices& prices, double upper, double allowance) {
  pose(prices, scratch());
  Losses losses{std::vector<double>(items_.count, kInfinity), std::vector<double>(items_.count, kInfinity),
                kInfinity, 0};
  for (const Cell& cell : cells_) {
    if (upper - cell.upper > allowance) continue;
    const double low = std::max(cell.low, least_units_);
    losses.low = std::min(losses.low, low);
    losses.high = std::max(losses.high, cell.high);
    const double least = std::max(0.0, upper - cell.upper);
    const double relaxed = upper - cell.relaxed;
    const double high = std::max(cell.high, 1e-100);
    const double other = has_chord(low, high) ? low : high;
    const double capacity = room(high);
    for (int j = 0; j < items_.count; ++j) {
      // A task's priced time is linear in w, so the cell's ends hold its extremes.
      const Load task{items_.a[j], items_.b[j]};
      const double shortest = task.time(high);
      const auto [cheapest, dearest] = std::minmax({shortest * taper(high), task.time(other) * taper(other)});
      const bool fits = shortest <= capacity;
      const double taking =
          relaxed + std::max(0.0, cell.multiplier * cheapest * (1 - 1e-12) - items_.price[j]);
      const double gain =
          shortest * (1 + 1e-15) <= capacity ? items_.price[j] - cell.multiplier * dearest * (1 + 1e-12) : 0;
      if (fits) losses.taking[j] = std::min(losses.taking[j], std::max(least, taking));
      losses.leaving[j] = std::min(losses.leaving[j], std::max(least, relaxed + std::max(0.0, gain)));
    }
  }
  return losses;
}

}  // namespace evenspan
