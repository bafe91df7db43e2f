#include "problem/model/gamma.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "base/numeric/random.hpp"
#include "base/text/ranges.hpp"
#include "base/text/settings.hpp"
#include "base/text/text.hpp"
#include "base/text/valid_time.hpp"

namespace evenspan {
namespace {

enum GammaSetting : std::size_t { kTaskCv, kMachineCv, kNoiseCv, kMeanOfA, kMeanOfB, kCoupling };
constexpr std::array<std::string_view, 6> kGammaKeys = {"task_cv", "machine_cv", "noise_cv",
                                                        "a_mean",  "b_mean",     "coupling"};
constexpr std::array<double, 6> kGammaDefaults = {0.3, 0.3, 0.3, 30, 30, 0};
constexpr std::array<double, 6> kGammaMaxima = {10, 10, 10, 1e60, 1e60, 1};

/// Of mean 1 and this coefficient of variation, so of shape 1 / cv². The method is Marsaglia and Tsang's
/// (2000).
class GammaLaw {
 public:
  GammaLaw(double cv, std::uint64_t seed)
      : random_(seed),
        variance_(cv * cv),
        d_(is_constant() ? 1 : 1 / variance_ + (cv > 1 ? 1 : 0) - 1.0 / 3),
        c_(1 / std::sqrt(9 * d_)) {}

  double operator()() {
    constexpr double kLeastLog = -200;
    if (is_constant()) return 1;
    for (;;) {
      const double x = normal();
      const double root = 1 + c_ * x;
      const double v = root * root * root;
      const double u = positive();
      if (v <= 0 || (u >= 1 - 0.0331 * (x * x) * (x * x) &&
                     portable_log(u) >= x * x / 2 + d_ * (1 - v + portable_log(v))))
        continue;
      // A shape below 1 is drawn one higher, and then scaled by u^(1 / shape).
      return d_ * v * variance_ *
             (variance_ > 1 ? portable_exp(std::max(kLeastLog, portable_log(positive()) * variance_)) : 1);
    }
  }

 private:
  bool is_constant() const { return variance_ < 1e-24; }
  double positive() { return 1 - random_.uniform(); }

  /// By the polar method, which gives two at a time.
  double normal() {
    if (std::exchange(has_spare_, !has_spare_)) return spare_;
    for (;;) {
      const double x = 2 * random_.uniform() - 1;
      const double y = 2 * random_.uniform() - 1;
      const double square = x * x + y * y;
      if (square >= 1 || square == 0) continue;
      const double scale = std::sqrt(std::max(0.0, -2 * portable_log(square) / square));
      spare_ = y * scale;
      return x * scale;
    }
  }

  Random random_;
  double variance_;
  double d_;
  double c_;
  double spare_ = 0;
  bool has_spare_ = false;
};

/// Times of mean 1, task by task.
std::vector<double> products(const InstanceData& data, std::span<const double> settings, std::uint64_t seed) {
  GammaLaw size(settings[kTaskCv], derive_seed(seed, kTaskCv));
  GammaLaw noise(settings[kNoiseCv], derive_seed(seed, kNoiseCv));
  std::vector<double> paces(data.machines);
  std::ranges::generate(paces, GammaLaw(settings[kMachineCv], derive_seed(seed, kMachineCv)));
  std::vector<double> times;
  times.reserve(paces.size() * data.tasks);
  for (int i = 0; i < data.tasks; ++i) {
    const double own = size();
    for (const double pace : paces) times.push_back(own * pace * noise());
  }
  return times;
}

}  // namespace

GammaFamily::GammaFamily(std::string_view spelling) {
  for (std::size_t j = 0; j < ranges_.size(); ++j) ranges_[j] = {kGammaDefaults[j], kGammaDefaults[j]};
  for (const auto& [key, value] : settings_in(spelling, kGammaKeys)) {
    const std::size_t j = std::ranges::find(kGammaKeys, key) - kGammaKeys.begin();
    const std::string what = fmt::format("{}: {}", shown(spelling), key);
    const std::vector<std::string_view> ends = split_at(value, '~');
    const Range range{parse_number(ends.front(), what) + 0.0, parse_number(ends.back(), what) + 0.0};
    if (ends.size() > 2 || range.low < 0 || range.high < range.low || range.high > kGammaMaxima[j])
      throw InputError(fmt::format("{} = {} must lie from 0 to {:g}, as a number or as LOW~HIGH", what, value,
                                   kGammaMaxima[j]));
    ranges_[j] = range;
  }
}

void GammaFamily::draw(std::uint64_t seed, InstanceData& data) const {
  // Other settings give independent instances, however they are spelt.
  for (const Range& range : ranges_)
    seed = derive_seed(derive_seed(seed, std::bit_cast<std::uint64_t>(range.low)),
                       std::bit_cast<std::uint64_t>(range.high));
  Random random(seed);
  std::array<double, 6> settings{};
  for (std::size_t j = 0; j < settings.size(); ++j)
    settings[j] = ranges_[j].low + (ranges_[j].high - ranges_[j].low) * random.uniform();
  data.a = products(data, settings, random.next());
  data.b = products(data, settings, random.next());
  const auto time = [](double mean, double factor) {
    return mean == 0 ? 0 : std::clamp(mean * factor, kMinTime, kMaxTime);
  };
  for (std::size_t at = 0; at < data.a.size(); ++at) {
    data.b[at] =
        time(settings[kMeanOfB], settings[kCoupling] * data.a[at] + (1 - settings[kCoupling]) * data.b[at]);
    data.a[at] = time(settings[kMeanOfA], data.a[at]);
  }
}

}  // namespace evenspan
