// Small awkward instances, and their optima by enumeration.
#pragma once

#include <algorithm>
#include <cmath>
#include <random>
#include <vector>

#include "evenspan/evenspan.hpp"

namespace brute {

using evenspan::Instance;

/// By turns: ties, zeros, identical machines, reals, no b, and times from 1e-9 to 1e12; with N = m, small or
/// huge.
inline Instance awkward_instance(unsigned seed, double most_assignments = 2500) {
  std::mt19937_64 bits(seed);
  const auto below = [&](int count) { return static_cast<int>(bits() % count); };
  const int m = 1 + below(4);
  const int most_tasks = m == 1 ? 6 : static_cast<int>(std::log(most_assignments) / std::log(m));
  const int n = std::max(1 + below(most_tasks), 1 + below(most_tasks));
  const unsigned kind = seed % 7;
  const auto time = [&]() -> double {
    if (kind == 0) return 1 + below(3);
    if (kind == 1) return below(2) * below(10);
    if (kind == 3) return (1 + below(1'000'000)) / 7001.0;
    if (kind == 5) return (1 + below(9)) * std::pow(10.0, below(21) - 9);
    return 3 * (1 + below(20));
  };
  evenspan::InstanceData data{n, m};
  for (int j = 0; j < n * m; ++j) {
    const int kinds = seed % 3 == 0 ? 2 : 1;
    const bool same = kind == 2 && j % m >= kinds;
    data.a.push_back(same ? data.a[j - kinds] : time());
    data.b.push_back(same ? data.b[j - kinds] : kind == 4 ? 0 : time());
  }
  const int scale = below(6);
  return {std::move(data), scale == 0   ? m
                           : scale == 1 ? 1'000'000'000
                           : scale == 2 ? m + below(500)
                                        : m + below(12)};
}

/// An awkward instance with barred pairs, minima, maxima, or several of those. Identical machines then differ
/// in those alone.
inline Instance restricted_instance(unsigned seed, double most_assignments = 2500) {
  const Instance free = awkward_instance(seed, most_assignments);
  std::mt19937_64 bits(~seed);
  const auto below = [&](std::int64_t count) { return static_cast<std::int64_t>(bits() % count); };
  const int m = free.machines();
  evenspan::InstanceData data{
      free.tasks(), m, {free.a().begin(), free.a().end()}, {free.b().begin(), free.b().end()}};
  const std::int64_t parts = 1 + below(7);
  const std::int64_t odds = 2 + below(8);
  for (int i = 0; i < free.tasks() && (parts & 1) != 0; ++i) {
    const std::int64_t kept = below(m);
    for (int k = 0; k < m; ++k) {
      if (k != kept && below(odds) == 0) data.a[i * m + k] = evenspan::kBarred;
    }
  }
  std::int64_t spare = free.units() - m;
  for (int k = 0; k < m; ++k) {
    const std::int64_t more = (parts & 2) != 0 ? below(2) * (below(5) == 0 ? spare : below(spare + 1)) : 0;
    spare -= more;
    data.min_units.push_back(static_cast<double>(more > 0 ? 1 + more : (parts & 2) * below(2) / 2));
    const bool capped = (parts & 4) != 0 && below(4) > 0;
    data.max_units.push_back(capped ? static_cast<double>(1 + more + below(2 * free.units() / m)) : INFINITY);
  }
  return {std::move(data), free.units()};
}

inline double least_units(const Instance& instance, int machine, bool divisible) {
  return std::max(divisible ? 0.0 : 1.0, instance.min_units().empty() ? 0 : instance.min_units()[machine]);
}

inline double most_units(const Instance& instance, int machine) {
  return instance.max_units().empty() ? INFINITY : instance.max_units()[machine];
}

inline double makespan(const Instance& instance, const std::vector<int>& assignment,
                       const std::vector<double>& units) {
  std::vector<long double> ends(instance.machines());
  for (int i = 0; i < instance.tasks(); ++i) {
    const int k = assignment.at(i);
    ends.at(k) += instance.a(i, k) + (instance.b(i, k) > 0 ? instance.b(i, k) / units.at(k) : 0);
  }
  return static_cast<double>(*std::max_element(ends.begin(), ends.end()));
}

/// The least time by which the assignment can end, by bisection; anything above `cutoff` may come out as it.
inline double best_time(const Instance& instance, const std::vector<int>& assignment, bool divisible,
                        double cutoff = 1e30) {
  std::vector<long double> a(instance.machines());
  std::vector<long double> b(instance.machines());
  for (int i = 0; i < instance.tasks(); ++i) {
    a[assignment[i]] += instance.a(i, assignment[i]);
    b[assignment[i]] += instance.b(i, assignment[i]);
  }
  const auto fits = [&](long double time) {
    long double units = 0;  // Above the least, so that a small share shows beside a huge minimum.
    long double spare = instance.units();
    for (std::size_t k = 0; k < a.size(); ++k) {
      if (a[k] > time || (a[k] == time && b[k] > 0)) return false;
      const long double need = b[k] > 0 ? b[k] / (time - a[k]) : 0;
      if (need > most_units(instance, static_cast<int>(k))) return false;
      const long double least = least_units(instance, static_cast<int>(k), divisible);
      units += std::max(0.0L, (divisible ? need : std::ceil(need)) - least);
      spare -= least;
    }
    return units <= spare;
  };
  if (fits(0)) return 0;
  if (!fits(cutoff)) return cutoff;
  long double low = 1e-40L;
  long double high = cutoff;
  for (int step = 0; step < 80; ++step) (fits(std::sqrt(low * high)) ? high : low) = std::sqrt(low * high);
  return static_cast<double>(high);
}

inline double optimum(const Instance& instance, bool divisible) {
  std::vector<int> assignment(instance.tasks());
  double best = 1e30;
  for (int i = 0; i < instance.tasks();) {
    best = best_time(instance, assignment, divisible, best);
    for (i = 0; i < instance.tasks() && ++assignment[i] == instance.machines(); ++i) assignment[i] = 0;
  }
  return best;
}

}  // namespace brute
