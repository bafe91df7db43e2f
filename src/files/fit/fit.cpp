#include "files/fit/fit.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <Eigen/QR>
#include <boost/math/distributions/students_t.hpp>

#include <algorithm>
#include <array>
#include <map>
#include <span>
#include <utility>

#include "base/text/number.hpp"
#include "problem/model/limits.hpp"
#include "problem/model/loads.hpp"

namespace evenspan {
namespace {

struct FitTuning {
  double least_rise = 0.1;           ///< Of the shortest mean time; less is taken as level.
  double confidence = 0.95;          ///< With which it must pass the noise too, where runs were repeated.
  std::size_t most_named_rises = 5;  ///< Each in a warning of its own.
};
constexpr FitTuning kFit;

/// A pair's runs at one count of units.
struct Level {
  double units;
  double count = 0;
  double mean = 0;
};

struct Curve {
  std::vector<Level> levels;
  /// The level with the shortest mean time, if times are clearly longer at the last count.
  std::optional<Level> rises_after{};
  bool falls_first = false;  ///< Whether they are at the first count too.
};

Curve curve_of(std::span<const Measurement> rows) {
  Curve curve;
  std::vector<Level>& levels = curve.levels;
  double squares = 0;
  for (const Measurement& row : rows) {
    if (levels.empty() || levels.back().units != row.units) levels.push_back({row.units});
    Level& level = levels.back();
    const double before = row.time - level.mean;
    level.mean += before / ++level.count;
    // Noise grows with the time, so it is pooled in relative terms.
    if (level.mean > 0) squares += before * (row.time - level.mean) / (level.mean * level.mean);
  }
  if (levels.empty()) return curve;
  const Level& best = *std::ranges::min_element(levels, {}, &Level::mean);
  const auto freedom = static_cast<double>(rows.size() - levels.size());
  const double deviation =
      freedom > 0 ? quantile(boost::math::students_t(freedom), kFit.confidence) * std::sqrt(squares / freedom)
                  : 0;
  const auto longer = [&](const Level& other) {
    return other.mean > best.mean * (1 + std::max(kFit.least_rise,
                                                  deviation * std::sqrt(1 / best.count + 1 / other.count)));
  };
  if (longer(levels.back())) curve.rises_after = best;
  curve.falls_first = longer(levels.front());
  return curve;
}

struct Squares {
  double residual = 0;
  double variation = 0;
};

Load fit_pair(std::span<const Measurement> rows, PairFit& pair, Squares& squares) {
  Eigen::MatrixX2d design(std::ssize(rows), 2);
  Eigen::VectorXd times(std::ssize(rows));
  const double scale = rows.front().units;  // Keeps both columns near 1.
  for (Eigen::Index j = 0; j < times.size(); ++j) {
    design.row(j) << 1, scale / rows[j].units;
    times[j] = rows[j].time;
  }
  const double mean = times.mean();
  const auto residual = [&](const Eigen::Vector2d& x) { return (design * x - times).squaredNorm(); };
  Eigen::Vector2d best(mean, 0);
  pair.single_count = rows.front().units == rows.back().units;
  if (!pair.single_count) {
    const Eigen::Vector2d free = design.colPivHouseholderQr().solve(times);
    const Eigen::Vector2d parallel(0, design.col(1).dot(times) / design.col(1).squaredNorm());
    pair.constrained = !(free.minCoeff() >= -1e-12 * mean);
    // The problem is convex, so an optimum that is not the free one lies on an axis.
    if (!pair.constrained) {
      best = (free.array() > 1e-12 * mean).select(free, 0);
    } else if (residual(parallel) < residual(best)) {
      best = parallel;
    }
  }
  pair.error = mean > 0 ? std::sqrt(residual(best) / static_cast<double>(rows.size())) / mean : 0;
  squares.residual += residual(best);
  squares.variation += residual({mean, 0});
  return {best[0], best[1] * scale};
}

class Fitter {
 public:
  Fitter(const Timings& timings, bool gaps)
      : timings_(timings),
        gaps_(gaps),
        warnings_(timings.warnings),
        data_{.tasks = static_cast<int>(timings.tasks.size()),
              .machines = static_cast<int>(timings.machines.size()),
              .task_names = timings.tasks,
              .machine_names = timings.machines,
              .measured_units = std::vector<UnitRange>(timings.machines.size(), {kInfinity, 0}),
              .max_units = std::vector<double>(timings.machines.size(), kInfinity)} {}

  FitResult run() {
    check_size(data_.tasks, data_.machines);
    for (int i = 0; i < data_.tasks; ++i) {
      for (int k = 0; k < data_.machines; ++k) {
        const Load load = fit(i, k);
        data_.a.push_back(load.a);
        data_.b.push_back(load.b);
      }
    }
    double units = 0;
    for (int k = 0; k < data_.machines; ++k) {
      UnitRange& range = data_.measured_units[k];
      range = range.high == 0
                  ? UnitRange{1, 1}
                  : UnitRange{range.low, std::max(range.low, std::min(range.high, data_.max_units[k]))};
      units += std::ceil(range.high);
    }
    add_warnings();
    std::ranges::stable_sort(pairs_, std::greater(), &PairFit::error);
    return {{std::move(data_), static_cast<std::int64_t>(std::min<double>(units, kMaxUnits))},
            std::move(pairs_),
            measurements_,
            squares_.variation > 0 ? std::optional(1 - squares_.residual / squares_.variation) : std::nullopt,
            timings_.job_steps,
            timings_.failed_jobs,
            std::move(warnings_),
            timings_.rows};
  }

 private:
  std::string describe(int task, int machine) const {
    return fmt::format("task {} on machine {}", shown(timings_.tasks[task]),
                       shown(timings_.machines[machine]));
  }

  std::vector<Measurement> timed_rows(int task, int machine) const {
    std::vector<Measurement> rows;
    std::ranges::copy_if(of_pair(timings_.rows, task, machine), std::back_inserter(rows),
                         [](const Measurement& row) { return row.time != kBarred; });
    return rows;
  }

  /// What all the machine's tasks gain from more than these units, and the time that they then take.
  std::pair<double, double> gain_and_time(int machine, double units) const {
    double gain = 0;
    double time = 0;
    for (int task = 0; task < data_.tasks; ++task) {
      const std::vector<Level> levels = curve_of(timed_rows(task, machine)).levels;
      if (levels.empty()) continue;
      const auto there = std::ranges::lower_bound(levels, units, {}, &Level::units);
      gain += there == levels.end() ? 0 : there->mean - levels.back().mean;
      time += levels.back().mean;
    }
    return {gain, time};
  }

  /// A rise is no reason to hold a machine back if it is small beside its other work, which gains more.
  bool rise_matters(int machine, const Curve& curve) {
    if (!curve.rises_after) return false;
    const auto [known, is_new] = gains_.try_emplace({machine, curve.rises_after->units});
    if (is_new) known->second = gain_and_time(machine, curve.rises_after->units);
    const auto [gain, time] = known->second;
    return gain <= 0 || curve.levels.back().mean - curve.rises_after->mean > kFit.least_rise * time;
  }

  Load fit(int task, int machine) {
    const std::span<const Measurement> all = of_pair(timings_.rows, task, machine);
    if (all.empty() && !gaps_) {
      throw InputError(fmt::format(
          "task {} was never measured on machine {}; add a row for each pair, or correct a misspelt name{}",
          shown(timings_.tasks[task]), shown(timings_.machines[machine]), kMissingHint));
    }
    std::vector<Measurement> rows = timed_rows(task, machine);
    if (rows.empty()) return {kBarred, 0};
    timeless_ += all.size() - rows.size();
    measurements_ += std::ssize(rows);

    const Curve curve = curve_of(rows);
    for (const Level& level : curve.levels)
      data_.measurements.push_back({task, machine, level.units, level.mean});
    PairFit& pair = pairs_.emplace_back(PairFit{.task = task, .machine = machine});
    if (rise_matters(machine, curve)) {
      if (curve.falls_first) pair.rises_after = curve.rises_after.value_or(Level{}).units;
      if (!curve.falls_first) slower_.emplace_back(task, machine);
    }
    const double last = pair.rises_after.value_or(kInfinity);
    std::erase_if(rows, [&](const Measurement& row) { return row.units > last; });
    data_.max_units[machine] = std::min(data_.max_units[machine], std::max(1.0, std::floor(last)));
    UnitRange& range = data_.measured_units[machine];
    range = {std::min(range.low, rows.front().units), std::max(range.high, rows.back().units)};
    return fit_pair(rows, pair, squares_);
  }

  void add_warnings() {
    std::size_t rises = 0;
    for (const PairFit& pair : pairs_) {
      if (!pair.rises_after || ++rises > kFit.most_named_rises) continue;
      warnings_.push_back(
          fmt::format("the times of {} rise after {} units, which a + b / units cannot follow. The fit ends "
                      "there, and the machine's max_units is {}",
                      describe(pair.task, pair.machine), *pair.rises_after, data_.max_units[pair.machine]));
    }
    if (rises > kFit.most_named_rises)
      warnings_.push_back(fmt::format("the times of {} more pairs rise too", rises - kFit.most_named_rises));
    if (!slower_.empty()) {
      warnings_.push_back(
          fmt::format("{} is slower with more units, which a + b / units cannot follow{}",
                      describe(slower_[0].first, slower_[0].second),
                      slower_.size() > 1 ? fmt::format("; so are {} more pairs", slower_.size() - 1) : ""));
    }
    if (timeless_ > 0)
      warnings_.push_back(
          fmt::format("{} rows without a time were left out, since their pairs have other times", timeless_));
  }

  const Timings& timings_;
  bool gaps_;
  std::vector<std::string> warnings_;
  InstanceData data_;
  std::vector<PairFit> pairs_;
  Squares squares_;
  std::int64_t measurements_ = 0;
  std::size_t timeless_ = 0;
  std::map<std::pair<int, double>, std::pair<double, double>> gains_;
  std::vector<std::pair<int, int>> slower_;  ///< The pairs whose times only rise.
};

}  // namespace

FitResult fit_timings(const Timings& timings, const FitOptions& options) {
  try {
    return Fitter(timings, bars_missing(options.missing)).run();
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", timings.source, error.what()));
  }
}

}  // namespace evenspan
