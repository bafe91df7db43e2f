#include "problem/split/ladder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "base/system/parallel.hpp"
#include "problem/split/within_limits.hpp"

namespace evenspan {
namespace {

constexpr double kLeastBeta = 1 + 0x1p-52;
constexpr double kMostBeta = 1e12;

// Machine k's share is units * rung(k) / all_rungs(), and both are whole numbers for a whole β.
double rung(int k, int machines, double beta) {
  return k + 1 < machines ? (machines - 1 - k) * beta : 1;
}

double all_rungs(int machines, double beta) {
  return 1 + beta * (0.5 * machines * (machines - 1));
}

template <class Key>
std::vector<int> by_falling(const std::vector<Key>& keys) {
  std::vector<int> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](int x, int y) { return keys[x] != keys[y] ? keys[x] > keys[y] : x < y; });
  return order;
}

void feed_empty_machines(std::vector<double>& units) {
  if (std::find(units.begin(), units.end(), 0.0) == units.end()) return;
  std::vector<int> donors = by_falling(units);
  std::size_t turn = donors.size();
  for (double& own : units) {
    if (own > 0) continue;
    if (turn == donors.size() || units[donors[turn]] <= 1) {
      // The donors stay in falling order from round to round, so the spent ones are the last.
      while (units[donors.back()] <= 1) donors.pop_back();
      turn = 0;
    }
    units[donors[turn++]] -= 1;
    own = 1;
  }
}

// The next four know nothing of limits.

std::vector<double> free_shares(int machines, double units, std::optional<double> beta) {
  std::vector<double> shares(machines, units / machines);
  for (int k = 0; beta && k < machines; ++k) {
    shares[k] = units * rung(k, machines, *beta) / all_rungs(machines, *beta);
  }
  return shares;
}

std::vector<double> round_free_shares(int machines, double units, std::optional<double> beta) {
  std::vector<double> whole(machines, std::floor(units / machines));
  if (!beta) {
    const auto left = static_cast<int>(units - whole[0] * machines);
    for (int k = 0; k < left; ++k) whole[k] += 1;
    return whole;
  }
  const long double total = all_rungs(machines, *beta);
  std::vector<long double> remainders(machines);
  double left = units;
  for (int k = 0; k < machines; ++k) {
    const long double scaled = static_cast<long double>(units) * rung(k, machines, *beta);
    remainders[k] = std::fmod(scaled, total);
    whole[k] = static_cast<double>(std::round((scaled - remainders[k]) / total));
    left -= whole[k];
  }
  const std::vector<int> order = by_falling(remainders);
  for (int place = 0; place < static_cast<int>(left); ++place) whole[order[place % machines]] += 1;
  feed_empty_machines(whole);
  return whole;
}

double free_makespan(const Loads& loads, double units, std::optional<double> beta) {
  const auto machines = static_cast<int>(loads.size());
  const double total = beta ? all_rungs(machines, *beta) : machines;
  // One division of exact products: equal times come out equal, and step 11 sees real ties.
  const auto time = [&](int k, double scaled) { return (loads[k].a * scaled + loads[k].b * total) / scaled; };
  // rung() without its branches, so that the loop vectorises.
  const double slope = beta.value_or(0);
  const double base = beta ? 0 : 1;
  double makespan = time(machines - 1, units);
#pragma omp simd reduction(max : makespan)
  for (int k = 0; k < machines - 1; ++k) {
    const double own = time(k, units * (base + (machines - 1 - k) * slope));
    makespan = own > makespan ? own : makespan;
  }
  return makespan;
}

// With S = m (m - 1) / 2, the last machine ends at A_m + B_m (1 + S β) / N, which rises with β. Each other
// ends at A_k + c (S + 1 / β) with c = B_k / (N (m - k)), which falls. So the makespan falls until the last
// has caught up with them all, and it meets machine k at the positive root of r β² + d β - c, where
// r = B_m S / N and d = A_m + B_m / N - A_k - c S. A machine without B can end the fall before that.
double best_free_beta(const Loads& loads, double units) {
  const auto machines = static_cast<int>(loads.size());
  const double rungs = all_rungs(machines, 1) - 1;
  const double rise = loads.back().b * rungs / units;
  double level = 0;  // The latest end that no β changes.
  for (const Load& load : loads) level = std::max(level, load.b > 0 ? 0 : load.a);
  double beta = kLeastBeta;
  for (int k = 0; k + 1 < machines; ++k) {
    if (loads[k].b == 0) continue;
    const double fall = loads[k].b / (units * (machines - 1 - k));
    const double floor = loads[k].a + fall * rungs;
    const double lead = loads.back().time(units) - floor;
    const double root = std::sqrt(lead * lead + 4 * rise * fall);
    const double meets_last = lead > 0   ? 2 * fall / (lead + root)
                              : rise > 0 ? (root - lead) / (2 * rise)
                                         : kInfinity;
    beta = std::max(beta, std::min(meets_last, level > floor ? fall / (level - floor) : kInfinity));
  }
  return std::min(beta, kMostBeta);
}

/// The least β at which `holds`, which then holds for all above it; or else the highest.
template <class Holds>
double least_beta(Holds holds) {
  double low = kLeastBeta;
  double high = kMostBeta;
  if (holds(low)) return low;
  for (double middle = std::sqrt(low * high); middle > low && middle < high; middle = std::sqrt(low * high))
    (holds(middle) ? high : low) = middle;
  return high;
}

}  // namespace

std::span<const double> betas_or_default(const std::vector<double>& betas) {
  static constexpr std::array<double, 8> kPaper = {3, 6, 9, 12, 15, 18, 21, 24};
  return betas.empty() ? std::span<const double>(kPaper) : betas;
}

void check_betas(std::span<const double> betas) {
  if (betas.size() > kMaxBetas) throw InputError(fmt::format("betas has more than {} values", kMaxBetas));
  for (const double beta : betas) {
    if (!(beta >= kLeastBeta && beta <= kMostBeta)) {
      throw InputError(fmt::format("betas has {}; each must be above 1 and at most 1e12", beta));
    }
  }
}

std::vector<double> ladder_shares(const Instance& instance, std::optional<double> beta) {
  const AllowedUnits allowed(instance, true);
  std::vector<double> shares = free_shares(instance.machines(), allowed.total(), beta);
  return !allowed.limited() || keeps_within(allowed, shares) ? shares : scale_within(allowed, shares);
}

std::vector<double> round_shares(const Instance& instance, std::optional<double> beta) {
  const AllowedUnits allowed(instance, false);
  std::vector<double> whole = round_free_shares(instance.machines(), allowed.total(), beta);
  if (!allowed.limited()) return whole;
  const std::vector<double> shares = free_shares(instance.machines(), allowed.total(), beta);
  return keeps_within(AllowedUnits(instance, true), shares) && keeps_within(allowed, whole)
             ? whole
             : round_within(allowed, shares);
}

double ladder_makespan(const Instance& instance, const Loads& loads, std::optional<double> beta) {
  const AllowedUnits allowed(instance, true);
  if (allowed.limited() && !keeps_within(allowed, free_shares(instance.machines(), allowed.total(), beta)))
    return makespan_of(loads, ladder_shares(instance, beta));
  return free_makespan(loads, allowed.total(), beta);
}

// With limits too, the last machine's end rises with β and the others' ends fall.
double best_beta(const Instance& instance, const Loads& loads) {
  const AllowedUnits allowed(instance, true);
  if (!allowed.limited()) return best_free_beta(loads, allowed.total());
  const Loads others(loads.begin(), loads.end() - 1);
  const double meeting = least_beta([&](double beta) {
    const std::vector<double> shares = ladder_shares(instance, beta);
    return loads.back().time(shares.back()) >= makespan_of(others, shares);
  });
  constexpr double kRoundingError = 1e-14;
  const double best = ladder_makespan(instance, loads, meeting) * (1 + kRoundingError);
  return least_beta([&](double beta) { return makespan_of(others, ladder_shares(instance, beta)) <= best; });
}

Trials run_trials(const Instance& instance, const Loads& loads, std::span<const double> betas, bool equal) {
  Trials trials{std::vector<double>(betas.size() + 1), std::nullopt};
  trials.makespans[0] = ladder_makespan(instance, loads, std::nullopt);
  const auto run = [&](std::size_t j) {
    trials.makespans[j + 1] = ladder_makespan(instance, loads, betas[j]);
  };
  if (betas.size() <= 64) {
    for (std::size_t j = 0; j < betas.size(); ++j) run(j);
  } else {
    parallel_for(betas.size(), 3.0 * static_cast<double>(loads.size()), run);
  }
  const auto best = std::min_element(trials.makespans.begin() + (equal ? 0 : 1), trials.makespans.end()) -
                    trials.makespans.begin();
  if (best > 0) trials.beta = betas[best - 1];
  return trials;
}

}  // namespace evenspan
