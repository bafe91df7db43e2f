// Roughly what a study's jobs take, as known before they run.
#pragma once

#include "study/run/instance_run.hpp"

namespace evenspan {

/// What a job holds while it runs.
struct Need {
  double bytes = 0;
  int files = 0;
  int cores = 0;
};

class Needs {
 public:
  explicit Needs(const Plan& plan);

  /// All that there is. Of the memory that the system allows, a part is left for what the estimates miss.
  const Need& limit() const { return limit_; }

  /// Of all but its steps. It is kLongWork where it has steps, or cannot be told.
  Work work_of(const Pending& pending) const;
  /// The most that one of the cell's instances holds with its steps in turn, and with all of them at once.
  Need to_load(int cell) const { return {least_bytes_[cell], plan_.cells[cell].file < 0 ? 0 : 1, 1}; }
  double most_bytes(int cell) const;
  /// What the instance holds between its steps.
  static double bytes_of(const Instance& instance);
  Need of(const Instance& instance, Step step) const;

  /// These throw if an instance cannot fit alone: InputError for those of a grid, and for files once they are
  /// read.
  void check_cells() const;
  void check(int cell, const Instance& instance) const;
  /// For an instance that ran out of memory on its own.
  std::string shortage(int cell) const;

 private:
  struct Shape {
    double tasks;
    double pairs;
  };

  double step_bytes(Shape shape, Step step) const;
  double least_bytes(Shape shape) const;
  std::string shortage(int cell, double bytes) const;

  const Plan& plan_;
  Need limit_;
  std::vector<Shape> shapes_;  ///< By cell. That of a file is guessed from its size.
  std::vector<double> least_bytes_;
  bool has_steps_;
};

}  // namespace evenspan
