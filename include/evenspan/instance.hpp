// Instances: making, reading and generating them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace evenspan {

/// The library's version, such as "1.1.0".
std::string version();

/// Bad input or options. The message names the place and the cause.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The unit counts between which a machine's times were measured.
struct UnitRange {
  double low = 0;
  double high = 0;
};

/// The time that a task took on a machine with these units.
struct Measurement {
  int task = 0;
  int machine = 0;
  double units = 0;
  double time = 0;
};

/// As a pair's `a`, this bars the task from the machine.
inline constexpr double kBarred = std::numeric_limits<double>::infinity();

/// The makings of an Instance. Matrices are stored task by task: pair (i, k) is at i * machines + k.
struct InstanceData {
  int tasks = 0;
  int machines = 0;
  std::vector<double> a{};
  std::vector<double> b{};                   ///< Empty means zeros.
  std::vector<std::string> task_names{};     ///< Empty, or a distinct name for each task.
  std::vector<std::string> machine_names{};  ///< Empty, or a distinct name for each machine.
  std::vector<UnitRange> measured_units{};   ///< Empty, or one range for each machine.
  /// Whole numbers: none, one for all machines, or one for each. An infinite maximum means none.
  std::vector<double> min_units{};
  std::vector<double> max_units{};
  /// What a and b were fitted to, at most one for each pair and count of units. solve() warns where they
  /// differ.
  std::vector<Measurement> measurements{};
  /// Empty, or how many there are of each of these machines. The copies of one lie side by side, and share
  /// its times, limits and measurements. Names and limits may also be given for each copy.
  std::vector<int> copies{};
  /// In place of copies, for data of one machine: a machine for each speed, whose times are divided by it.
  std::vector<double> speeds{};
};

/// A validated, immutable problem: task i takes a(i, k) + b(i, k) / u on machine k with u units.
/// Copies share the matrices.
class Instance {
 public:
  /// Throws InputError unless every time is 0, in [1e-100, 1e100] or kBarred, every task has a machine, and
  /// there are enough units for each machine's minimum, or for one, but at most 1e12.
  Instance(InstanceData data, std::int64_t units);

  int tasks() const { return data_->tasks; }
  int machines() const { return machines_; }
  std::int64_t units() const { return units_; }
  double a(int task, int machine) const { return time(a_, task, machine); }
  double b(int task, int machine) const { return time(b_.get(), task, machine); }
  /// The whole matrices. With copies or speeds they are built when first asked for, and InputError is thrown
  /// if they would pass 1e9 pairs.
  std::span<const double> a() const;
  std::span<const double> b() const;
  /// The first machine of which this one is a copy, perhaps at another speed; or else the machine itself.
  int original(int machine) const;
  double speed(int machine) const { return data_->speeds.empty() ? 1 : data_->speeds[machine]; }
  /// What it holds: the times of the originals alone, and their copies or speeds. The limits are not in it.
  const InstanceData& data() const { return *data_; }
  const std::vector<std::string>& task_names() const { return data_->task_names; }
  const std::vector<std::string>& machine_names() const { return data_->machine_names; }
  const std::vector<UnitRange>& measured_units() const { return data_->measured_units; }
  /// By task, machine and units. Those of a copy are under its original.
  const std::vector<Measurement>& measurements() const { return data_->measurements; }

  /// A barred pair has a = kBarred and b = 0.
  bool barred(int task, int machine) const { return a(task, machine) == kBarred; }
  bool has_bars() const { return has_bars_; }
  /// Empty, or one for each machine.
  const std::vector<double>& min_units() const { return min_units_; }
  const std::vector<double>& max_units() const { return max_units_; }

  /// The same times with another number of units.
  Instance with_units(std::int64_t units) const;
  /// And with other limits too, given as in InstanceData.
  Instance with_limits(std::int64_t units, std::vector<double> min_units,
                       std::vector<double> max_units) const;

 private:
  friend struct InstanceAccess;
  struct Copies;
  Instance() = default;
  void hold(InstanceData data, std::int64_t units);
  double time(const double* times, int task, int machine) const {
    const double* row = times + static_cast<std::size_t>(task) * static_cast<std::size_t>(data_->machines);
    if (stored_ == nullptr) return row[machine];
    return data_->speeds.empty() ? row[stored_[machine]] : row[0] / data_->speeds[machine];
  }

  std::shared_ptr<const InstanceData> data_;
  std::shared_ptr<Copies> copies_;  ///< Null if each machine has times of its own.
  const int* stored_ = nullptr;     ///< For each copy, its machine in data_.
  const double* a_ = nullptr;
  std::shared_ptr<const double> b_;
  int machines_ = 0;
  std::int64_t units_ = 0;
  bool has_bars_ = false;
  std::vector<double> min_units_;
  std::vector<double> max_units_;
};

struct ReadOptions {
  std::optional<std::int64_t> units{};  ///< Overrides the file.
  std::string encoding{};               ///< An iconv name; empty tells it from the file.
  std::string decimal{};                ///< "point" or "comma"; empty tells it from the file.
  std::string rows{};  ///< "tasks" or "machines": what a table's or a bare matrix's rows are.
  std::vector<std::string>
      columns{};        ///< The columns of a table that hold times; empty tells them from the file.
  std::string shape{};  ///< "NxM": the tasks and machines of a bare run of numbers.
  std::optional<int>
      machines{};  ///< For a list of durations, or the times of one machine: this many like machines.
  std::vector<double> speeds{};  ///< Or a machine for each speed, on which a task takes duration / speed.
  /// Told of whatever was left out, or could have been read in another way.
  std::function<void(const std::string&)> warn{};
  std::string missing{};  ///< "barred" reads an empty cell, NA, NaN, -1 or an absent pair as a barred pair.
  std::vector<double> min_units{};  ///< As in InstanceData. They override the file.
  std::vector<double> max_units{};
  std::vector<int> copies{};  ///< So many of each machine: one number for all, or one for each.
  /// Turns all guessing off: json, pairs, table, durations, counted, pcmax, etc, fanjul-ruiz, bpp, csp or
  /// or-library.
  std::string format{};
  /// Hears what was read: the format, the tasks and the machines.
  std::function<void(const std::string&)> tell{};
};

/// Reads JSON, a table, a list of durations or a benchmark format, told apart by content. "-" is standard
/// input.
Instance read(const std::string& path, const ReadOptions& options = {});

struct GenerateOptions {
  int tasks = 0;
  int machines = 0;
  std::optional<std::int64_t> units{};  ///< By default ten for each machine.
  std::string family = "paper";
  std::int64_t number = 0;  ///< Which instance of this family and size.
  std::uint64_t seed = 1;
  std::string a_range{};  ///< "FROM:TO" or "FROM:TO:STEP"; empty takes the family's own.
  std::string b_range{};
  double barred = 0;  ///< The share of the pairs to bar at random, as far as each task keeps a machine.
  std::vector<double> min_units{};  ///< As in InstanceData.
  std::vector<double> max_units{};
};

/// Draws an instance. Its matrices do not depend on the units or on the platform.
Instance generate(const GenerateOptions& options);

}  // namespace evenspan
