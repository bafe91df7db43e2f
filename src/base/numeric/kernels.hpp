// The vectorised inner loops. Every instruction set gives the same bits: sums run in eight fixed lanes, and
// nothing is fused.
#pragma once

#include <cstddef>
#include <cstdint>

namespace evenspan {

/// The values from + step * j for j < count; with count = 0, the reals in [from, from + step).
struct Distribution {
  double from;
  double step;
  std::uint32_t count;
};

/// One machine's candidate tasks, with their prices.
struct Items {
  const double* price;
  const double* a;
  const double* b;
  int count;
};

/// A block of tasks in machine-major matrices whose machines start at these offsets.
struct TaskBlock {
  const double* a;
  const double* b;
  const std::size_t* offsets;
  int tasks;
  int machines;
};

/// A function of x, sampled at origin + j / density. Beyond its ends it falls by 1 for each 16 samples.
struct Curve {
  const float* values;
  int count;
  float origin;
  float density;
};

/// The weight of the items whose ratio lies above each end of a band.
struct Band {
  double above_high;
  double above_low;
};

/// A SymmetricMatrix lies in strips of this many columns, each from row 0 down to the diagonal.
inline constexpr int kStripWidth = 8;

inline constexpr int kMostRanked = 512;

namespace kernel {

/// Fills a and b from the halves of outputs 1, 2, ... of the SplitMix64 stream `seed`.
void draw(std::uint64_t seed, const Distribution& of_a, const Distribution& of_b, std::size_t count,
          double* a, double* b);

/// sums[i] = the sum over k, in order, of x * a[i][k] + y * b[i][k], for task-major matrices.
void row_sums(const double* a, const double* b, int tasks, int machines, double x, double y, double* sums);

/// The indices by falling key, ties to the lower index, in quadratic time. The keys are not negative,
/// and there are at most kMostRanked of them.
void order_falling(const double* keys, int count, int* order);

/// Shares each task among the machines in proportion to exp(-cost / temperature), where
/// cost = of_a[k] * a + of_b[k] * b. Writes fractions[k * tasks + i], each task's least cost and the
/// sum of its exponentials relative to that, and adds each machine's fraction of a and b to the sums.
void soft_assign(const TaskBlock& block, const double* of_a, const double* of_b, double temperature,
                 double* fractions, double* least, double* total, double* sum_a, double* sum_b);

/// gains[j] = the sum of max(0, price - rates[j] * (a + b * inverse[j])) for j = 0, 1, over the items
/// with a + b * inverse[0] <= room.
void gains(const Items& items, const double* rates, const double* inverse, double room, double* gains);

/// weight = x * a + y * b and ratio = price / weight; the ratio is 0 where weight > room.
void ratios(const Items& items, double x, double y, double room, double* weight, double* ratio);

/// Rows `row` to `row + 3` of an LDL' factorisation; see SymmetricMatrix. The first finds their pivots, and
/// the multiples of each earlier row that they lose. The second takes those off them in a run of strips.
void pivot_rows(const double* strip, int row, double* inverse_pivots, double* multiples);
void eliminate_rows(double* matrix, int row, const double* multiples, int first_strip, int end_strip);

/// For the band (low, high].
Band band(const double* ratio, const double* weight, int count, double low, double high);

/// out[j] += factor * in[j].
void add_scaled(const float* in, float factor, int count, float* out);

/// out[j] = ln(in[j]), to about 0.005, for in[j] > 0.
void logarithms(const float* in, int count, float* out);

/// out[j] = curve(x[j] - shift), from the nearest sample.
void look_up(const Curve& curve, const float* x, float shift, int count, float* out);

/// Changes to one machine's load, each of which adds a and b and earns a value.
struct Changes {
  const float* a;
  const float* b;
  const float* value;
  int count;
};

/// That machine, and what its units cost.
struct Tariff {
  float room;      ///< The target less its sum of a.
  float parallel;  ///< Its sum of b.
  float least;
  float most;
  bool whole;
  float price;
  float spare;      ///< Each unit past so many costs
  float surcharge;  ///< this more.
};

/// The change that earns most, less the cost of the units that the machine then needs. It is the first of
/// equal ones, and -1 if none earns above `floor`.
int best_change(const Changes& changes, const Tariff& tariff, float floor, float* scratch);

}  // namespace kernel

}  // namespace evenspan
