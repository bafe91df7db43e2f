#include "exact/prover.hpp"

#include <algorithm>

#include "exact/branching.hpp"

namespace evenspan {
namespace {

constexpr double kMostTreePairs = 1e6;  // Past this, a single node costs more than it can give.
// A round waits for its longest task, and in a wide round most cores would wait with it. So a task gets at
// most this many slices, unless it can keep more cores than that busy itself.
constexpr double kMostSlices = 6;

}  // namespace

Prover::Prover(const Problem& problem, Proof start, Prices prices, std::size_t tree_memory)
    : problem_(problem), tree_memory_(tree_memory), ascent_(problem, std::move(start), std::move(prices)) {}

// A low target gives a small tree whose relaxations point at the best schedules, so targets rise in strides.
void Prover::plant(double goal) {
  const double proved = problem_.lift(ruled_out());
  stride_ = stride_ > 0 ? stride_ * 1.5 : 0.4 * (goal - proved);
  const double target =
      problem_.lift(std::max({proved + stride_, proved * (1 + 1e-9), std::min(goal, ascent_.ceiling())}));
  const bool nearly = goal - target < 0.5 * stride_ || goal < proved * (1 + 1e-5);
  tree_.emplace(problem_, nearly ? goal : target, ascent_.dual().warm_start(), tree_memory_);
  tree_work_ = 0;
}

std::vector<Work> Prover::plan(double goal, int width, Work slice) {
  goal_ = goal;
  all_work_ += width * slice;
  std::vector<Work> quotas;
  const bool stalled = branched_ > 0 || tree_ || ascent_.stalled(goal);
  if (stalled && !tree_ && problem_.pairs() <= kMostTreePairs) plant(goal);
  const bool hopeful = tree_ && (tree_work_ < 30 * all_work_ * tree_->progress() || tree_work_ < 3e7);
  const bool second_wind = !hopeful || tree_work_ > 2e8;
  if (second_wind && ascent_.stalled(goal)) ascent_.retry();
  ascending_ = second_wind && branched_ == 0 && !ascent_.stalled(goal);
  if (ascending_) {
    const double share = tree_ ? 0.15 : all_work_ < 1e8 ? 0.7 : 0.4;
    quotas.push_back(std::min(share * width, std::max(kMostSlices, ascent_.dual().breadth())) * slice);
  }
  if (!tree_) return quotas;
  const double share = hopeful ? 0.8 : 0.15;
  const int dives = tree_->plan(goal, std::max(1, static_cast<int>(share * width)));
  const Work each =
      std::min(share * width / std::max(dives, 1), std::clamp(0.25 * width, 1.0, kMostSlices)) * slice;
  quotas.resize(quotas.size() + dives, each);
  tree_work_ += dives * each;
  return quotas;
}

double Prover::work(int index, Budget& budget) {
  if (!ascending_ || index > 0) return tree_->dive(index - (ascending_ ? 1 : 0), budget);
  ascent_.advance(goal_, budget);
  return kInfinity;
}

void Prover::collect(Solution& best) {
  if (!tree_) return;
  tree_->collect(best);
  if (tree_->closed()) branched_ = std::max(branched_, tree_->target());
  if (ruled_out() >= tree_->target()) tree_.reset();
}

void Prover::certify(Budget& budget) {
  for (int pass = 0; pass < 3 && ascent_.proof().target < branched_; ++pass) {
    ascent_.retry();
    ascent_.advance(branched_, budget);
  }
}

std::vector<double> Prover::promising_units() const {
  return mean_units(ascent_.dual());
}

}  // namespace evenspan
