#include "solver/knapsack/knapsack.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <span>

#include "base/numeric/kernels.hpp"
#include "problem/model/loads.hpp"
#include "solver/knapsack/counting.hpp"

namespace evenspan {
namespace {

struct KnapsackTuning {
  std::size_t most_items = 2048;   ///< Near the break item; of more, only the nearest are kept.
  int sampled = 2048;              ///< Items, for a first guess at the break ratio.
  double most_entries = 1e7;       ///< A loss table has at most so many.
  double entries_per_state = 300;  ///< It also has at most so many for each state that the goal allows.
  double first_states = 30;        ///< A table takes over from the list of states past so many.
  double states_per_step = 0.1;    ///< That limit grows by this for each step of an item's mean weight.
  int counted_items = 256;         ///< With fewer items, more states do better than counting.
  double counted_doubt = 1e-5;     ///< Counting does not pay below this relative doubt.
};
constexpr KnapsackTuning kKnapsack;

/// Whether the items fit and are worth the profit, but for rounding.
[[maybe_unused]] bool is_packing(const Knapsack& knapsack, const std::vector<int>& chosen, double profit) {
  constexpr double kRounding = 1e-9;
  double weights = 0;
  double profits = 0;
  for (const int item : chosen) {
    weights += knapsack.weight[item];
    profits += knapsack.profit[item];
  }
  return weights <= knapsack.capacity * (1 + kRounding) &&
         std::abs(profits - profit) <= kRounding * (1 + profits);
}

}  // namespace

/// The best packing so far, and the ratios at which the items not yet branched on can be traded.
struct KnapsackSolver::Frontier {
  double capacity;
  double tolerance;
  double best;
  int best_trail;
  bool found;
  double adding = 0;
  double removing = 0;

  void consider(double profit) {
    found |= profit > best;
    best = std::max(best, profit);
  }
  double bound(const State& state) const {
    const double room = capacity - state.weight;
    return state.profit + room * (room >= 0 ? adding : removing);
  }
};

double KnapsackSolver::guess_break_ratio(const Knapsack& knapsack) {
  const int stride = knapsack.count / kKnapsack.sampled;
  std::vector<double> weights(kKnapsack.sampled);
  std::vector<double> ratios(kKnapsack.sampled);
  for (int j = 0, i = 0; j < kKnapsack.sampled; ++j, i += stride) {
    weights[j] = knapsack.weight[i];
    ratios[j] = knapsack.ratio[i];
  }
  const double sampled = 1.0 * kKnapsack.sampled / knapsack.count;
  return break_near({nullptr, weights.data(), ratios.data(), kKnapsack.sampled, sampled * knapsack.capacity},
                    0);
}

double KnapsackSolver::break_ratio(const Knapsack& knapsack, double hint) {
  return break_near(knapsack,
                    hint == 0 && knapsack.count > 4 * kKnapsack.sampled ? guess_break_ratio(knapsack) : hint);
}

double KnapsackSolver::break_near(const Knapsack& knapsack, double hint) {
  if (std::ssize(items_) <= knapsack.count) items_.resize(knapsack.count + 1);
  // Only the items in a band round the hint need ordering. The band widens until it holds the break item.
  int end = 0;
  double room = 0;
  for (double spread = knapsack.count > 1000 ? 0.004 : 0.12;; spread *= 6) {
    const double low = spread < 1 ? hint * (1 - spread) : 0;
    const double high = spread < 1 && hint > 0 ? hint * (1 + spread) : kInfinity;
    const Band band = kernel::band(knapsack.ratio, knapsack.weight, knapsack.count, low, high);
    work_ += 20 + 0.4 * knapsack.count;
    room = knapsack.capacity - band.above_high;
    const bool all_fit = band.above_low <= knapsack.capacity;
    if (room < 0 || (all_fit && low > 0)) continue;
    if (all_fit) return 0;
    for (int i = 0; i < knapsack.count; ++i) {
      items_[end].index = i;
      end += static_cast<int>(knapsack.ratio[i] > low) & static_cast<int>(knapsack.ratio[i] <= high);
    }
    break;
  }
  for (Item& item : std::span(items_).first(end))
    item = {knapsack.ratio[item.index], knapsack.weight[item.index], item.index};
  work_ += 1.0 * knapsack.count + 15 * end;
  double pivot = hint;
  for (int first = 0; first < end; pivot = first < end ? items_[(first + end) / 2].ratio : pivot) {
    int middle = first;
    double above = 0;
    double equal = 0;
    for (int j = first; j < end; ++j) {
      const Item item = items_[j];
      const bool higher = item.ratio > pivot;
      above += higher ? item.weight : 0;
      equal += item.ratio == pivot ? item.weight : 0;
      items_[j] = items_[middle];
      items_[middle] = item;
      middle += higher ? 1 : 0;
    }
    if (above > room) {
      end = middle;
    } else if (above + equal > room) {
      break;
    } else {
      room -= above + equal;
      first = middle;
      const auto lower_end =
          std::remove_if(&items_[first], &items_[end], [&](const Item& item) { return item.ratio == pivot; });
      end = static_cast<int>(lower_end - items_.data());
    }
  }
  return pivot;
}

// Merges the states with their copies that add (sign 1) or remove (sign -1) the item, by rising weight.
void KnapsackSolver::branch(const Knapsack& knapsack, const Item& item, double sign, Frontier& frontier) {
  const double weight = sign * item.weight;
  const double profit = sign * knapsack.profit[item.index];
  const std::size_t count = states_.size();
  states_.push_back({kInfinity, 0, -1});
  merged_.clear();
  double highest = -kInfinity;
  for (std::size_t kept = 0, changed = 0; kept < count || changed < count;) {
    const State copy{states_[changed].weight + weight, states_[changed].profit + profit,
                     states_[changed].trail};
    const bool change = copy.weight < states_[kept].weight ||
                        (copy.weight == states_[kept].weight && copy.profit > states_[kept].profit);
    State state = change ? copy : states_[kept];
    ++(change ? changed : kept);
    if (state.profit <= highest) continue;
    highest = state.profit;
    const bool record = state.weight <= frontier.capacity && state.profit > frontier.best;
    if (record) frontier.best = state.profit;
    const bool alive = frontier.bound(state) > frontier.best + frontier.tolerance;
    if (change && (record || alive)) {
      steps_.push_back({item.index, state.trail});
      state.trail = static_cast<int>(steps_.size()) - 1;
    }
    if (record) {
      frontier.best_trail = state.trail;
      frontier.found = true;
    }
    if (alive) merged_.push_back(state);
  }
  states_.swap(merged_);
  work_ += 25 + 22.0 * static_cast<double>(count);
}

// Returns a bound on the packings that it had to leave unexplored.
double KnapsackSolver::search(const Knapsack& knapsack, double most_states, double ratio, int split,
                              Frontier& frontier) {
  const double relaxed = states_[0].profit + ratio * (knapsack.capacity - states_[0].weight);
  const auto count = static_cast<int>(items_.size());
  int added = split;
  int removed = split - 1;
  const auto loss = [&](int j) {
    return std::abs(knapsack.profit[items_[j].index] - ratio * items_[j].weight);
  };
  std::size_t seen = 0;
  for (bool add = true; !states_.empty() && (added < count || removed >= 0); add = !add) {
    if (static_cast<double>(seen) > most_states) {
      double upper = -kInfinity;
      for (const State& state : states_) upper = std::max(upper, frontier.bound(state));
      return upper;
    }
    if (add ? added == count : removed < 0) continue;
    const int j = add ? added++ : removed--;
    const double slack = relaxed - frontier.best - frontier.tolerance;
    while (added < count && loss(added) >= slack) ++added;
    while (removed >= 0 && loss(removed) >= slack) --removed;
    frontier.adding = added < count ? items_[added].ratio : 0;
    frontier.removing = removed >= 0 ? items_[removed].ratio : kInfinity;
    seen += states_.size();
    branch(knapsack, items_[j], add ? 1 : -1, frontier);
  }
  return -kInfinity;
}

Packing KnapsackSolver::pack(const Knapsack& knapsack, const PackingGoal& goal, std::vector<int>& chosen) {
  Packing packing = pack_by_core(knapsack, goal, chosen);
  if (knapsack.count >= kKnapsack.counted_items &&
      packing.upper > (packing.profit + goal.tolerance) * (1 + kKnapsack.counted_doubt)) {
    const Work work = improve_by_counting(knapsack, goal, *this, packing, chosen);
    work_ += work;
  }
  assert(packing.upper >= packing.profit);
  assert(packing.profit <= goal.floor || is_packing(knapsack, chosen, packing.profit));
  return packing;
}

Packing KnapsackSolver::pack_by_core(const Knapsack& knapsack, const PackingGoal& goal,
                                     std::vector<int>& chosen) {
  const double ratio = break_ratio(knapsack, goal.hint);
  State greedy{0, 0, -1};
  for (int i = 0; i < knapsack.count; ++i) {
    greedy.weight += knapsack.ratio[i] > ratio ? knapsack.weight[i] : 0;
    greedy.profit += knapsack.ratio[i] > ratio ? knapsack.profit[i] : 0;
  }
  work_ += 60 + 4 * knapsack.count;
  const bool good = greedy.profit > goal.floor && greedy.weight <= knapsack.capacity;
  Frontier frontier{knapsack.capacity, goal.tolerance, good ? greedy.profit : goal.floor, -1, good};
  const double slack =
      greedy.profit + ratio * (knapsack.capacity - greedy.weight) - frontier.best - goal.tolerance;
  if (slack <= 0 && !good) return {goal.floor, goal.floor + goal.tolerance};

  // Changing an item costs its distance from the break ratio, so only near ones can change.
  items_.clear();
  settled_.clear();
  double room = knapsack.capacity;
  for (int i = 0; i < knapsack.count; ++i) {
    if (knapsack.ratio[i] > 0 && std::abs(knapsack.profit[i] - ratio * knapsack.weight[i]) < slack) {
      items_.push_back({knapsack.ratio[i], knapsack.weight[i], i});
    } else if (knapsack.ratio[i] > ratio) {
      settled_.push_back(i);
      room -= knapsack.weight[i];
    }
  }
  const double relaxed = greedy.profit + ratio * (knapsack.capacity - greedy.weight);
  const bool narrowed = items_.size() > kKnapsack.most_items;
  if (narrowed) narrow(knapsack, ratio, greedy, room);
  std::sort(items_.begin(), items_.end());
  work_ += 40.0 * static_cast<double>(items_.size());
  if (narrowed && greedy.weight <= knapsack.capacity) frontier.consider(greedy.profit);
  int split = 0;
  for (; split < std::ssize(items_) && items_[split].ratio >= ratio; ++split) {
    const Item& item = items_[split];
    if (item.ratio > ratio) continue;
    if (greedy.weight + item.weight > knapsack.capacity) break;
    greedy = {greedy.weight + item.weight, greedy.profit + knapsack.profit[item.index], -1};
    frontier.consider(greedy.profit);
  }
  states_.assign(1, greedy);
  steps_.clear();
  // With equal profits, the lightest items are the best, and the greedy packing has them.
  const bool uniform = ratio > 0 && greedy.weight <= knapsack.capacity &&
                       std::all_of(items_.begin(), items_.end(), [&](const Item& item) {
                         return knapsack.profit[item.index] == knapsack.profit[items_[0].index];
                       });
  double weights = 0;
  for (const Item& item : items_) weights += item.weight;
  const double most_entries =
      std::min(kKnapsack.most_entries, kKnapsack.entries_per_state * goal.most_states);
  const bool table_fits = goal.quantum > 0 && weights <= most_entries * goal.quantum && room >= 0;
  const double most_states = table_fits ? kKnapsack.first_states + kKnapsack.states_per_step * weights /
                                                                       goal.quantum /
                                                                       static_cast<double>(items_.size() + 1)
                                        : goal.most_states;
  const double unexplored = uniform ? -kInfinity : search(knapsack, most_states, ratio, split, frontier);
  Packing packing{frontier.best, std::max(frontier.best + goal.tolerance, unexplored)};
  if (frontier.found) trace(split, frontier.best_trail, chosen);
  if (table_fits && unexplored > frontier.best + goal.tolerance)
    improve_by_table(knapsack, goal, {greedy, ratio, split, most_entries}, packing, chosen);
  if (narrowed) packing.upper = std::max(packing.upper, relaxed);
  return packing;
}

// Keeps the items next to the break item. With so many near it, the fractional bound is all but exact.
void KnapsackSolver::narrow(const Knapsack& knapsack, double ratio, State& greedy, double& room) {
  std::size_t split = 0;
  double left = knapsack.capacity - greedy.weight;
  for (const Item& item : items_) {
    if (item.ratio == ratio) left -= item.weight;
    split += item.ratio > ratio || (item.ratio == ratio && left >= 0) ? 1 : 0;
  }
  work_ += 25.0 * static_cast<double>(items_.size());
  const auto first =
      items_.begin() + static_cast<std::ptrdiff_t>(split - std::min(split, kKnapsack.most_items / 8));
  const auto end =
      items_.begin() + static_cast<std::ptrdiff_t>(std::min(items_.size(), split + kKnapsack.most_items / 8));
  std::nth_element(items_.begin(), first, items_.end());
  std::nth_element(first, end, items_.end());
  for (const Item& item : std::span(items_.begin(), first)) {
    settled_.push_back(item.index);
    room -= item.weight;
    if (item.ratio == ratio)
      greedy = {greedy.weight + item.weight, greedy.profit + knapsack.profit[item.index], -1};
  }
  items_.erase(end, items_.end());
  items_.erase(items_.begin(), first);
}

void KnapsackSolver::toggle(int item, std::vector<int>& chosen) const {
  const auto place = std::find(chosen.begin() + std::ssize(settled_), chosen.end(), item);
  if (place == chosen.end()) {
    chosen.push_back(item);
  } else {
    chosen.erase(place);
  }
}

void KnapsackSolver::trace(int split, int trail, std::vector<int>& chosen) const {
  chosen = settled_;
  for (int j = 0; j < split; ++j) chosen.push_back(items_[j].index);
  for (int step = trail; step >= 0; step = steps_[step].before) toggle(steps_[step].item, chosen);
}

void KnapsackSolver::improve_by_table(const Knapsack& knapsack, const PackingGoal& goal,
                                      const TableStart& start, Packing& packing, std::vector<int>& chosen) {
  const double room = knapsack.capacity - start.greedy.weight;
  const double relaxed = start.greedy.profit + start.ratio * room;
  const double slack = relaxed - packing.profit - goal.tolerance;
  if (!(slack > 0)) return;
  changes_.clear();
  for (int j = 0; j < std::ssize(items_); ++j) {
    const Item& item = items_[j];
    const double loss = std::abs(knapsack.profit[item.index] - start.ratio * item.weight);
    const auto weight = static_cast<int>(item.weight / goal.quantum);
    if (loss < slack) changes_.push_back({loss, j < start.split ? -weight : weight, item.index});
  }
  const double least_loss =
      table_.solve(changes_, {static_cast<int>(room / goal.quantum), start.ratio * goal.quantum, slack,
                              goal.tolerance, start.most_entries});
  work_ += table_.work() + 20.0 * static_cast<double>(changes_.size());
  if (table_.found()) {
    trace(start.split, -1, packed_);
    for (const int item : table_.changed_items(changes_)) toggle(item, packed_);
    double profit = 0;
    for (const int item : packed_) profit += knapsack.profit[item];
    if (profit > packing.profit) {
      packing.profit = profit;
      chosen = packed_;
    }
  }
  packing.upper = std::max(packing.profit, std::min(packing.upper, relaxed - least_loss));
}

}  // namespace evenspan
