#include "solver/packing/packer.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>
#include <utility>

namespace evenspan {
namespace {

struct PackerTuning {
  /// A pooled task's weight grows by up to this part of its duration at a time. Tight targets need the low
  /// end.
  Spread heat{5e-6, 5e-4};
  double convexity = 10;       ///< A task as long as the target starts heavier by so many heats.
  std::size_t offered = 10;    ///< A move looks at so many tasks of the pool.
  std::size_t reopened = 7;    ///< It reconsiders so many of the machine's own.
  std::size_t looked_at = 64;  ///< Either set is chosen from among so many.
  int most_equal = 3;          ///< Neither has more of one duration, if that can be helped.
  std::size_t shared = 8;      ///< In each half of the last two machines' subset sum.
  std::size_t patience = 100;  ///< Machines that are tried in vain before the weights grow.
  Work per_subset = 5;
  Work per_try = 60;
  Work per_task = 40;  ///< Of setting up.
};
constexpr PackerTuning kPacker;

}  // namespace

Packer::Packer(const DurationList& list, const std::vector<int>& assignment, double target,
               std::uint64_t seed, Budget& budget)
    : list_(list),
      target_(target),
      random_(seed),
      heat_(random_.log_uniform(kPacker.heat)),
      others_(list.speeds.size()),
      tasks_(list.speeds.size()),
      loads_(list.speeds.size()),
      weights_(list.durations) {
  std::iota(others_.begin(), others_.end(), 0);
  sample(others_, others_.size());
  // The faster the last two are, the more they can take.
  for (int& machine : last_) {
    const auto fastest = std::ranges::max_element(others_, {}, [&](int k) { return list.speeds[k]; });
    machine = *fastest;
    others_.erase(fastest);
  }
  const double room = target * list.speeds[last_[0]];
  for (int i = 0; i < std::ssize(assignment); ++i) {
    weights_[i] *= 1 + kPacker.convexity * heat_ * weights_[i] / room;
    (std::ranges::count(last_, assignment[i]) > 0 ? pool_ : tasks_[assignment[i]]).push_back(i);
    loads_[assignment[i]] += list.durations[i];
  }
  for (const int machine : others_) trim(machine);
  // Those with most room have their turns first.
  std::ranges::stable_sort(others_, {}, [&](int k) { return loads_[k] - target * list.speeds[k]; });
  for (const int task : pool_) pooled_ += list.durations[task];
  budget.spend(kPacker.per_task * static_cast<double>(assignment.size() + loads_.size()));
}

/// Gives the pool the shortest task that is enough, or else the longest, until the machine keeps to the
/// target.
void Packer::trim(int machine) {
  std::vector<int>& own = tasks_[machine];
  for (double excess = 0; !own.empty() && (excess = loads_[machine] - target_ * list_.speeds[machine]) > 0;) {
    const auto task = std::ranges::min_element(own, {}, [&](int i) {
      const double duration = list_.durations[i];
      return std::pair(duration < excess, std::abs(duration - excess));
    });
    loads_[machine] -= list_.durations[pool_.emplace_back(*task)];
    *task = own.back();
    own.pop_back();
  }
}

/// Moves a random choice of them to the front.
std::span<int> Packer::sample(std::vector<int>& tasks, std::size_t most) {
  const std::size_t count = std::min(most, tasks.size());
  for (std::size_t j = 0; j < count; ++j) std::swap(tasks[j], tasks[j + random_.below(tasks.size() - j)]);
  return std::span(tasks).first(count);
}

/// The same with few tasks of any one duration, as far as a short look finds others. Where nearly all tasks
/// are equal, it is the rest that decide what fits.
std::span<int> Packer::varied_sample(std::vector<int>& tasks, std::size_t most) {
  std::size_t count = 0;
  std::size_t seen = 0;
  for (; count < most && seen < std::min(tasks.size(), kPacker.looked_at); ++seen) {
    std::swap(tasks[seen], tasks[seen + random_.below(tasks.size() - seen)]);
    const auto is_equal = [&](int task) { return list_.durations[task] == list_.durations[tasks[seen]]; };
    if (std::ranges::count_if(std::span(tasks).first(count), is_equal) < kPacker.most_equal)
      std::swap(tasks[count++], tasks[seen]);
  }
  work_ += kPacker.per_subset * static_cast<double>(seen);
  return std::span(tasks).first(std::min(most, tasks.size()));
}

/// Those that fit and that no shorter one outweighs, by rising duration (Nemhauser and Ullmann, 1969).
void Packer::list_subsets(std::span<const int> tasks, const std::vector<double>& weights, double room,
                          Subsets& subsets) {
  subsets.assign(1, {});
  for (std::size_t j = 0; j < tasks.size(); ++j) {
    const Subset task{list_.durations[tasks[j]], weights[tasks[j]], 1U << j};
    merged_.resize(2 * subsets.size());
    subsets.push_back({kInfinity, 0, 0});
    const Subset* without = subsets.data();
    const Subset* with = subsets.data();
    std::size_t kept = 0;
    for (double heaviest = -1;;) {
      const Subset more{with->duration + task.duration, with->weight + task.weight,
                        with->members | task.members};
      const bool adds = more.duration < without->duration;
      const Subset next = adds ? more : *without;
      if (next.duration > room) break;
      with += adds ? 1 : 0;
      without += adds ? 0 : 1;
      merged_[kept] = next;
      kept += next.weight > heaviest ? 1 : 0;
      heaviest = std::max(heaviest, next.weight);
    }
    work_ += kPacker.per_subset * static_cast<double>(merged_.size());
    merged_.resize(kept);
    subsets.swap(merged_);
  }
}

/// One of each list, that fit together. The room is at least that for which the first was listed.
std::pair<Packer::Subset, Packer::Subset> Packer::heaviest_pair(const Subsets& first, const Subsets& second,
                                                                double room) {
  std::pair<Subset, Subset> best;
  for (const Subset& one : first) {
    const Subset* other = second.data();
    for (std::size_t count = second.size(); count > 1; count -= count / 2)
      other += one.duration + other[count / 2].duration <= room ? count / 2 : 0;
    if (one.weight + other->weight > best.first.weight + best.second.weight) best = {one, *other};
  }
  work_ += 3 * kPacker.per_subset * static_cast<double>(first.size());
  return best;
}

bool Packer::refill(int machine, std::span<const int> offered) {
  constexpr double kLeastGain = 1e-13;
  work_ += kPacker.per_try;
  std::vector<int>& own = tasks_[machine];
  const std::span<const int> reopened =
      own.size() > kPacker.reopened ? varied_sample(own, kPacker.reopened) : own;
  Subset held;
  for (const int task : reopened)
    held = {held.duration + list_.durations[task], held.weight + weights_[task], 0};
  const double room = held.duration + std::max(0.0, target_ * list_.speeds[machine] - loads_[machine]);
  list_subsets(reopened, weights_, room, of_machine_);
  const auto [kept, taken] = heaviest_pair(of_machine_, of_pool_, room);
  if (kept.weight + taken.weight <= held.weight * (1 + kLeastGain)) return false;

  const auto pass = [](std::vector<int>& from, std::size_t count, unsigned members, std::vector<int>& to) {
    for (std::size_t j = count; j-- > 0;) {
      if ((members >> j & 1U) == 0) continue;
      to.push_back(std::exchange(from[j], from.back()));
      from.pop_back();
    }
  };
  pass(own, reopened.size(), ~kept.members, pool_);
  pass(pool_, offered.size(), taken.members, own);
  const double added = kept.duration + taken.duration - held.duration;
  loads_[machine] += added;
  pooled_ -= added;
  assert(loads_[machine] <= target_ * list_.speeds[machine] * (1 + 1e-9));
  return true;
}

// The longest tasks go to whichever machine has more room left. A subset sum on the others then fills the
// first machine up to its even share, or to the target if that is more.
std::vector<int> Packer::share_pool(double acceptable) {
  const std::vector<double>& durations = list_.durations;
  std::vector<int> tasks = pool_;
  const std::size_t loose = sample(tasks, 2 * kPacker.shared).size();
  std::sort(tasks.begin() + static_cast<std::ptrdiff_t>(loose), tasks.end(),
            [&](int x, int y) { return std::pair(durations[x], y) > std::pair(durations[y], x); });
  work_ += kPacker.per_task * static_cast<double>(tasks.size());
  const std::array speeds = {list_.speeds[last_[0]], list_.speeds[last_[1]]};
  const double level = std::clamp(pooled_ / (speeds[0] + speeds[1]), target_, acceptable);
  std::array<double, 2> loads{};
  std::vector<int> sides(tasks.size());
  for (std::size_t j = loose; j < tasks.size(); ++j) {
    sides[j] = level * speeds[0] - loads[0] < level * speeds[1] - loads[1] ? 1 : 0;
    loads.at(sides[j]) += durations[tasks[j]];
  }
  const double room = level * speeds[0] - loads[0];
  if (room < 0) return {};
  const std::size_t half = loose / 2;
  list_subsets(std::span(tasks).first(half), durations, room, of_machine_);
  list_subsets(std::span(tasks).subspan(half, loose - half), durations, room, of_pool_);
  const auto [first, second] = heaviest_pair(of_machine_, of_pool_, room);
  for (std::size_t j = 0; j < loose; ++j) {
    sides[j] = ((first.members | second.members << half) >> j & 1U) != 0 ? 0 : 1;
    loads.at(sides[j]) += durations[tasks[j]];
  }
  if (loads[1] > acceptable * speeds[1]) return {};

  std::vector<int> assignment(durations.size());
  for (const int machine : others_) {
    for (const int task : tasks_[machine]) assignment[task] = machine;
  }
  for (std::size_t j = 0; j < tasks.size(); ++j) assignment[tasks[j]] = last_.at(sides[j]);
  work_ += kPacker.per_task * static_cast<double>(assignment.size());
  return assignment;
}

std::vector<int> Packer::run(double acceptable, Budget& budget) {
  const double last_room = acceptable * (list_.speeds[last_[0]] + list_.speeds[last_[1]]);
  std::vector<int> assignment;
  for (bool moved = true; assignment.empty() && !budget.exhausted();) {
    if (pooled_ <= last_room && (moved || pool_.size() > 2 * kPacker.shared))
      assignment = share_pool(acceptable);
    const std::span<const int> offered = varied_sample(pool_, kPacker.offered);
    list_subsets(offered, weights_, target_ * list_.speeds[last_[0]], of_pool_);
    moved = false;
    for (std::size_t tried = 0; !moved && tried < std::min(kPacker.patience, others_.size()); ++tried)
      moved = refill(others_[turn_++ % others_.size()], offered);
    for (std::size_t j = 0; !moved && j < offered.size(); ++j)
      weights_[offered[j]] += heat_ * list_.durations[offered[j]] * random_.uniform();
    spent_ += work_ += kPacker.per_try;
    budget.spend(std::exchange(work_, 0));
  }
  return assignment;
}

}  // namespace evenspan
