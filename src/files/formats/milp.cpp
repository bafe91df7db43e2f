#include "files/formats/milp.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "problem/split/best_split.hpp"

namespace evenspan {
namespace {

using Sense = Milp::Sense;
using Terms = std::vector<Milp::Term>;

constexpr double kMostLevels = 2000;
constexpr double kRoomAboveKnown = 1.001;
constexpr std::array kSecants = {0.6, 0.95, 1.5};  // Where the cuts touch, as multiples of the mean units.
// Solvers judge rows to about 1e-7, whatever their size. A makespan between these is left as it is; any other
// is scaled by a power of ten to about kScaledMakespan.
constexpr double kLeastMakespan = 1;
constexpr double kMostMakespan = 1e5;
constexpr double kMostLinearMakespan = 1e8;  // A model without b has no big-M, and bears more.
constexpr double kScaledMakespan = 100;
// They take a binary within 1e-6 of 0 as 0, and it then stands for a whole unit once there are this many.
constexpr double kMostUnits = 1e6;

class Builder {
 public:
  Builder(const Instance& instance, const std::vector<int>& known)
      : instance_(instance), allowed_(instance, false) {
    // The known schedule caps the makespan, which every big-M below rests on. It may be optimal, and without
    // some room above it a solver's presolve can round the only solutions away.
    cap_ = best_whole_split(instance, loads_of(instance, known)).makespan * kRoomAboveKnown;
    double wanted = 0;
    for (int k = 0; k < instance.machines(); ++k) {
      most_units_ = std::max(most_units_, allowed_.most(k));
      wanted += allowed_.most(k);
    }
    // Where every machine can have its most at once, it does.
    settled_ = most_units_ == 1 || (allowed_.limited() && wanted <= allowed_.total());
    linear_ = settled_ || std::ranges::all_of(instance.b(), [](double b) { return b == 0; });
    if (cap_ > 0 && (cap_ < kLeastMakespan || cap_ > (linear_ ? kMostLinearMakespan : kMostMakespan)))
      model_.scale = std::stod(fmt::format("1e{}", std::floor(std::log10(cap_ / kScaledMakespan))));
    cap_ /= model_.scale;
    model_.add_variable("T", 0, cap_, false);
    Terms all_units;
    for (int k = 0; k < instance.machines(); ++k)
      all_units.push_back(
          {model_.add_variable(fmt::format("u_{}", k), settled_ ? allowed_.most(k) : allowed_.least(k),
                               allowed_.most(k), true),
           1});
    model_.add_row("units", all_units, Sense::at_most, static_cast<double>(instance.units()));
    for (int i = 0; i < instance.tasks(); ++i) {
      Terms choices;
      for (int k = 0; k < instance.machines(); ++k)
        choices.push_back(
            {model_.add_variable(fmt::format("x_{}_{}", i, k), 0, fits(i, k) ? 1 : 0, true), 1});
      model_.add_row(fmt::format("task_{}", i), choices, Sense::exactly, 1);
    }
  }

  double most_units() const { return most_units_; }
  /// Whether the split is of no account.
  bool linear() const { return linear_; }

  /// A + B / u <= T for a fixed u: exact without b, and a valid row for the most units.
  void add_plain_load(int k) {
    Terms load = sum(k, 1, 1 / allowed_.most(k));
    load.push_back({kMakespan, -1});
    model_.add_row(fmt::format("load_{}", k), load, Sense::at_most, 0);
  }

  /// B <= u s, where s = T - A and u less its least is in binary, so that each product is a bit times s.
  void add_bits(int k) {
    const int spare = model_.add_variable(fmt::format("s_{}", k), 0, cap_, false);
    Terms serial = sum(k, 1, 0);
    serial.insert(serial.end(), {{spare, 1}, {kMakespan, -1}});
    model_.add_row(fmt::format("serial_{}", k), serial, Sense::at_most, 0);
    const double scale = unit_scale(k);
    Terms parallel = sum(k, 0, 1 / scale);
    parallel.push_back({spare, -allowed_.least(k) / scale});
    Terms count = {{units(k), -1}};
    for (int place = 0; std::ldexp(1, place) <= allowed_.most(k) - allowed_.least(k); ++place) {
      const int bit = model_.add_variable(fmt::format("y_{}_{}", k, place), 0, 1, true);
      const int product = model_.add_variable(fmt::format("z_{}_{}", k, place), 0, cap_, false);
      model_.add_row(fmt::format("zs_{}_{}", k, place), {{product, 1}, {spare, -1}}, Sense::at_most, 0);
      model_.add_row(fmt::format("zy_{}_{}", k, place), {{product, 1}, {bit, -cap_}}, Sense::at_most, 0);
      parallel.push_back({product, -std::ldexp(1, place) / scale});
      count.push_back({bit, std::ldexp(1, place)});
    }
    model_.add_row(fmt::format("parallel_{}", k), parallel, Sense::at_most, 0);
    model_.add_row(fmt::format("count_{}", k), count, Sense::exactly, -allowed_.least(k));
  }

  /// One binary for each count of units, and the machine's B shared out among them.
  void add_levels(int k) {
    double all_b = 0;
    for (int i = 0; i < instance_.tasks(); ++i) all_b += times(i, k).b;
    Terms load = sum(k, 1, 0);
    load.push_back({kMakespan, -1});
    Terms parallel = sum(k, 0, -1);
    Terms count = {{units(k), -1}};
    Terms one;
    for (auto u = static_cast<int>(allowed_.least(k)); u <= static_cast<int>(allowed_.most(k)); ++u) {
      const double most = std::min(all_b, cap_ * u);
      const int chosen = model_.add_variable(fmt::format("y_{}_{}", k, u), 0, 1, true);
      const int part = model_.add_variable(fmt::format("B_{}_{}", k, u), 0, most, false);
      model_.add_row(fmt::format("By_{}_{}", k, u), {{part, 1}, {chosen, -most}}, Sense::at_most, 0);
      load.push_back({part, 1.0 / u});
      parallel.push_back({part, 1});
      count.push_back({chosen, 1.0 * u});
      one.push_back({chosen, 1});
    }
    model_.add_row(fmt::format("level_load_{}", k), load, Sense::at_most, 0);
    model_.add_row(fmt::format("parallel_{}", k), parallel, Sense::exactly, 0);
    model_.add_row(fmt::format("count_{}", k), count, Sense::exactly, 0);
    model_.add_row(fmt::format("one_{}", k), one, Sense::exactly, 1);
  }

  /// For a binary x, x / u = x² / u, which is convex. Its secants through u = v and v + 1 are valid rows.
  /// The variable w stands for x / u times the scale of the units, and each row is divided by that scale.
  void add_cuts(int k) {
    Terms load = sum(k, 1, 0);
    load.push_back({kMakespan, -1});
    const double mean = mean_units(k);
    const double scale = unit_scale(k);
    for (int i = 0; i < instance_.tasks(); ++i) {
      if (times(i, k).b == 0) continue;
      const int share = model_.add_variable(fmt::format("w_{}_{}", i, k), 0, scale, false);
      load.push_back({share, times(i, k).b / scale});
      double last = 0;
      for (const double factor : kSecants) {
        const double v = std::max(1.0, std::floor(factor * mean));
        if (v == std::exchange(last, v)) continue;
        model_.add_row(fmt::format("cut_{}_{}_{}", i, k, v),
                       {{share, v * (v + 1) / (scale * scale)},
                        {choice(i, k), -(2 * v + 1) / scale},
                        {units(k), 1 / scale}},
                       Sense::at_least, 0);
      }
    }
    model_.add_row(fmt::format("cut_load_{}", k), load, Sense::at_most, 0);
  }

  Milp finish(std::string_view formulation) {
    model_.comments = {fmt::format("evenspan {}: {} tasks, {} machines, {} units; formulation {}", version(),
                                   instance_.tasks(), instance_.machines(), instance_.units(), formulation),
                       fmt::format("Scale: {0}. The makespan is T x {0}.", model_.scale),
                       "x_i_k puts task i on machine k, and u_k is machine k's units. Indices start at 0."};
    return std::move(model_);
  }

 private:
  static constexpr int kMakespan = 0;
  static int units(int k) { return 1 + k; }
  int choice(int i, int k) const { return 1 + (i + 1) * instance_.machines() + k; }

  double mean_units(int k) const { return allowed_.clamp(k, allowed_.total() / instance_.machines()); }
  /// The power of two next below them. Limits can set machines orders of magnitude apart.
  double unit_scale(int k) const { return std::exp2(std::ilogb(mean_units(k))); }

  /// A pair that is barred, or cannot end by the cap, is fixed at 0, so that its huge times are in no row.
  bool fits(int i, int k) const {
    return load_of(instance_, i, k).time(allowed_.most(k)) / model_.scale <= cap_;
  }
  Load times(int i, int k) const {
    return fits(i, k) ? Load{instance_.a(i, k) / model_.scale, instance_.b(i, k) / model_.scale} : Load{};
  }

  Terms sum(int k, double of_a, double of_b) const {
    Terms terms;
    for (int i = 0; i < instance_.tasks(); ++i)
      terms.push_back({choice(i, k), of_a * times(i, k).a + of_b * times(i, k).b});
    return terms;
  }

  const Instance& instance_;
  AllowedUnits allowed_;
  double most_units_ = 1;
  double cap_ = 0;
  bool settled_ = false;
  bool linear_ = false;
  Milp model_;
};

}  // namespace

Milp milp_of(const Instance& instance, const std::vector<int>& known, std::string formulation) {
  if (formulation.empty()) formulation = "bits+cuts";
  const bool cuts = formulation.ends_with("+cuts");
  const std::string base = formulation.substr(0, formulation.size() - (cuts ? 5 : 0));
  if (base != "bits" && base != "levels") {
    throw InputError(
        fmt::format("unknown formulation \"{}\"; use bits, levels, bits+cuts or levels+cuts", formulation));
  }
  Builder builder(instance, known);
  const bool linear = builder.linear();
  if (!linear && builder.most_units() > kMostUnits) {
    throw InputError(
        fmt::format("{} units are too many to export: solvers' tolerances cannot tell one unit in more than "
                    "{:.0f}. Divide the units "
                    "and b by the same number, or use evenspan solve",
                    instance.units(), kMostUnits));
  }
  if (!linear && base == "levels" && builder.most_units() > kMostLevels) {
    throw InputError(fmt::format(
        "the formulation levels has a variable for each count of units, and takes at most {}; use bits",
        kMostLevels));
  }
  for (int k = 0; k < instance.machines(); ++k) {
    builder.add_plain_load(k);
    if (linear) continue;
    base == "bits" ? builder.add_bits(k) : builder.add_levels(k);
    if (cuts) builder.add_cuts(k);
  }
  return builder.finish(linear ? "linear" : formulation);
}

}  // namespace evenspan
