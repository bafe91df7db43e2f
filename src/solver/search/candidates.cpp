#include "solver/search/candidates.hpp"

#include <algorithm>

#include "base/system/parallel.hpp"

namespace evenspan {
namespace {

struct CandidateTuning {
  /// Where a task has too many machines within reach, random noise of up to this part of the reach is added
  /// to their costs. So near ties do not all fall to the same few machines.
  double blur = 0.15;
  double most_excess = 1e6;  ///< It keeps a choice's excess within a float.
  Work per_pair = 5;         ///< The work of looking at a pair.
  Work per_choice = 80;      ///< The work of keeping one.
};
constexpr CandidateTuning kCandidate;

constexpr int kChunk = 1024;

/// Appends the task's choices to `kept`.
void choose(const Problem& problem, const Guide& guide, int task, double reach, int most, int own,
            Random& random, std::vector<Choice>& kept) {
  const int m = problem.machines;
  thread_local std::vector<double> space;
  space.resize(m);
  double* costs = space.data();
  double least = kInfinity;
  for (int k = 0; k < m; ++k) costs[k] = guide.cost(problem, task, k);
  for (int k = 0; k < m; ++k) least = std::min(least, costs[k]);
  const std::ptrdiff_t first = std::ssize(kept);
  const auto excess = [&](int k) {
    return static_cast<float>(std::min(kCandidate.most_excess, (costs[k] - least) / reach));
  };
  for (int k = 0; k < m; ++k) {
    if (costs[k] - least <= reach) kept.push_back({k, excess(k)});
  }
  if (std::ssize(kept) - first > most) {
    for (auto choice = kept.begin() + first; choice != kept.end(); ++choice) {
      costs[choice->machine] += kCandidate.blur * reach * random.uniform();
    }
  }
  const auto end = kept.begin() + std::min(first + most, std::ssize(kept));
  std::partial_sort(kept.begin() + first, end, kept.end(), [&](const Choice& x, const Choice& y) {
    return costs[x.machine] != costs[y.machine] ? costs[x.machine] < costs[y.machine] : x.machine < y.machine;
  });
  kept.erase(end, kept.end());
  if (own >= 0 &&
      std::none_of(kept.begin() + first, kept.end(), [&](const Choice& x) { return x.machine == own; })) {
    kept.push_back({own, excess(own)});
  }
}

}  // namespace

Candidates::Candidates(const Problem& problem, const Guide& guide, double reach, int most, std::uint64_t seed,
                       Budget& budget, std::span<const int> assignment)
    : starts_(problem.tasks + 1) {
  std::vector<std::vector<Choice>> chunks((problem.tasks + kChunk - 1) / kChunk);
  const double sampled =
      assignment.empty() ? 1 : std::min(1.0, 1.0 * kFreeTasksPerMachine * problem.machines / problem.tasks);
  parallel_for(chunks.size(), 4.0 * sampled * kChunk * problem.machines, [&](std::size_t chunk) {
    Random random(derive_seed(seed, chunk));
    const int first = static_cast<int>(chunk) * kChunk;
    const bool late = chunk > 0 && budget.deadline().passed();
    for (int i = first; i < std::min(problem.tasks, first + kChunk); ++i) {
      const std::size_t before = chunks[chunk].size();
      const int own = assignment.empty() ? -1 : assignment[i];
      if (late || (sampled < 1 && random.uniform() > sampled)) {
        chunks[chunk].push_back({own >= 0 ? own : some_machine(problem.instance, i), 0});
      } else {
        choose(problem, guide, i, std::max(reach, 1e-200), most, own, random, chunks[chunk]);
      }
      starts_[i + 1] = static_cast<int>(chunks[chunk].size() - before);
    }
  });
  for (const std::vector<Choice>& chunk : chunks) choices_.insert(choices_.end(), chunk.begin(), chunk.end());
  for (int i = 0; i < problem.tasks; ++i) {
    if (starts_[i + 1] > 1) movable_.push_back(i);
    starts_[i + 1] += starts_[i];
  }
  budget.spend(kCandidate.per_pair * sampled * problem.pairs() +
               kCandidate.per_choice * static_cast<double>(choices_.size()));
}

}  // namespace evenspan
