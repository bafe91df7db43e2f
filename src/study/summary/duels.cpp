#include "study/summary/duels.hpp"

#include <algorithm>
#include <tuple>

namespace evenspan {
namespace {

constexpr double kLeastToBeLevel = 10;  // Independent instances.
constexpr double kNoDifference = 1e-9;  // Less is rounding error.

int sign_of(double difference) {
  return difference > kNoDifference ? 1 : difference < -kNoDifference ? -1 : 0;
}

}  // namespace

bool enough_to_be_level(const Population& instances) {
  return std::round(instances.independent()) >= kLeastToBeLevel;
}

Duel::Duel(const Population& instances, std::size_t first, std::size_t second)
    : first(first), second(second) {
  const std::size_t pair = instances.summary().at.pair(std::min(first, second), std::max(first, second));
  wins = instances(pair, OfPair::won).mean.value_or(0);
  losses = instances(pair, OfPair::lost).mean.value_or(0);
  const bool has_ties =
      instances.count(pair, OfPair::won) + instances.count(pair, OfPair::lost) < instances.instances();
  ties = has_ties ? 1 - wins - losses : 0;
  Estimate log_ratio = instances(pair, OfPair::log_ratio);
  Signs signs = instances.signs(pair);
  if (first > second) {
    std::swap(wins, losses);
    std::swap(signs.ahead, signs.behind);
  } else if (log_ratio.mean) {
    log_ratio.mean = 0 - *log_ratio.mean;
  }
  excess = log_ratio.geometric();
  compared = log_ratio.instances;

  const std::optional<double> by_mean = compared == instances.instances() ? log_ratio.t_test() : std::nullopt;
  // Student's test takes a few differences of like size among many ties for more than they are: u differences
  // all have one sign by a chance of 2^(1 - u).
  p = by_mean ? std::max(*by_mean, has_ties ? std::min(1.0, std::exp2(1 - signs.ahead - signs.behind)) : 0)
              : sign_test(signs);
  const int tested = sign_of(by_mean ? -log_ratio.mean.value_or(0) : signs.ahead - signs.behind);
  const double gap_lead =
      instances.mean(second).mean.value_or(NAN) - instances.mean(first).mean.value_or(NAN);
  const bool agree = std::ranges::none_of(std::array{wins - losses, -log_ratio.mean.value_or(0), gap_lead},
                                          [&](double lead) { return sign_of(lead) == -tested; });
  if_different = !agree ? Ruling::mixed : tested > 0 ? Ruling::beats : Ruling::loses;
  otherwise = enough_to_be_level(instances) ? Ruling::level : Ruling::too_few;
}

void judge(std::span<Duel> duels) {
  std::vector<std::optional<double>> p_values;
  for (const Duel& duel : duels) p_values.emplace_back(duel.p);
  p_values = holm(std::move(p_values));
  for (std::size_t j = 0; j < duels.size(); ++j) {
    Duel& duel = duels[j];
    duel.corrected_p = p_values[j].value_or(1);
    duel.verdict = duel.corrected_p < kTestLevel ? duel.if_different : duel.otherwise;
  }
}

Tournament::Tournament(const Population& instances)
    : methods_(instances.scope().size()), places_(methods_ * methods_) {
  const std::size_t focus = instances.scope().focus;
  const auto add = [&](std::size_t one, std::size_t other) {
    places_[one * methods_ + other] = places_[other * methods_ + one] = duels_.size();
    duels_.emplace_back(instances, one, other);
  };
  for (std::size_t other = 0; other < methods_; ++other) {
    if (other != focus) add(focus, other);
  }
  for (std::size_t one = 0; one < methods_; ++one) {
    for (std::size_t other = one + 1; other < methods_; ++other) {
      if (one != focus && other != focus) add(one, other);
    }
    if (instances.count(one, OfMethod::failed) == 0) unbeaten_.push_back(one);
  }
  judge(std::span(duels_).first(methods_ - 1));
  judge(std::span(duels_).subspan(methods_ - 1));
  std::erase_if(unbeaten_, [&, sound = unbeaten_](std::size_t one) {
    return std::ranges::any_of(
        sound, [&](std::size_t other) { return other != one && verdict(one, other) == Ruling::loses; });
  });
}

const Duel& Tournament::between(std::size_t one, std::size_t other) const {
  return duels_[places_[one * methods_ + other]];
}

Ruling Tournament::verdict(std::size_t one, std::size_t other) const {
  const Duel& duel = between(one, other);
  if (duel.first == one || (duel.verdict != Ruling::beats && duel.verdict != Ruling::loses))
    return duel.verdict;
  return duel.verdict == Ruling::beats ? Ruling::loses : Ruling::beats;
}

std::optional<std::size_t> Tournament::best() const {
  if (methods_ < 2 || unbeaten_.size() != 1) return std::nullopt;
  for (std::size_t other = 0; other < methods_; ++other) {
    if (other != unbeaten_[0] && verdict(unbeaten_[0], other) != Ruling::beats) return std::nullopt;
  }
  return unbeaten_[0];
}

std::optional<std::size_t> front_runner(const Population& instances, std::optional<std::size_t> but) {
  std::optional<std::size_t> found;
  std::tuple<std::int64_t, double, double> least;
  for (std::size_t method = 0; method < instances.scope().size(); ++method) {
    const std::tuple standing(instances.count(method, OfMethod::failed),
                              instances.mean(method).mean.value_or(HUGE_VAL),
                              instances(method, OfMethod::rank).mean.value_or(0));
    if (method == but || (found && !(standing < least))) continue;
    found = method;
    least = standing;
  }
  return found;
}

}  // namespace evenspan
