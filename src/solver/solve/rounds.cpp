#include "solver/solve/rounds.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/system/parallel.hpp"

namespace evenspan {
namespace {

struct RoundTuning {
  Work effort_per_root_pair = 1e6;  ///< An effort of 1 has this much work times √pairs.
  Work effort_per_pair = 100;       ///< It has this much more for each pair.
  Work least_job = 3e4;  ///< The shortest job has this much beside what the search needs to get ready.
  /// A search spends all its budget, so its first round has a job for each so much of it. A proof may end at
  /// once, and starts narrow.
  Work work_per_first_job = 1e8;
  double widest_start = 160;  ///< Attempts differ in length, so 64 cores need more than 64.
  double first_jobs = 3;      ///< The first round has work for at least so many.
  /// A round has √(its work / this) jobs. More and shorter jobs use more cores, and search less deeply.
  Work work_per_squared_width = 1e6;
  Work longest_before_wide = 2e7;  ///< A proof's jobs grow no longer than this until they are `widest_start`.
  double growth = 1.3;  ///< Of each round over the last. Faster wastes less, and shares news later.
  Work least_round = 1e5;
  Work most_round = 1e12;
  double least_last_round = 0.1;      ///< The last round has this part of its work, even past the budget.
  double longest_seconds = 2;         ///< Under a time limit, a round takes at most so long.
  double part_of_time_left = 0.4;     ///< It takes at most this part of the time that is left.
  double least_part_of_limit = 0.02;  ///< It may always take this part of the limit.
  double jobs_per_thread = 4;         ///< A round under a time limit has at most so many.
  double least_attempt = 0.2;         ///< An attempt gets at least this part of a job's usual work.
  double most_overdraft = 0.25;  ///< Of the budget that is left: what the prover may take beyond its quotas.
  double least_charge = 0.05;    ///< Of a job's quota, so that idle rounds use up a budget too.
};
constexpr RoundTuning kRound;

}  // namespace

Work work_limit(double pairs, const SolveOptions& options, double scale) {
  if (options.time_limit && !options.effort) return kInfinity;

  return options.effort.value_or(1) * scale *
         (kRound.effort_per_root_pair * std::sqrt(pairs) + kRound.effort_per_pair * pairs);
}

RoundDealer::RoundDealer(const Deadline& deadline, Work limit, bool proving, int threads)
    : deadline_(deadline),
      limit_(limit),
      proving_too_(proving),
      least_width_(deadline.limit() ? (threads > 0 ? threads : pool_threads())
                   : proving        ? 1
                                    : std::min(kRound.widest_start, limit / kRound.work_per_first_job)),
      begin_(deadline.elapsed()),
      planning_(deadline, kInfinity) {}

// Rounds grow in the length of their jobs and in their number, and shrink as the time runs out.
Round RoundDealer::next_round(Work shortest_attempt) {
  const Work shortest = kRound.least_job + shortest_attempt;
  if (wanted_ == 0) wanted_ = std::max(kRound.first_jobs, least_width_) * shortest;
  Work total = std::min(wanted_, std::max(limit_ - spent_, kRound.least_last_round * wanted_));
  double width = std::max(std::sqrt(total / kRound.work_per_squared_width), least_width_);
  if (proving_too_)
    width = std::max(width, std::min(kRound.widest_start, total / kRound.longest_before_wide));
  if (const std::optional<double> limit = deadline_.limit(); limit && spent_ > 0) {
    const double now = deadline_.elapsed();
    const double rate = spent_ / std::max(now - begin_, 1e-6);
    const double seconds =
        std::max(kRound.part_of_time_left * (*limit - now), kRound.least_part_of_limit * *limit);
    total = std::min(total, rate * std::min(kRound.longest_seconds, seconds));
    width = std::min(width, kRound.jobs_per_thread * least_width_);
  }
  const int count = static_cast<int>(std::clamp(std::min(width, total / shortest), 2.0, 1.0 * kMaxThreads));
  planning_ = Budget(deadline_, kInfinity);
  return round_ = {count, std::max(shortest, total / count)};
}

int RoundDealer::deal(std::vector<Work> prover_quotas) {
  quotas_ = std::move(prover_quotas);
  proving_ = static_cast<int>(quotas_.size());
  const Work left = round_.width * round_.slice - std::accumulate(quotas_.begin(), quotas_.end(), 0.0);
  const int attempts = std::max(1, static_cast<int>(std::lround(left / round_.slice)));
  quotas_.resize(proving_ + attempts, std::max(kRound.least_attempt * round_.slice, left / attempts));
  return attempts;
}

void RoundDealer::run(const Job& prove, const Job& attempt) {
  std::vector<Work> used(quotas_.size());
  const Work overdraft = kRound.most_overdraft * std::max(0.0, limit_ - spent_) / std::max(1, proving_);
  parallel_for(quotas_.size(), round_.slice, [&](std::size_t job) {
    const auto index = static_cast<int>(job);
    Budget budget(deadline_, quotas_[job], overdraft);
    index < proving_ ? prove(index, budget) : attempt(index - proving_, budget);
    used[job] = std::max(budget.spent(), kRound.least_charge * quotas_[job]);
  });
  for (int job = 0; job < proving_; ++job) overdrawn_ += used[job] - quotas_[job];
  if (proving_ == 0) overdrawn_ -= round_.width * round_.slice;
  overdrawn_ = std::max(0.0, overdrawn_);
  spent_ = std::accumulate(used.begin(), used.end(), spent_ + planning_.spent());
  wanted_ = std::clamp(wanted_ * kRound.growth, kRound.least_round, kRound.most_round);
}

}  // namespace evenspan
