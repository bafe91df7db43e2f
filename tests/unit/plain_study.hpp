// The paper's study in plain scalar code that shares nothing with the library: the judge of the tests, and
// the yardstick of the throughput benchmark. It takes whole times and whole β.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <vector>

namespace plain {

struct Times {
  int n;
  int m;
  std::int64_t units;
  std::vector<double> a;
  std::vector<double> b;
};

inline std::uint64_t mix(std::uint64_t x) {
  x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9ULL;
  x = (x ^ (x >> 27U)) * 0x94d049bb133111ebULL;
  return x ^ (x >> 31U);
}

/// The family "paper".
inline Times draw(int n, int m, std::int64_t units, std::uint64_t seed, std::int64_t number) {
  constexpr std::uint64_t kStep = 0x9e3779b97f4a7c15ULL;
  for (const std::int64_t label : {std::int64_t{1}, std::int64_t{n}, std::int64_t{m}, number})
    seed = mix(mix(seed + kStep) ^ label);
  Times times{n, m, units, std::vector<double>(n * m), std::vector<double>(n * m)};
  for (int j = 0; j < n * m; ++j) {
    const std::uint64_t x = mix(seed += kStep);
    times.a[j] = 3 + 3 * static_cast<int>(((x >> 32U) * 20) >> 32U);
    times.b[j] = 3 + 3 * static_cast<int>(((x & 0xffffffffU) * 20) >> 32U);
  }
  return times;
}

struct Outcome {
  std::vector<int> assignment;
  std::vector<double> units;
  std::vector<double> trials;
  int beta = 0;  ///< 0 for the equal split.
  double makespan = 0;
  double lemma1 = 0;
};

inline std::int64_t rung(int k, int m, int beta) {
  return beta == 0 || k == m - 1 ? 1 : (m - 1 - k) * beta;
}

inline std::int64_t all_rungs(int m, int beta) {
  return beta == 0 ? m : 1 + beta * m * (m - 1) / 2;
}

inline std::vector<double> step12(int m, std::int64_t units, int beta) {
  const std::int64_t total = all_rungs(m, beta);
  std::vector<std::int64_t> whole(m);
  std::vector<int> order(m);
  for (int k = 0; k < m; ++k) whole[order[k] = k] = units * rung(k, m, beta) / total;
  std::stable_sort(order.begin(), order.end(), [&](int x, int y) {
    return units * rung(x, m, beta) % total > units * rung(y, m, beta) % total;
  });
  const std::int64_t left = units - std::accumulate(whole.begin(), whole.end(), std::int64_t{0});
  for (int j = 0; j < left; ++j) ++whole[order[j]];
  std::sort(order.begin(), order.end(),
            [&](int x, int y) { return whole[x] != whole[y] ? whole[x] > whole[y] : x < y; });
  for (int k = 0, turn = 0; k < m; ++k) {
    if (whole[k] > 0) continue;
    while (whole[order[turn % m]] <= 1) ++turn;
    --whole[order[turn++ % m]];
    whole[k] = 1;
  }
  return {whole.begin(), whole.end()};
}

/// For machines that are idle or have parallel work.
inline double lemma1(const std::vector<double>& a, const std::vector<double>& b, double units) {
  double time = 0;
  for (std::size_t k = 0; k < a.size(); ++k) time = std::max(time, a[k] + b[k] / units);
  for (double rise = time; rise > 1e-9 * time; time += rise) {
    double sum = 0;
    double slope = 0;
    for (std::size_t k = 0; k < a.size(); ++k) {
      sum += b[k] / (time - a[k]);
      slope += b[k] / (time - a[k]) / (time - a[k]);
    }
    rise = (sum - units) * sum / (units * slope);
  }
  return time;
}

/// Steps 1-3, and then either method.
class Heuristics {
 public:
  explicit Heuristics(const Times& times) : t_(times), list_(times.n) {
    std::vector<double> sums(t_.n);
    for (int i = 0; i < t_.n; ++i) {
      for (int k = 0; k < t_.m; ++k) sums[i] += scaled(i, k);
      total_ += sums[list_[i] = i];
    }
    std::sort(list_.begin(), list_.end(),
              [&](int x, int y) { return sums[x] != sums[y] ? sums[x] > sums[y] : x < y; });
  }

  Outcome run(bool paper) const {
    Outcome out;
    out.assignment = assign(paper);
    std::vector<double> a(t_.m);
    std::vector<double> b(t_.m);
    for (int i = 0; i < t_.n; ++i) {
      a[out.assignment[i]] += t_.a[i * t_.m + out.assignment[i]];
      b[out.assignment[i]] += t_.b[i * t_.m + out.assignment[i]];
    }
    for (int beta = 0; paper && beta <= 24; beta += 3) {
      double time = 0;
      for (int k = 0; k < t_.m; ++k) {
        const auto held = static_cast<double>(t_.units * rung(k, t_.m, beta));
        time = std::max(time, (a[k] * held + b[k] * static_cast<double>(all_rungs(t_.m, beta))) / held);
      }
      if (beta > 0 && time < out.trials[out.beta / 3]) out.beta = beta;
      out.trials.push_back(time);
    }
    out.units = step12(t_.m, t_.units, out.beta);
    for (int k = 0; k < t_.m; ++k) out.makespan = std::max(out.makespan, a[k] + b[k] / out.units[k]);
    out.lemma1 = lemma1(a, b, static_cast<double>(t_.units));
    return out;
  }

 private:
  double scaled(int i, int k) const {
    return static_cast<double>(t_.units) * t_.a[i * t_.m + k] + t_.m * t_.b[i * t_.m + k];
  }

  std::vector<int> assign(bool paper) const {
    std::vector<int> assignment(t_.n);
    std::vector<double> load(t_.m);
    const auto place = [&](int i, int k) { load[assignment[i] = k] += scaled(i, k); };
    int first = 0;
    int last = t_.n - 1;
    for (; paper && first < std::min(t_.m, t_.n); ++first) place(list_[first], first);
    for (int k = 0; paper && k < t_.m; ++k) {
      while (last >= first && (load[k] + scaled(list_[last], k)) * t_.m * t_.m <= total_)
        place(list_[last--], k);
    }
    for (; first <= last; ++first)
      place(list_[first], static_cast<int>(std::min_element(load.begin(), load.end()) - load.begin()));
    return assignment;
  }

  const Times& t_;
  std::vector<int> list_;
  double total_ = 0;
};

}  // namespace plain
