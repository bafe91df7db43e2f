#include "solver/search/completion_odds.hpp"

#include <algorithm>
#include <cmath>

#include "base/numeric/random.hpp"

namespace evenspan {
namespace {

struct OddsTuning {
  double samples_per_scale = 3;  ///< Finer curves rank states better, and cost time.
  double most_samples = 1024;    ///< Past this a curve is made coarser.
  /// A curve gets smoother with each task that may or may not come. After so many, half the samples will do.
  double smoothing_tasks = 12;
  double fewest_samples = 128;    ///< Smoothing never leaves fewer.
  double steepest_decay = 6;      ///< Of the log-odds from one sample of slack to the next.
  double overrun_factor = 4;      ///< The odds fall so much faster once a machine overruns.
  double steepest_wall = 9;       ///< They never fall faster than this.
  double depth = 18;              ///< The log-odds at which a curve ends.
  std::size_t peak_probes = 256;  ///< Samples that estimate a curve's peak.
  float least_peak = 1e-3F;       ///< Keeps a missed peak from blowing the curve up.
};
constexpr OddsTuning kOdds;

constexpr float kNegligible = 1e-8F;  // Relative to the peak, which is kept at 1.

}  // namespace

CompletionOdds::CompletionOdds(double scale, double step)
    : spacing_(std::max(step, scale / kOdds.samples_per_scale)) {
  const double decay = std::min(spacing_ / scale, kOdds.steepest_decay);
  const double wall = std::min(kOdds.overrun_factor * decay, kOdds.steepest_wall);
  const int overruns = static_cast<int>(kOdds.depth / wall) + 1;
  // Off a lattice, the sample nearest to a tiny overrun must not be the one for no slack.
  origin_ = (spacing_ == step ? -overruns : 0.5 - overruns) * spacing_;
  for (int j = -overruns; j * decay < kOdds.depth; ++j) {
    odds_.push_back(static_cast<float>(portable_exp(j < 0 ? j * wall : -j * decay)));
  }
  store();
}

void CompletionOdds::coarsen() {
  if (odds_.size() % 2 != 0) odds_.push_back(0);
  for (std::size_t j = 0; j < odds_.size() / 2; ++j) odds_[j] = 0.5F * (odds_[2 * j] + odds_[2 * j + 1]);
  odds_.resize(odds_.size() / 2);
  origin_ += spacing_ / 2;
  spacing_ *= 2;
}

void CompletionOdds::fold(double time, double chance) {
  const double smoothness = uncertain_tasks_ / kOdds.smoothing_tasks;
  const double most = std::max(kOdds.fewest_samples, kOdds.most_samples / (1 + smoothness * smoothness));
  uncertain_tasks_ += 4 * chance * (1 - chance);
  while (static_cast<double>(odds_.size()) + time / spacing_ > 2 * most) coarsen();
  // The likelier outcome keeps its exact place, and the other falls between two samples.
  const bool likely = chance > 0.5;
  const double shift = time / spacing_ + 1e-6;
  const auto whole = static_cast<int>(shift);
  const auto part = static_cast<float>(shift - whole);
  const auto count = static_cast<int>(odds_.size());
  const auto main = static_cast<float>(likely ? chance : 1 - chance);
  const auto other = static_cast<float>(likely ? 1 - chance : chance);
  next_.assign(count + whole + 1, 0);
  kernel::add_scaled(odds_.data(), main, count, &next_[likely ? whole + 1 : 0]);
  kernel::add_scaled(odds_.data(), other * (1 - part), count, &next_[likely ? 1 : whole]);
  kernel::add_scaled(odds_.data(), other * part, count, &next_[likely ? 0 : whole + 1]);
  if (likely) origin_ += time - (whole + 1) * spacing_;

  float peak = 0;
  for (std::size_t j = 0; j < next_.size(); j += 1 + next_.size() / kOdds.peak_probes)
    peak = std::max(peak, next_[j]);
  peak = std::max(peak, kOdds.least_peak);
  const auto matters = [&](float value) { return value > 10 * kNegligible * peak; };
  const auto first = std::find_if(next_.begin(), next_.end() - 1, matters);
  const auto end = std::find_if(next_.rbegin(), std::make_reverse_iterator(first + 1), matters).base();
  origin_ += static_cast<double>(first - next_.begin()) * spacing_;
  odds_.assign(end - first, kNegligible);
  kernel::add_scaled(&*first, 1 / peak, static_cast<int>(odds_.size()), odds_.data());
  if (static_cast<double>(odds_.size()) > most) coarsen();
  store();
}

Work CompletionOdds::work() const {
  constexpr Work kFirstCurve = 5000;
  constexpr Work kEachCurve = 600;
  constexpr Work kEachSample = 4;
  return kFirstCurve + kEachCurve * static_cast<double>(levels_.size()) +
         kEachSample * static_cast<double>(logs_.size());
}

void CompletionOdds::store() {
  const auto count = static_cast<int>(odds_.size());
  levels_.push_back({logs_.size(), count, static_cast<float>(origin_), static_cast<float>(1 / spacing_)});
  logs_.resize(logs_.size() + count);
  kernel::logarithms(odds_.data(), count, &logs_[levels_.back().start]);
}

}  // namespace evenspan
