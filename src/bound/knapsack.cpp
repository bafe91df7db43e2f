#include "bound/knapsack.hpp"

#include <algorithm>
#include <cmath>

#include "model/loads.hpp"

namespace evenspan {

/// The best packing so far, and the ratios at which the items not yet branched on can be traded.
struct KnapsackSolver::Frontier {
  double capacity;
  double tolerance;
  double best;
  int best_trail;
  bool found;
  double adding = 0;
  double removing = 0;

  double bound(const State& state) const {
    const double room = capacity - state.weight;
    return state.profit + room * (room >= 0 ? adding : removing);
  }
};

double KnapsackSolver::break_ratio(const Knapsack& knapsack, double hint) {
  if (std::ssize(items_) <= knapsack.count) items_.resize(knapsack.count + 1);
  int end = 0;
  for (const double cutoff : {0.85 * hint, 0.5 * hint, 0.0}) {
    end = 0;
    for (int i = 0; i < knapsack.count; ++i) {
      items_[end].index = i;
      end += knapsack.ratio[i] > cutoff ? 1 : 0;
    }
    double total = 0;
    for (int j = 0; j < end; ++j) {
      const int i = items_[j].index;
      items_[j] = {knapsack.ratio[i], knapsack.weight[i], i};
      total += knapsack.weight[i];
    }
    work_ += 20 + 1.2 * knapsack.count + 15 * end;
    if (total > knapsack.capacity) break;
    if (cutoff == 0) return 0;
  }
  double room = knapsack.capacity;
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
      const auto lower_end = std::remove_if(&items_[first], &items_[end], [&](const Item& item) { return item.ratio == pivot; });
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
    const State copy{states_[changed].weight + weight, states_[changed].profit + profit, states_[changed].trail};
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
double KnapsackSolver::search(const Knapsack& knapsack, const PackingGoal& goal, double ratio, int split,
                              Frontier& frontier) {
  const double relaxed = states_[0].profit + ratio * (knapsack.capacity - states_[0].weight);
  const auto count = static_cast<int>(items_.size());
  int added = split;
  int removed = split - 1;
  const auto loss = [&](int j) { return std::abs(knapsack.profit[items_[j].index] - ratio * items_[j].weight); };
  std::size_t seen = 0;
  for (bool add = true; !states_.empty() && (added < count || removed >= 0); add = !add) {
    if (seen > static_cast<std::size_t>(goal.most_states)) {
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
  const double ratio = break_ratio(knapsack, goal.hint);
  State greedy{0, 0, -1};
  for (int i = 0; i < knapsack.count; ++i) {
    greedy.weight += knapsack.ratio[i] > ratio ? knapsack.weight[i] : 0;
    greedy.profit += knapsack.ratio[i] > ratio ? knapsack.profit[i] : 0;
  }
  work_ += 60 + 4 * knapsack.count;
  const bool good = greedy.profit > goal.floor && greedy.weight <= knapsack.capacity;
  Frontier frontier{knapsack.capacity, goal.tolerance, good ? greedy.profit : goal.floor, -1, good};
  const double slack = greedy.profit + ratio * (knapsack.capacity - greedy.weight) - frontier.best - goal.tolerance;
  if (slack <= 0 && !good) return {goal.floor, goal.floor + goal.tolerance};

  // Changing an item costs its distance from the break ratio, so only near ones can change.
  items_.clear();
  settled_.clear();
  for (int i = 0; i < knapsack.count; ++i) {
    if (knapsack.ratio[i] > 0 && std::abs(knapsack.profit[i] - ratio * knapsack.weight[i]) < slack) {
      items_.push_back({knapsack.ratio[i], knapsack.weight[i], i});
    } else if (knapsack.ratio[i] > ratio) {
      settled_.push_back(i);
    }
  }
  std::sort(items_.begin(), items_.end(), [](const Item& x, const Item& y) {
    return x.ratio != y.ratio ? x.ratio > y.ratio : x.index < y.index;
  });
  work_ += 40.0 * static_cast<double>(items_.size());
  int split = 0;
  for (; split < std::ssize(items_) && items_[split].ratio >= ratio; ++split) {
    const Item& item = items_[split];
    if (item.ratio > ratio) continue;
    if (greedy.weight + item.weight > knapsack.capacity) break;
    greedy = {greedy.weight + item.weight, greedy.profit + knapsack.profit[item.index], -1};
    frontier.found |= greedy.profit > frontier.best;
    frontier.best = std::max(frontier.best, greedy.profit);
  }
  states_.assign(1, greedy);
  steps_.clear();
  const double unexplored = search(knapsack, goal, ratio, split, frontier);

  if (frontier.found) {
    for (int j = 0; j < split; ++j) settled_.push_back(items_[j].index);
    for (int step = frontier.best_trail; step >= 0; step = steps_[step].before) {
      const auto place = std::find(settled_.end() - std::min<std::ptrdiff_t>(std::ssize(settled_), std::ssize(items_)),
                                   settled_.end(), steps_[step].item);
      if (place == settled_.end()) {
        settled_.push_back(steps_[step].item);
      } else {
        settled_.erase(place);
      }
    }
    chosen = settled_;
  }
  return {frontier.best, std::max(frontier.best + goal.tolerance, unexplored)};
}

}  // namespace evenspan
