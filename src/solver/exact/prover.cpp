#include "solver/exact/prover.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "problem/model/thresholds.hpp"
#include "solver/exact/branching.hpp"

namespace evenspan {
namespace {

struct ProverTuning {
  /// Of the first gap: how far above the bound each tree aims. Further gives larger trees.
  double stride = 0.25;
  /// A tree is on course if its pace would close it within this many times the work so far.
  double horizon = 30;
  Work tree_trial = 3e7;           ///< A tree that has had less work than this counts as on course.
  Work long_tree = 2e8;            ///< After this, the root's prices get more work in any case.
  double undived_nodes = 4;        ///< Most trees are done within so many, and need no dives.
  double short_proof_nodes = 100;  ///< The same after expect_short_proof().
  double lost_tree = 1e-3;         ///< A tree that has closed less than this likely holds a schedule.
  double lowest_dives = 0.5;       ///< The part of the dives that aim at the bound itself.
  Work before_enumerating = 1e7;   ///< Prices give way to enumeration after this much work.
  Work per_assignment = 1000;      ///< That limit grows by this for each of the m^n assignments.
};
constexpr ProverTuning kProver;

/// The parts of a round that the prover takes from the search.
struct ProverQuotas {
  double root_early = 0.7;         ///< The root's part while a quick proof is likely.
  double root_short_proof = 0.9;   ///< The same after expect_short_proof().
  Work early_work = 1e8;           ///< A quick proof counts as likely up to this much work.
  double root_late = 0.4;          ///< The root's part after that.
  double root_beside_tree = 0.15;  ///< The root's part beside a tree.
  double tree = 0.9;               ///< The tree's part of what the dives leave.
  double diving = 0.2;             ///< For dives, beside a tree.
  double diving_instead = 0.7;     ///< For dives, beside a tree that likely holds a schedule.
  double most_slices = 6;          ///< No job gets more than so many times the usual work.
};
constexpr ProverQuotas kQuotas;

}  // namespace

Prover::Prover(const Problem& problem, Proof start, Prices prices, std::uint64_t seed,
               std::size_t tree_memory)
    : problem_(problem),
      tree_memory_(tree_memory),
      root_(problem, std::move(start), std::move(prices)),
      random_(seed) {}

void Prover::expect_short_proof() {
  short_proof_ = true;
  root_.hurry();
}

// A low target gives a small tree whose relaxations point at the best schedules, so targets rise in strides.
void Prover::plant(double goal) {
  const double proved = problem_.lift(ruled_out());
  if (stride_ == 0) stride_ = kProver.stride * (goal - proved);
  const double target = problem_.lift(
      std::max({proved + stride_, proved * (1 + kOptimalGap), std::min(goal, root_.ceiling())}));
  tree_.emplace(problem_, enumerating_ ? goal : std::min(goal, target), root_.dual().warm_start(),
                tree_memory_);
  if (enumerating_) tree_->enumerate();
  if (most_numbers_ > 0) tree_->record(most_numbers_);
  tree_work_ = 0;
}

// Prices alone come first. Once they stall, branch-and-price takes over, and if that drags they get another
// try.
std::vector<Work> Prover::plan(double goal, int width, Work slice) {
  goal_ = goal;
  all_work_ += width * slice;
  const double assignments = std::pow(problem_.machines, problem_.tasks);
  if (all_work_ > kProver.before_enumerating + kProver.per_assignment * assignments &&
      !std::exchange(enumerating_, true))
    tree_.reset();
  const bool stalled = enumerating_ || branched_ > 0 || tree_ || root_.stalled(goal);
  if (stalled && !tree_ && problem_.pairs() <= kThresholds.held_pairs) plant(goal);
  const bool tree_on_course = tree_ && (tree_work_ < kProver.horizon * all_work_ * tree_->progress() ||
                                        tree_work_ < kProver.tree_trial);
  const bool root_wanted = !tree_on_course || tree_work_ > kProver.long_tree;
  if (root_wanted && root_.stalled(goal)) root_.retry();
  ascending_ = root_wanted && !enumerating_ && branched_ == 0 && !root_.stalled(goal);
  return deal(width, slice);
}

void Prover::aim_divers(std::size_t count) {
  while (divers_.size() < count) divers_.emplace_back(problem_, random_.next());
  dived_.resize(count);
  if (count == 0) return;
  root_start_ = root_.dual().warm_start();
  ruled_out_ = ruled_out();
  for (const Diver& diver : divers_) ruled_out_ = std::max(ruled_out_, diver.hopeless());
}

/// One dive after another, each at a target between the bound and the goal.
Solution Prover::dive(Diver& diver, Budget& budget) const {
  Solution best;
  while (!budget.exhausted()) {
    const double lowest = next_above(problem_, std::max(ruled_out_, diver.hopeless()));
    const double goal = std::min(goal_, just_below(best.makespan));
    if (lowest > problem_.lift(goal)) break;
    if (!diver.busy() || diver.target() <= ruled_out_ || diver.target() > goal) {
      const double part = std::max(0.0, diver.draw() - kProver.lowest_dives) / (1 - kProver.lowest_dives);
      diver.start(std::min(goal, problem_.lift(lowest + part * (goal - lowest))), root_start_);
    }
    keep_better(best, diver.run(budget));
  }
  return best;
}

std::vector<Work> Prover::deal(int width, Work slice) {
  std::vector<Work> quotas;
  if (ascending_) {
    const double part = tree_ ? kQuotas.root_beside_tree
                        : all_work_ < kQuotas.early_work
                            ? (short_proof_ ? kQuotas.root_short_proof : kQuotas.root_early)
                            : kQuotas.root_late;
    quotas.push_back(std::min(part * width, kQuotas.most_slices) * slice);
  }
  walks_ = 0;
  dived_.clear();
  if (!tree_) return quotas;
  const bool lost = tree_->progress() < kProver.lost_tree;
  const double diving =
      enumerating_ || tree_counts_.nodes < (short_proof_ ? kProver.short_proof_nodes : kProver.undived_nodes)
          ? 0
      : lost ? kQuotas.diving_instead
             : kQuotas.diving;
  const double divers = std::ceil(diving * width / kQuotas.most_slices);
  aim_divers(static_cast<std::size_t>(divers));
  const double part = (1 - diving) * kQuotas.tree;
  walks_ = tree_->plan(goal_, std::max(1, static_cast<int>(part * width)));
  const Work each = std::min(part * width / std::max(walks_, 1), kQuotas.most_slices) * slice;
  quotas.resize(quotas.size() + walks_, each);
  tree_work_ += walks_ * each;
  quotas.resize(quotas.size() + dived_.size(), diving * width / std::max(1.0, divers) * slice);
  return quotas;
}

double Prover::work(int index, Budget& budget) {
  index -= ascending_ ? 1 : 0;
  if (index >= walks_) return (dived_[index - walks_] = dive(divers_[index - walks_], budget)).makespan;
  if (index >= 0) return tree_->walk(index, budget);
  root_.advance(goal_, budget);
  return kInfinity;
}

void Prover::collect(Solution& best) {
  for (Solution& found : dived_) {
    dive_gains_ += found.makespan < best.makespan ? 1 : 0;
    keep_better(best, std::move(found));
  }
  if (!tree_) return;
  tree_->collect(best, tree_counts_);
  if (tree_->closed()) {
    branched_ = std::max(branched_, tree_->target());
    if (auto proof = tree_->take_proof(); proof && proof->target > tree_proof_.target)
      tree_proof_ = *std::move(proof);
  }
  if (ruled_out() >= tree_->target()) tree_.reset();
}

void Prover::add_statistics(Statistics& statistics) const {
  statistics["dive_gains"] += dive_gains_;
  for (const Diver& diver : divers_) statistics["dive_attempts"] += diver.dives();
  statistics["nodes"] += tree_counts_.nodes;
  statistics["pricing_rounds"] += root_.dual().rounds() + tree_counts_.pricing_rounds;
}

std::vector<double> Prover::promising_units() const {
  return likely_units(problem_, root_.dual().warm_start());
}

}  // namespace evenspan
