#include "search/anneal.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "search/core.hpp"
#include "search/walk.hpp"

namespace evenspan {
namespace {

constexpr int kBatch = 512;
constexpr int kMostChoices = 8;

/// Evenly spaced quantiles of the exponential distribution: how many temperatures a move may cost.
const std::array<float, 1024>& allowances() {
  static const auto table = [] {
    std::array<float, 1024> values{};
    for (int j = 0; j < 1024; ++j) values[j] = static_cast<float>(-portable_log((j + 0.5) / 1024));
    return values;
  }();
  return table;
}

std::size_t pick(std::uint64_t bits, unsigned width, std::size_t count) {
  return ((bits & ((1ULL << width) - 1)) * count) >> width;
}

/// For each pair of machines, the tasks that have both in their core. Pairs may share a list.
class SwapLists {
 public:
  SwapLists(const Core& core, int machines)
      : machines_(machines),
        mask_(std::bit_ceil(std::min<std::size_t>(machines_ * machines_, 1U << 18U)) - 1),
        starts_(mask_ + 3) {
    const auto each_pair = [&](const auto& visit) {
      for (const int task : core.movable()) {
        const std::span<const Choice> choices = core.choices(task);
        for (std::size_t j = 1; j < choices.size(); ++j) {
          for (std::size_t l = 0; l < j; ++l) visit(task, slot(choices[j].machine, choices[l].machine));
        }
      }
    };
    each_pair([&](int, std::size_t at) { ++starts_[at + 2]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    tasks_.resize(starts_.back());
    each_pair([&](int task, std::size_t at) { tasks_[starts_[at + 1]++] = task; });
  }

  std::span<const int> between(int one, int other) const {
    const std::size_t at = slot(one, other);
    return {tasks_.data() + starts_[at], tasks_.data() + starts_[at + 1]};
  }
  Work work() const { return 8.0 * static_cast<double>(tasks_.size()) + static_cast<double>(mask_); }

 private:
  std::size_t slot(int one, int other) const {
    return (std::min(one, other) * machines_ + std::max(one, other)) & mask_;
  }

  std::size_t machines_;
  std::size_t mask_;
  std::vector<int> starts_;
  std::vector<int> tasks_;
};

/// A random shift, made a swap if one of a few random partners sits on the other machine.
Move propose(const Walk& walk, const Core& core, const SwapLists& lists, std::uint64_t bits,
             std::uint64_t more) {
  const int task = core.movable()[pick(bits, 32, core.movable().size())];
  const int from = walk.machine_of(task);
  const std::span<const Choice> choices = core.choices(task);
  const int drawn = choices[pick(bits >> 32U, 12, choices.size() - 1)].machine;
  const int to = drawn == from ? choices.back().machine : drawn;
  const std::span<const int> partners = lists.between(from, to);
  int partner = Move::kNone;
  for (unsigned attempt = 0; attempt < 3 && !partners.empty(); ++attempt) {
    const int other = partners[pick(more >> (20 * attempt), 20, partners.size())];
    partner = walk.machine_of(other) == to ? other : partner;
  }
  return walk.exchange(from, to, task, (more >> 61U) == 0 ? Move::kNone : partner);
}

template <bool kMovesUnits>
void run_batch(Walk& walk, const Core& core, const SwapLists& lists, int machines, double temperature,
               Random& random) {
  const auto& allowed = allowances();
  for (int step = 0; step < kBatch; ++step) {
    const std::uint64_t bits = random.next();
    const std::uint64_t more = random.next();
    const double allowance = temperature * allowed[bits >> 54U];
    const double dither = static_cast<double>((bits >> 44U) & 1023U) / 1024;
    if (kMovesUnits && (step % 8 == 0 || core.movable().empty())) {
      const auto from = static_cast<int>(pick(bits, 32, machines));
      const auto to = static_cast<int>(pick(more, 32, machines - 1));
      Move move = walk.exchange(from, to + (to >= from ? 1 : 0), Move::kNone, Move::kNone);
      walk.rebalance(move, dither);
      if (walk.price(move) < allowance) walk.apply(move);
      continue;
    }
    Move move = propose(walk, core, lists, bits, more);
    if (kMovesUnits && step % 2 != 0) walk.rebalance(move, dither);
    if (walk.price(move) < allowance) walk.apply(move);
  }
}

double between(double first, double last, double progress) {
  return first * portable_exp(progress * portable_log(last / first));
}

}  // namespace

double Aim::target(const Problem& problem) const {
  double target = record - greed * std::max(0.0, record - likely_floor);
  if (problem.quantum() > 0 && !problem.uses_units()) {
    target = std::min(record - problem.quantum(), std::ceil(target / problem.quantum()) * problem.quantum());
  }
  return std::min(target, just_below(record));
}

Solution anneal(const Problem& problem, const Relaxation& guide, const Solution& start, Aim aim,
                const Cooling& cooling, std::uint64_t seed, Work quota, Budget& budget) {
  quota = std::max(quota, 100.0 * kBatch);  // Getting here may have used up the whole budget.
  Random random(seed);
  Walk walk(problem, guide, start, aim.record);
  const bool moves_units =
      problem.uses_units() && problem.max_units() > problem.min_units() && problem.machines > 1;
  // The core narrows as the chain cools, as often as rebuilding it costs little.
  const int stages =
      static_cast<int>(std::clamp(quota / (100 * problem.pairs() + 3000 * problem.tasks), 1.0, 6.0));
  const Work move_work = (moves_units ? 65 : 45) + (problem.pairs() > 3e5 ? 100 : 0);  // Past the cache.
  const Work begin = budget.spent();
  const auto progress = [&] { return (budget.spent() - begin) / quota; };
  const auto finished = [&] { return just_below(walk.record()) < aim.floor || budget.deadline().passed(); };
  for (int stage = 0; stage < stages && !finished(); ++stage) {
    const double reach =
        std::max(cooling.least_reach, 6 * between(cooling.hot, cooling.cold, (stage + 0.3) / stages));
    const Core core(problem, guide, reach, kMostChoices, random.next(), budget, walk.assignment());
    const SwapLists lists(core, problem.machines);
    budget.spend(lists.work());
    if (core.movable().empty()) break;
    while (progress() * stages < stage + 1 && !finished()) {
      aim.record = walk.record();
      walk.aim(aim.target(problem), between(cooling.soft, cooling.stiff, progress()));
      const double temperature = between(cooling.hot, cooling.cold, progress());
      (moves_units ? run_batch<true> : run_batch<false>)(walk, core, lists, problem.machines, temperature,
                                                         random);
      budget.spend(kBatch * move_work + 2 * problem.machines + walk.take_work());
    }
  }
  return walk.best().empty() ? Solution{} : with_best_split(problem, walk.best());
}

}  // namespace evenspan
