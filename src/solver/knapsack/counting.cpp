#include "solver/knapsack/counting.hpp"

#include <algorithm>
#include <cmath>

#include "problem/model/rules.hpp"

namespace evenspan {
namespace {

struct CountingTuning {
  int most_cuts = 14;       ///< Of Kelley's method, on one side.
  double least_gain = 0.1;  ///< Of what is in doubt; a side that cannot lose this much ends the attempt.
  double fee_growth = 4;    ///< The fee grows by this factor until the least U is enclosed.
  double most_fee = 100;    ///< It grows to at most so many times the highest profit.
  std::size_t core = 16;    ///< Items on either side of the break, among which a packing is sought.
  int core_states = 4000;
  Work per_item = 5;  ///< For one fee.
};
constexpr CountingTuning kCounting;

/// The fractional packing at one fee.
struct CountAtFee {
  double fee = 0;
  double rate = 0;
  double value = 0;  ///< Of the profits less the fee.
  double count = 0;
};

/// One side's bound, and a fractional packing near it that has enough whole items for that side.
struct Side {
  double upper;
  CountAtFee fuller;
};

class Counter {
 public:
  Counter(const Knapsack& knapsack, KnapsackSolver& solver)
      : knapsack_(knapsack), solver_(solver), ratios_(knapsack.count) {
    for (int j = 0; j < knapsack.count; ++j)
      highest_ = std::max(highest_, knapsack.ratio[j] > 0 ? knapsack.profit[j] : 0);
  }

  Work work() const { return work_; }

  CountAtFee relax(double fee, double hint) {
    const auto [profit, weight, ratio, count, capacity] = knapsack_;
    for (int j = 0; j < count; ++j)
      ratios_[j] = ratio[j] > 0 ? (profit[j] - fee) / std::max(weight[j], 1e-200) : 0;
    CountAtFee own{fee, solver_.break_ratio({nullptr, weight, ratios_.data(), count, capacity}, hint)};
    own.value = own.rate * capacity;
    double room = capacity;
    for (int j = 0; j < count; ++j) {
      if (ratios_[j] <= own.rate) continue;
      own.value += profit[j] - fee - own.rate * weight[j];
      room -= weight[j];
      ++own.count;
    }
    taken_.clear();
    for (int j = 0; j < count && own.rate > 0 && room > 0; ++j) {
      if (ratios_[j] != own.rate) continue;
      own.count += std::min(1.0, room / weight[j]);
      if ((room -= weight[j]) >= 0) taken_.push_back(j);
    }
    work_ += kCounting.per_item * count;
    return own;
  }

  /// U, with the rounding error of its terms, which a fee can make far larger than their sum.
  double bound(const CountAtFee& at, double count) const {
    return at.value + at.fee * count +
           4 * (knapsack_.count + 8) * 0x1p-52 * (at.value + std::abs(at.fee) * count);
  }

  /// Near the least U on the side of `count`. It stops below `low`, and once U cannot get below `high`.
  Side minimise(const CountAtFee& free, double count, double low, double high, double tolerance) {
    const double sign = count < free.count ? 1 : -1;
    const auto falls = [&](const CountAtFee& at) { return sign * (count - at.count) < 0; };
    CountAtFee near = free;
    CountAtFee far = relax(sign * highest_, 0);
    while (falls(far) && bound(far, count) > low && std::abs(far.fee) < kCounting.most_fee * highest_)
      far = relax(kCounting.fee_growth * (near = far).fee, 0);
    const auto upper = [&] { return std::min(bound(near, count), bound(far, count)); };
    for (int cut = 0; cut < kCounting.most_cuts && !falls(far) && upper() > low; ++cut) {
      // Where the two tangents meet.
      const double fee =
          (near.value + near.fee * near.count - far.value - far.fee * far.count) / (near.count - far.count);
      const double least = bound(near, count) + (fee - near.fee) * (count - near.count);
      if (!(sign * fee > 0) || least >= std::min(high, upper() - tolerance)) break;
      const CountAtFee next =
          relax(fee, std::lerp(near.rate, far.rate, (fee - near.fee) / (far.fee - near.fee)));
      (falls(next) ? near : far) = next;
    }
    return {upper(), sign > 0 ? near : far};
  }

  /// Keeps to the fractional packing but for the items that lose least by a change, and packs those exactly.
  void pack_near(const CountAtFee& at, PackingGoal goal, Packing& packing, std::vector<int>& chosen) {
    const double rate = relax(at.fee, at.rate).rate;
    std::vector<std::pair<double, int>> in;
    std::vector<std::pair<double, int>> out;
    for (int j = 0; j < knapsack_.count; ++j) {
      if (!(knapsack_.ratio[j] > 0)) continue;
      const double loss = std::abs(knapsack_.profit[j] - at.fee - rate * knapsack_.weight[j]);
      (ratios_[j] > rate || std::ranges::binary_search(taken_, j) ? in : out).emplace_back(loss, j);
    }
    std::vector<int> items;
    std::vector<double> profits;
    std::vector<double> weights;
    std::vector<double> ratios;
    for (auto* side : {&in, &out}) {
      const auto end = side->begin() + static_cast<std::ptrdiff_t>(std::min(kCounting.core, side->size()));
      std::partial_sort(side->begin(), end, side->end());
      for (auto entry = side->begin(); entry != end; ++entry) {
        const int j = items.emplace_back(entry->second);
        profits.push_back(knapsack_.profit[j]);
        weights.push_back(knapsack_.weight[j]);
        ratios.push_back(knapsack_.ratio[j]);
      }
      side->erase(side->begin(), end);
    }
    std::ranges::sort(in);
    double kept = 0;
    double room = knapsack_.capacity;
    for (const auto& [loss, j] : in) {
      kept += knapsack_.profit[j];
      room -= knapsack_.weight[j];
    }
    work_ += 3 * kCounting.per_item * knapsack_.count;
    if (room < 0) return;
    goal.floor = packing.profit - kept;
    goal.most_states = kCounting.core_states;
    std::vector<int> packed;
    const Packing part = solver_.pack_by_core(
        {profits.data(), weights.data(), ratios.data(), static_cast<int>(items.size()), room}, goal, packed);
    if (!(part.profit > goal.floor && kept + part.profit > packing.profit)) return;
    packing.profit = kept + part.profit;
    chosen.clear();
    for (const auto& [loss, j] : in) chosen.push_back(j);
    for (const int place : packed) chosen.push_back(items[place]);
  }

 private:
  const Knapsack& knapsack_;
  KnapsackSolver& solver_;
  std::vector<double> ratios_;  ///< Profit over weight at the last fee.
  std::vector<int> taken_;      ///< The items of just the break ratio that were taken whole at that fee.
  double highest_ = 0;
  Work work_ = 0;
};

}  // namespace

Work improve_by_counting(const Knapsack& knapsack, const PackingGoal& goal, KnapsackSolver& solver,
                         Packing& packing, std::vector<int>& chosen) {
  Counter counter(knapsack, solver);
  const CountAtFee free = counter.relax(0, goal.hint);
  if (free.count == std::floor(free.count)) return counter.work();
  double upper = 0;
  for (const double count : {std::floor(free.count), std::ceil(free.count)}) {
    const double low = packing.profit + goal.tolerance;
    const double high = std::lerp(packing.upper, low, kCounting.least_gain);
    const Side side = counter.minimise(free, count, low, high, goal.tolerance / 2);
    upper = std::max(upper, side.upper);
    if (upper >= high) break;
    if (side.upper > low) counter.pack_near(side.fuller, goal, packing, chosen);
    if (count > free.count) packing.upper = upper;
  }
  packing.upper = std::max(packing.upper, packing.profit);
  return counter.work();
}

}  // namespace evenspan
