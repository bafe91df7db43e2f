#include "search/outlook.hpp"

#include <algorithm>
#include <cmath>

#include "model/random.hpp"

namespace evenspan {
namespace {

constexpr float kNegligible = 1e-8F;  // Relative to the peak, which is kept at 1.

}  // namespace

Outlook::Outlook(double scale, double step) : cell_(std::max(step, scale / 3)) {
  const double decay = std::min(cell_ / scale, 6.0);
  const double wall = std::min(4 * decay, 9.0);
  const int overruns = static_cast<int>(18 / wall) + 1;
  // Off a lattice, the sample nearest to a tiny overrun must not be the one for no slack.
  origin_ = (cell_ == step ? -overruns : 0.5 - overruns) * cell_;
  for (int j = -overruns; j * decay < 18; ++j) {
    odds_.push_back(static_cast<float>(portable_exp(j < 0 ? j * wall : -j * decay)));
  }
  store();
}

void Outlook::coarsen() {
  if (odds_.size() % 2 != 0) odds_.push_back(0);
  for (std::size_t j = 0; j < odds_.size() / 2; ++j) odds_[j] = 0.5F * (odds_[2 * j] + odds_[2 * j + 1]);
  odds_.resize(odds_.size() / 2);
  origin_ += cell_ / 2;
  cell_ *= 2;
}

void Outlook::fold(double time, double chance) {
  const double most = 1024.0;
  while (static_cast<double>(odds_.size()) + time / cell_ > 2 * most) coarsen();
  // The likelier outcome keeps its exact place, and the other falls between two samples.
  const bool likely = chance > 0.5;
  const double shift = time / cell_ + 1e-6;
  const auto whole = static_cast<int>(shift);
  const auto part = static_cast<float>(shift - whole);
  const auto count = static_cast<int>(odds_.size());
  const auto main = static_cast<float>(likely ? chance : 1 - chance);
  const auto other = static_cast<float>(likely ? 1 - chance : chance);
  next_.assign(count + whole + 1, 0);
  kernels().add_scaled(odds_.data(), main, count, &next_[likely ? whole + 1 : 0]);
  kernels().add_scaled(odds_.data(), other * (1 - part), count, &next_[likely ? 1 : whole]);
  kernels().add_scaled(odds_.data(), other * part, count, &next_[likely ? 0 : whole + 1]);
  if (likely) origin_ += time - (whole + 1) * cell_;

  float peak = 0;
  for (std::size_t j = 0; j < next_.size(); j += 1 + next_.size() / 256) peak = std::max(peak, next_[j]);
  peak = std::max(peak, 1e-3F);
  const auto matters = [&](float value) { return value > 10 * kNegligible * peak; };
  const auto first = std::find_if(next_.begin(), next_.end() - 1, matters);
  const auto end = std::find_if(next_.rbegin(), std::make_reverse_iterator(first + 1), matters).base();
  origin_ += static_cast<double>(first - next_.begin()) * cell_;
  odds_.assign(end - first, kNegligible);
  kernels().add_scaled(&*first, 1 / peak, static_cast<int>(odds_.size()), odds_.data());
  if (static_cast<double>(odds_.size()) > most) coarsen();
  store();
}

void Outlook::store() {
  const auto count = static_cast<int>(odds_.size());
  levels_.push_back({logs_.size(), count, static_cast<float>(origin_), static_cast<float>(1 / cell_)});
  logs_.resize(logs_.size() + count);
  kernels().logarithms(odds_.data(), count, &logs_[levels_.back().start]);
}

}  // namespace evenspan
