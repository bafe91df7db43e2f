#include "solver/search/anneal.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "solver/search/candidates.hpp"
#include "solver/search/chain.hpp"
#include "solver/search/draws.hpp"

namespace evenspan {
namespace {

struct AnnealingTuning {
  int batch = 512;             ///< Moves between changes of the temperature, and looks at the clock.
  int most_choices = 8;        ///< Candidate machines for a task; more dilute the good moves.
  double reach = 6;            ///< In temperatures: dearer moves would hardly ever be accepted.
  double reach_point = 0.3;    ///< How far into the cooling lies the temperature that sets the reach.
  unsigned partner_draws = 3;  ///< Tries to make a shift a swap; 20 random bits each.
  int steps_per_transfer = 8;  ///< One step in this many moves units alone.
  Work least_quota = 100;      ///< For each move of a batch, since getting ready may have used up the budget.
  std::size_t most_swap_lists = 1U << 18U;  ///< Past this, pairs of machines share lists.
};
constexpr AnnealingTuning kAnnealing;

struct AnnealingWork {
  Work move = 45;             ///< Proposing and pricing one.
  Work move_with_units = 65;  ///< The same where units move too.
  Work cache_misses = 100;    ///< The extra work of a move when the times do not fit the cache.
  double cached_pairs = 3e5;  ///< The pairs that the second-level cache holds.
  Work list_entry = 8;        ///< Of the swap lists.
  Work per_machine = 2;       ///< For each batch.
};
constexpr AnnealingWork kAnnealingWork;

/// For each pair of machines, the tasks that have both among their candidates. Pairs may share a list.
class SwapLists {
 public:
  SwapLists(const Candidates& candidates, int machines)
      : machines_(machines),
        mask_(std::bit_ceil(std::min<std::size_t>(machines_ * machines_, kAnnealing.most_swap_lists)) - 1),
        starts_(mask_ + 3) {
    const auto each_pair = [&](const auto& visit) {
      for (const int task : candidates.movable()) {
        const std::span<const Choice> choices = candidates.choices(task);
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
  Work work() const {
    return kAnnealingWork.list_entry * static_cast<double>(tasks_.size()) + static_cast<double>(mask_);
  }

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
Move propose(const Chain& chain, const Candidates& candidates, const SwapLists& lists, std::uint64_t bits,
             std::uint64_t more) {
  const int task = candidates.movable()[pick(bits, 32, candidates.movable().size())];
  const int from = chain.machine_of(task);
  const std::span<const Choice> choices = candidates.choices(task);
  const int drawn = choices[pick(bits >> 32U, 12, choices.size() - 1)].machine;
  const int to = drawn == from ? choices.back().machine : drawn;
  const std::span<const int> partners = lists.between(from, to);
  int partner = Move::kNone;
  for (unsigned attempt = 0; attempt < kAnnealing.partner_draws && !partners.empty(); ++attempt) {
    const int other = partners[pick(more >> (20 * attempt), 20, partners.size())];
    partner = chain.machine_of(other) == to ? other : partner;
  }
  return chain.exchange(from, to, task, (more >> 61U) == 0 ? Move::kNone : partner);
}

template <bool kMovesUnits>
void run_batch(Chain& chain, const Candidates& candidates, const SwapLists& lists, int machines,
               double temperature, Random& random) {
  const auto& allowed = allowances();
  for (int step = 0; step < kAnnealing.batch; ++step) {
    const std::uint64_t bits = random.next();
    const std::uint64_t more = random.next();
    const double allowance = temperature * allowed[bits >> 54U];
    const double dither = static_cast<double>((bits >> 44U) & 1023U) / 1024;
    if (kMovesUnits && step % kAnnealing.steps_per_transfer == 0) {
      const auto from = static_cast<int>(pick(bits, 32, machines));
      const auto to = static_cast<int>(pick(more, 32, machines - 1));
      Move move = chain.exchange(from, to + (to >= from ? 1 : 0), Move::kNone, Move::kNone);
      chain.rebalance(move, dither);
      if (chain.price(move) < allowance) chain.apply(move);
      continue;
    }
    Move move = propose(chain, candidates, lists, bits, more);
    if (kMovesUnits && step % 2 != 0) chain.rebalance(move, dither);
    if (chain.price(move) < allowance) chain.apply(move);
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

Solution anneal(const Problem& problem, const Guide& guide, const Solution& start, Aim aim,
                const Cooling& cooling, std::uint64_t seed, Work quota, Budget& budget) {
  quota = std::max(quota, kAnnealing.least_quota * kAnnealing.batch);
  Random random(seed);
  Chain chain(problem, guide, start, aim.record);
  const bool moves_units = problem.units_vary() && problem.machines > 1;
  const Work move_work = (moves_units ? kAnnealingWork.move_with_units : kAnnealingWork.move) +
                         (problem.pairs() > kAnnealingWork.cached_pairs ? kAnnealingWork.cache_misses : 0);
  const Work begin = budget.spent();
  const auto progress = [&] { return (budget.spent() - begin) / quota; };
  const auto finished = [&] { return just_below(chain.record()) < aim.floor || budget.deadline().passed(); };
  const double reach = std::max(
      cooling.least_reach, kAnnealing.reach * between(cooling.hot, cooling.cold, kAnnealing.reach_point));
  const Candidates candidates(problem, guide, reach, kAnnealing.most_choices, random.next(), budget,
                              start.assignment);
  const SwapLists lists(candidates, problem.machines);
  budget.spend(lists.work());
  while (!candidates.movable().empty() && progress() < 1 && !finished()) {
    aim.record = chain.record();
    chain.aim(aim.target(problem), between(cooling.soft, cooling.stiff, progress()));
    const double temperature = between(cooling.hot, cooling.cold, progress());
    (moves_units ? run_batch<true> : run_batch<false>)(chain, candidates, lists, problem.machines,
                                                       temperature, random);
    budget.spend(kAnnealing.batch * move_work + kAnnealingWork.per_machine * problem.machines +
                 chain.take_work());
  }
  return chain.best().empty() ? Solution{} : with_best_split(problem, chain.best());
}

}  // namespace evenspan
