#include "base/numeric/kernels.hpp"

#include <algorithm>

#include "base/numeric/lanes.hpp"

namespace evenspan::kernel {
namespace {

template <class Body>
auto widest(Body body) {
  return with_wide_lanes<InstructionSet::avx512>(body);
}

constexpr int kLanes = 8;

double fold(const double* lanes) {
  return ((lanes[0] + lanes[1]) + (lanes[2] + lanes[3])) + ((lanes[4] + lanes[5]) + (lanes[6] + lanes[7]));
}

/// Calls body(i, lane) for each i < count, a vector at a time.
template <class Body>
[[gnu::always_inline]] inline void by_lanes(int count, Body body) {
  int first = 0;
  for (; first + kLanes <= count; first += kLanes) {
#pragma omp simd
    for (int lane = 0; lane < kLanes; ++lane) body(first + lane, lane);
  }
  for (int lane = 0; first + lane < count; ++lane) body(first + lane, lane);
}

/// e^x for x <= 0, to about 1e-8; exactly 0 below -40.
[[gnu::always_inline]] inline double exp_negative(double x) {
  constexpr double kRound = 0x1.8p52;
  const double clipped = x < -41 ? -41 : x;
  const double shifted = clipped * 1.4426950408889634 + kRound;
  const double r = clipped - (shifted - kRound) * 0.6931471805599453;
  const double series =
      1 + r * (1 + r * (1. / 2 +
                        r * (1. / 6 + r * (1. / 24 + r * (1. / 120 + r * (1. / 720 + r * (1. / 5040)))))));
  const double value =
      series * __builtin_bit_cast(double, (__builtin_bit_cast(std::uint64_t, shifted) + 1023) << 52U);
  return x < -40 ? 0 : value;
}

/// An exact conversion of x < 2^52 that every instruction set can vectorise.
[[gnu::always_inline]] inline double to_double(std::uint64_t x) {
  return __builtin_bit_cast(double, x | 0x4330000000000000ULL) - 0x1p52;
}

/// Calls put(j, the high half of the j-th word of SplitMix64, its low half).
template <class Put>
[[gnu::always_inline]] inline void split_words(std::uint64_t seed, std::size_t count, Put put) {
  constexpr std::uint64_t kStep = 0x9e3779b97f4a7c15ULL;
  constexpr std::size_t kBatch = 256;
  std::uint64_t words[kBatch];
  // Three short loops overlap better than one long chain of dependent steps.
  for (std::size_t first = 0; first < count; first += kBatch) {
    const std::size_t size = count - first < kBatch ? count - first : kBatch;
#pragma omp simd linear(seed : kStep)
    for (std::size_t j = 0; j < size; ++j) {
      seed += kStep;
      words[j] = (seed ^ (seed >> 30U)) * 0xbf58476d1ce4e5b9ULL;
    }
#pragma omp simd
    for (std::size_t j = 0; j < size; ++j) {
      const std::uint64_t x = (words[j] ^ (words[j] >> 27U)) * 0x94d049bb133111ebULL;
      words[j] = x ^ (x >> 31U);
    }
#pragma omp simd
    for (std::size_t j = 0; j < size; ++j) put(first + j, words[j] >> 32U, words[j] & 0xffffffffULL);
  }
}

}  // namespace

void draw(std::uint64_t seed, const Distribution& of_a, const Distribution& of_b, std::size_t count,
          double* a, double* b) {
  widest([=] {
    // A real distribution is a grid of 2^32 - 1 steps.
    const std::uint32_t count_a = of_a.count != 0 ? of_a.count : ~0U;
    const std::uint32_t count_b = of_b.count != 0 ? of_b.count : ~0U;
    const double step_a = of_a.count != 0 ? of_a.step : of_a.step / count_a;
    const double step_b = of_b.count != 0 ? of_b.step : of_b.step / count_b;
    const double from_a = of_a.from;
    const double from_b = of_b.from;
    if ((count_a | count_b) >> 20U != 0) {
      return split_words(seed, count, [=](std::size_t j, std::uint64_t high, std::uint64_t low) {
        a[j] = from_a + step_a * to_double((high * count_a) >> 32U);
        b[j] = from_b + step_b * to_double((low * count_b) >> 32U);
      });
    }
    // With fewer steps the same products are exact in floating point, where they are cheaper. Taking off just
    // under a half and rounding gives their floor.
    const auto place = [](std::uint64_t half, double scale) {
      return ((to_double(half) * scale - (0.5 - 0x1p-33)) + 0x1.8p52) - 0x1.8p52;
    };
    const double scale_a = count_a * 0x1p-32;
    const double scale_b = count_b * 0x1p-32;
    split_words(seed, count, [=](std::size_t j, std::uint64_t high, std::uint64_t low) {
      a[j] = from_a + step_a * place(high, scale_a);
      b[j] = from_b + step_b * place(low, scale_b);
    });
  });
}

void row_sums(const double* a, const double* b, int tasks, int machines, double x, double y, double* sums) {
  widest([=] {
    constexpr int kWidest = 64;
    const auto m = static_cast<std::size_t>(machines);
    int first = 0;
    for (; machines <= kWidest && first + kLanes <= tasks; first += kLanes) {
      double times[kLanes * kWidest];
      const std::size_t base = first * m;
#pragma omp simd
      for (std::size_t j = 0; j < kLanes * m; ++j) times[j] = x * a[base + j] + y * b[base + j];
      double sum[kLanes] = {};
      for (std::size_t k = 0; k < m; ++k) {
        for (int lane = 0; lane < kLanes; ++lane) sum[lane] += times[lane * m + k];
      }
      for (int lane = 0; lane < kLanes; ++lane) sums[first + lane] = sum[lane];
    }
    for (int i = first; i < tasks; ++i) {
      double sum = 0;
      for (std::size_t k = 0; k < m; ++k) sum += x * a[i * m + k] + y * b[i * m + k];
      sums[i] = sum;
    }
  });
}

void order_falling(const double* keys, int count, int* order) {
  widest([=] {
    // Single precision keeps the order but for ties, and compares twice as many keys at once.
    constexpr int kGroup = 64;
    float rough[kMostRanked + kGroup];
    for (int i = 0; i < count; ++i) {
      rough[i] = static_cast<float>(keys[i] < 1e38 ? keys[i] : 1e38);
      order[i] = -1;
    }
    for (int i = count; i < count + kGroup; ++i) rough[i] = 0;
    for (int first = 0; first < count; first += kGroup) {
      int larger[kGroup] = {};
      for (int j = 0; j < count; ++j) {
        const float key = rough[j];
#pragma omp simd
        for (int lane = 0; lane < kGroup; ++lane) larger[lane] += key > rough[first + lane] ? 1 : 0;
      }
      for (int i = first; i < first + kGroup && i < count; ++i) {
        // Keys that look equal queue up behind the first, in their true order.
        int place = larger[i - first];
        while (order[place] >= 0) ++place;
        for (; place > larger[i - first] && keys[order[place - 1]] < keys[i]; --place)
          order[place] = order[place - 1];
        order[place] = i;
      }
    }
  });
}

void soft_assign(const TaskBlock& block, const double* of_a, const double* of_b, double temperature,
                 double* fractions, double* least, double* total, double* sum_a, double* sum_b) {
  widest([=] {
    const int n = block.tasks;
    const auto row = static_cast<std::size_t>(n);
    for (int i = 0; i < n; ++i) {
      least[i] = __builtin_inf();
      total[i] = 0;
    }
    for (int k = 0; k < block.machines; ++k) {
      const double* a = block.a + block.offsets[k];
      const double* b = block.b + block.offsets[k];
      double* cost = fractions + k * row;
      const double x = of_a[k];
      const double y = of_b[k];
      // A block's rows are too short and too many for the hardware to fetch ahead.
      for (int i = 0; i < n && k + 1 < block.machines && block.offsets[k + 1] > block.offsets[k] + 8 * row;
           i += 8) {
        __builtin_prefetch(block.a + block.offsets[k + 1] + i);
        __builtin_prefetch(block.b + block.offsets[k + 1] + i);
      }
#pragma omp simd
      for (int i = 0; i < n; ++i) {
        const double value = x * a[i] + y * b[i];
        const double before = least[i];
        cost[i] = value;
        least[i] = value < before ? value : before;
      }
    }
    const double sharpness = 1 / temperature;
    for (int k = 0; k < block.machines; ++k) {
      double* fraction = fractions + k * row;
#pragma omp simd
      for (int i = 0; i < n; ++i) {
        fraction[i] = exp_negative((least[i] - fraction[i]) * sharpness);
        total[i] += fraction[i];
      }
    }
    for (int k = 0; k < block.machines; ++k) {
      const double* a = block.a + block.offsets[k];
      const double* b = block.b + block.offsets[k];
      double* fraction = fractions + k * row;
      double lanes_a[kLanes] = {};
      double lanes_b[kLanes] = {};
      by_lanes(n, [&](int i, int lane) {
        fraction[i] /= total[i];
        const double own = a[i];
        lanes_a[lane] += fraction[i] * (own < __DBL_MAX__ ? own : __DBL_MAX__);  // A barred pair adds 0.
        lanes_b[lane] += fraction[i] * b[i];
      });
      sum_a[k] += fold(lanes_a);
      sum_b[k] += fold(lanes_b);
    }
  });
}

void gains(const Items& items, const double* rates, const double* inverse, double room, double* gains) {
  widest([=] {
    double first[kLanes] = {};
    double second[kLanes] = {};
    const double* price = items.price;
    const double* a = items.a;
    const double* b = items.b;
    const double x = inverse[0];
    const double y = inverse[1];
    const double rate = rates[0];
    const double other_rate = rates[1];
    by_lanes(items.count, [&](int i, int lane) {
      const double time = a[i] + b[i] * x;
      const double offered = price[i];
      const double paid = time <= room ? offered : 0;
      const double one = paid - rate * time;
      const double other = paid - other_rate * (a[i] + b[i] * y);
      first[lane] += one > 0 ? one : 0;
      second[lane] += other > 0 ? other : 0;
    });
    gains[0] = fold(first);
    gains[1] = fold(second);
  });
}

void ratios(const Items& items, double x, double y, double room, double* weight, double* ratio) {
  widest([=] {
    const double* price = items.price;
    const double* a = items.a;
    const double* b = items.b;
    const int count = items.count;
#pragma omp simd
    for (int i = 0; i < count; ++i) {
      const double own = x * a[i] + y * b[i];
      const double quotient = price[i] / (own > 1e-200 ? own : 1e-200);
      weight[i] = own;
      ratio[i] = own <= room ? quotient : 0;
    }
  });
}

void pivot_rows(const double* strip, int row, double* inverse_pivots, double* multiples) {
  widest([=] {
    const double* columns = strip + row % kStripWidth;
    Four block[4];
    for (int j = 0; j < 4; ++j) block[j] = four_at(columns + (row + j) * kStripWidth);
    for (int k = 0; k < row; ++k) {
      const Four earlier = four_at(columns + k * kStripWidth);
      const Four multiple = earlier * inverse_pivots[k];
      put_four(multiples + 4 * k, multiple);
      for (int j = 0; j < 4; ++j) block[j] -= multiple[j] * earlier;
    }
    for (int k = 0; k < 4; ++k) {
      inverse_pivots[row + k] = 1 / block[k][k];
      const Four multiple = block[k] * inverse_pivots[row + k];
      put_four(multiples + 4 * (row + k), multiple);
      for (int j = k + 1; j < 4; ++j) block[j] -= multiple[j] * block[k];
    }
  });
}

void eliminate_rows(double* matrix, int row, const double* multiples, int first_strip, int end_strip) {
  widest([=] {
    for (std::ptrdiff_t number = first_strip; number < end_strip; ++number) {
      double* strip = matrix + kStripWidth * kStripWidth * (number * (number + 1) / 2);
      Four left[4];
      Four right[4];
      for (int j = 0; j < 4; ++j) {
        left[j] = four_at(strip + (row + j) * kStripWidth);
        right[j] = four_at(strip + (row + j) * kStripWidth + 4);
      }
      for (int k = 0; k < row; ++k) {
        const Four one = four_at(strip + k * kStripWidth);
        const Four other = four_at(strip + k * kStripWidth + 4);
        for (int j = 0; j < 4; ++j) {
          left[j] -= multiples[4 * k + j] * one;
          right[j] -= multiples[4 * k + j] * other;
        }
      }
      for (int k = 0; k < 4; ++k) {
        for (int j = k + 1; j < 4; ++j) {
          left[j] -= multiples[4 * (row + k) + j] * left[k];
          right[j] -= multiples[4 * (row + k) + j] * right[k];
        }
        put_four(strip + (row + k) * kStripWidth, left[k]);
        put_four(strip + (row + k) * kStripWidth + 4, right[k]);
      }
    }
  });
}

Band band(const double* ratio, const double* weight, int count, double low, double high) {
  return widest([=]() -> Band {
    double above_high[kLanes] = {};
    double above_low[kLanes] = {};
    by_lanes(count, [&](int i, int lane) {
      const double own = weight[i];
      const double rate = ratio[i];
      above_high[lane] += rate > high ? own : 0;
      above_low[lane] += rate > low ? own : 0;
    });
    return {fold(above_high), fold(above_low)};
  });
}

void add_scaled(const float* in, float factor, int count, float* out) {
  widest([=] {
#pragma omp simd
    for (int j = 0; j < count; ++j) out[j] += factor * in[j];
  });
}

void logarithms(const float* in, int count, float* out) {
  widest([=] {
#pragma omp simd
    for (int j = 0; j < count; ++j) {
      const auto bits = __builtin_bit_cast(std::int32_t, in[j]);
      const float fraction = static_cast<float>(bits & 0x7fffff) * 0x1p-23F;
      out[j] =
          0.6931472F * (static_cast<float>((bits >> 23) - 127) + fraction * (1.3466F - 0.3466F * fraction));
    }
  });
}

void look_up(const Curve& curve, const float* x, float shift, int count, float* out) {
  widest([=] {
    const float* values = curve.values;
    const float origin = curve.origin + shift;
    const float density = curve.density;
    const auto last = static_cast<float>(curve.count - 1);
#pragma omp simd
    for (int j = 0; j < count; ++j) {
      const float place = (x[j] - origin) * density + 0.5F;
      const float above = place > 0 ? place : 0;
      const float inside = above < last ? above : last;
      out[j] = values[static_cast<int>(inside)] - 0.0625F * __builtin_fabsf(place - inside);
    }
  });
}

int best_change(const Changes& changes, const Tariff& tariff, float floor, float* scratch) {
  return widest([=] {
    const float rounder = tariff.whole ? 0x1p23F : 0;
    float best = floor;
#pragma omp simd reduction(max : best)
    for (int j = 0; j < changes.count; ++j) {
      const float room = tariff.room - changes.a[j];
      const float needed = (tariff.parallel + changes.b[j]) / room;
      const float nearest = (needed + rounder) - rounder;
      const float rounded = nearest < needed ? nearest + 1 : nearest;
      const float units = rounded > tariff.least ? rounded : tariff.least;
      const float beyond = units > tariff.spare ? units - tariff.spare : 0;
      const float earned = changes.value[j] - tariff.price * units - tariff.surcharge * beyond;
      const float score = (room > 0 ? units : __builtin_inff()) <= tariff.most ? earned : floor;
      scratch[j] = score;
      best = score > best ? score : best;
    }
    return best > floor ? static_cast<int>(std::find(scratch, scratch + changes.count, best) - scratch) : -1;
  });
}

}  // namespace evenspan::kernel
