#include "solver/guide/soft_assignment.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/numeric/kernels.hpp"
#include "base/numeric/random.hpp"
#include "base/system/parallel.hpp"
#include "problem/model/thresholds.hpp"

namespace evenspan {
namespace {

struct CurvatureTuning {
  double least_fraction = 1e-4;  ///< Of a task on a machine; less adds nothing that matters.
  int sampled_tasks = 100;       ///< For each machine, in the Hessian; more give no better Newton steps.
  std::size_t most_linked = 12;  ///< A task on more machines links each to one of them, and not to all.
  Work pass = 500;               ///< The fixed work of an evaluation.
  Work per_pair = 5;             ///< Its work for each pair.
  Work per_term = 2;             ///< Its work for each term of the Hessian.
};
constexpr CurvatureTuning kCurvature;

constexpr int kBlock = 256;
constexpr int kMostChunks = 256;
constexpr double kLongPass = 1e6;  // In pairs.

struct Fraction {
  int machine;
  double fraction;
  double cost;
};

// A task adds the covariance of its costs: a link of weight x_k x_l between each two of its machines. Where
// like machines share every task, those are too many. A link of weight x_k from each to one hub then stands
// for them, which has at least that curvature in every direction, and about twice on average.
void add_task_curvature(std::span<Fraction> fractions, int task, int machines, double scale,
                        SoftAssignment& sum) {
  const bool dense = machines <= kThresholds.dense_hessian_machines;
  const auto entry = [&](int k, int l) -> double& {
    return sum.curvature[dense ? static_cast<std::size_t>(std::max(k, l)) * machines + std::min(k, l) : k];
  };
  const std::size_t count = fractions.size();
  if (dense && count > kCurvature.most_linked) {
    // The hub is one of the largest fractions, and another for each task.
    const double large = std::ranges::max(fractions, {}, &Fraction::fraction).fraction / 2;
    std::size_t place = task % count;
    while (fractions[place].fraction < large) place = (place + 1) % count;
    const Fraction hub = std::exchange(fractions[place], fractions.back());
    double linked = 0;
    for (const Fraction& own : fractions.first(count - 1)) {
      const double weight = scale * own.fraction;
      entry(own.machine, own.machine) += weight * own.cost * own.cost;
      entry(own.machine, hub.machine) -= weight * own.cost * hub.cost;
      linked += weight;
    }
    entry(hub.machine, hub.machine) += linked * hub.cost * hub.cost;
    sum.work += 4 * kCurvature.per_term * static_cast<double>(count);
    return;
  }
  double total = 0;
  for (const Fraction& own : fractions) total += own.fraction;
  for (std::size_t j = 0; j < count; ++j) {
    const Fraction& own = fractions[j];
    const double weight = scale * own.fraction * own.cost;
    entry(own.machine, own.machine) += weight * own.cost * (total - own.fraction);
    for (const Fraction& other : fractions.first(dense ? j : 0))
      entry(own.machine, other.machine) -= weight * other.fraction * other.cost;
  }
  sum.work += kCurvature.per_term * static_cast<double>(count * (dense ? count / 2 : 1));
}

class Evaluator {
 public:
  Evaluator(const Problem& problem, Guide& guide)
      : problem_(problem),
        guide_(guide),
        stride_(std::max(1, problem.tasks / (kCurvature.sampled_tasks * problem.machines))),
        of_b_(problem.machines) {
    for (int k = 0; k < problem.machines; ++k) of_b_[k] = guide.rates[k] / guide.units[k];
  }

  void add_block(int first, SoftAssignment& sum) const {
    const int m = problem_.machines;
    const int count = std::min(kBlock, problem_.tasks - first);
    thread_local std::vector<double> fractions;
    fractions.resize(static_cast<std::size_t>(count) * m);
    std::array<double, kBlock> total;  // NOLINT(*-member-init): the kernel fills it
    double* least = &guide_.least_costs[first];
    const TaskBlock block{problem_.a(0) + first, problem_.b(0) + first, problem_.offsets(), count, m};
    kernel::soft_assign(block, guide_.rates.data(), of_b_.data(), guide_.temperature, fractions.data(), least,
                        total.data(), sum.sum_a.data(), sum.sum_b.data());
    double product = 1;
    for (int i = 0; i < count; ++i) {
      sum.least += least[i];
      product *= total[i];
      if (product > 1e200 || i + 1 == count) {
        sum.smoothed -= guide_.temperature * portable_log(std::exchange(product, 1));
      }
    }
    thread_local std::vector<Fraction> holders;
    holders.resize(m);
    for (int i = (stride_ - first % stride_) % stride_; i < count; i += stride_) {
      if (total[i] < 1 + kCurvature.least_fraction) continue;
      std::size_t used = 0;
      for (int k = 0; k < m; ++k) {
        holders[used] = {k, fractions[static_cast<std::size_t>(k) * count + i], 0};
        used += holders[used].fraction * total[i] > kCurvature.least_fraction ? 1 : 0;
      }
      for (Fraction& own : std::span(holders).first(used)) {
        own.cost = guide_.rates[own.machine] * problem_.instance.a(first + i, own.machine) +
                   of_b_[own.machine] * problem_.instance.b(first + i, own.machine);
      }
      add_task_curvature(std::span(holders).first(used), (first + i) / stride_, m, stride_, sum);
    }
  }

 private:
  const Problem& problem_;
  Guide& guide_;
  int stride_;
  std::vector<double> of_b_;
};

/// Adds up the chunks in their order, so that threads change nothing.
SoftAssignment total_of(std::vector<SoftAssignment>& chunks) {
  constexpr std::size_t kRun = 128;
  SoftAssignment sum = std::move(chunks[0]);
  const auto rest = std::span(chunks).subspan(1);
  for (const SoftAssignment& chunk : rest) {
    sum.least += chunk.least;
    sum.smoothed += chunk.smoothed;
    sum.work += chunk.work;
  }
  if (rest.empty()) return sum;
  for (const auto part : {&SoftAssignment::sum_a, &SoftAssignment::sum_b, &SoftAssignment::curvature}) {
    std::vector<double>& total = sum.*part;
    const std::size_t length = std::min(kRun, total.size() / 16 + 1);
    parallel_for((total.size() + length - 1) / length, 50.0 * static_cast<double>(rest.size()),
                 [&](std::size_t run) {
                   const std::size_t end = std::min(total.size(), (run + 1) * length);
                   for (const SoftAssignment& chunk : rest) {
                     for (std::size_t j = run * length; j < end; ++j) total[j] += (chunk.*part)[j];
                   }
                 });
  }
  return sum;
}

}  // namespace

std::optional<SoftAssignment> soft_assignment(const Problem& problem, Guide& guide,
                                              std::vector<SoftAssignment>& chunks, const Deadline& deadline) {
  const int m = problem.machines;
  const int blocks = (problem.tasks + kBlock - 1) / kBlock;
  const Evaluator evaluator(problem, guide);
  const int each = std::max((blocks + kMostChunks - 1) / kMostChunks, (2 * m + kBlock - 1) / kBlock);
  const int count = (blocks + each - 1) / each;
  chunks.resize(count);
  const auto late = [&] { return problem.pairs() > kLongPass && deadline.passed(); };
  parallel_for(count, 4 * problem.pairs() / count, [&](std::size_t chunk) {
    if (late()) return;
    SoftAssignment& sum = chunks[chunk];
    sum.least = sum.smoothed = sum.work = 0;
    sum.sum_a.assign(m, 0);
    sum.sum_b.assign(m, 0);
    sum.curvature.assign(m <= kThresholds.dense_hessian_machines ? m * m : m, 0);
    const int first = static_cast<int>(chunk) * each;
    for (int block = first; block < std::min(blocks, first + each); ++block)
      evaluator.add_block(block * kBlock, sum);
  });
  if (late()) return std::nullopt;
  SoftAssignment sum = total_of(chunks);
  sum.smoothed += sum.least;
  sum.work += kCurvature.pass + kCurvature.per_pair * problem.pairs();
  return sum;
}

}  // namespace evenspan
