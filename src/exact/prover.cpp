#include "exact/prover.hpp"

#include <algorithm>

#include "exact/branching.hpp"

namespace evenspan {
namespace {

struct ProverTuning {
  double most_tree_pairs = 1e6;  ///< Past this, a single node costs more than it can give.
  /// Of the gap: how far above the bound the first tree aims. Further gives larger trees.
  double first_stride = 0.4;
  double stride_growth = 1.5;  ///< From one tree to the next.
  double near_goal = 0.5;      ///< Of a stride: a tree this close to the goal aims at it,
  double small_gap = 1e-5;     ///< as does any within this relative gap.
  /// A tree is on course if its pace would close it within this many times the work so far,
  double horizon = 30;
  Work tree_trial = 3e7;       ///< or if it has had less than this.
  Work long_tree = 2e8;        ///< After this, the root's prices get more work in any case.
  int certificate_passes = 3;  ///< Each with twice the patience.
};
constexpr ProverTuning kTuning;

/// The parts of a round that the prover takes from the search.
struct ProverQuotas {
  double root_early = 0.7;         ///< For the root's prices, while a quick proof is likely:
  Work early_work = 1e8;           ///< that is, up to this much work.
  double root_late = 0.4;          ///< After that,
  double root_beside_tree = 0.15;  ///< and beside a tree.
  double tree_on_course = 0.8;     ///< For a tree that may close,
  double tree_off_course = 0.15;   ///< and for one that hardly will.
  double longest_dive = 0.25;      ///< Of the round, which waits for its longest task.
  double most_slices = 6;          ///< For any task, unless it keeps more cores than that busy itself.
};
constexpr ProverQuotas kQuotas;

}  // namespace

Prover::Prover(const Problem& problem, Proof start, Prices prices, std::size_t tree_memory)
    : problem_(problem), tree_memory_(tree_memory), root_(problem, std::move(start), std::move(prices)) {}

// A low target gives a small tree whose relaxations point at the best schedules, so targets rise in strides.
void Prover::plant(double goal) {
  const double proved = problem_.lift(ruled_out());
  stride_ = stride_ > 0 ? stride_ * kTuning.stride_growth : kTuning.first_stride * (goal - proved);
  const double target = problem_.lift(
      std::max({proved + stride_, proved * (1 + kOptimalGap), std::min(goal, root_.ceiling())}));
  const bool nearly = goal - target < kTuning.near_goal * stride_ || goal < proved * (1 + kTuning.small_gap);
  tree_.emplace(problem_, nearly ? goal : target, root_.dual().warm_start(), tree_memory_);
  tree_work_ = 0;
}

// Prices alone come first. Once they stall, branch-and-price takes over, and if that drags they get another
// try.
std::vector<Work> Prover::plan(double goal, int width, Work slice) {
  goal_ = goal;
  all_work_ += width * slice;
  const bool stalled = branched_ > 0 || tree_ || root_.stalled(goal);
  if (stalled && !tree_ && problem_.pairs() <= kTuning.most_tree_pairs) plant(goal);
  const bool tree_on_course = tree_ && (tree_work_ < kTuning.horizon * all_work_ * tree_->progress() ||
                                        tree_work_ < kTuning.tree_trial);
  const bool root_wanted = !tree_on_course || tree_work_ > kTuning.long_tree;
  if (root_wanted && root_.stalled(goal)) root_.retry();
  ascending_ = root_wanted && branched_ == 0 && !root_.stalled(goal);
  return deal(width, slice, tree_on_course);
}

std::vector<Work> Prover::deal(int width, Work slice, bool tree_on_course) {
  std::vector<Work> quotas;
  if (ascending_) {
    const double part = tree_                            ? kQuotas.root_beside_tree
                        : all_work_ < kQuotas.early_work ? kQuotas.root_early
                                                         : kQuotas.root_late;
    quotas.push_back(std::min(part * width, std::max(kQuotas.most_slices, root_.dual().breadth())) * slice);
  }
  if (!tree_) return quotas;
  const double part = tree_on_course ? kQuotas.tree_on_course : kQuotas.tree_off_course;
  const int dives = tree_->plan(goal_, std::max(1, static_cast<int>(part * width)));
  const Work each = std::min(part * width / std::max(dives, 1),
                             std::clamp(kQuotas.longest_dive * width, 1.0, kQuotas.most_slices)) *
                    slice;
  quotas.resize(quotas.size() + dives, each);
  tree_work_ += dives * each;
  return quotas;
}

double Prover::work(int index, Budget& budget) {
  if (!ascending_ || index > 0) return tree_->dive(index - (ascending_ ? 1 : 0), budget);
  root_.advance(goal_, budget);
  return kInfinity;
}

void Prover::collect(Solution& best) {
  if (!tree_) return;
  tree_->collect(best, tree_counts_);
  if (tree_->closed()) branched_ = std::max(branched_, tree_->target());
  if (ruled_out() >= tree_->target()) tree_.reset();
}

void Prover::certify(Budget& budget) {
  for (int pass = 0; pass < kTuning.certificate_passes && root_.proof().target < branched_; ++pass) {
    root_.retry();
    root_.advance(branched_, budget);
  }
}

void Prover::add_statistics(Statistics& statistics) const {
  statistics["nodes"] += tree_counts_.nodes;
  statistics["pricing_rounds"] += root_.dual().rounds() + tree_counts_.pricing_rounds;
}

std::vector<double> Prover::promising_units() const {
  return mean_units(root_.dual());
}

}  // namespace evenspan
