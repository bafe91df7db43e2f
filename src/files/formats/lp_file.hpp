// A mixed-integer linear program, and its LP and MPS forms.
#pragma once

#include <string>
#include <vector>

#include "base/text/output_file.hpp"

namespace evenspan {

/// Minimises its first variable.
struct Milp {
  struct Variable {
    std::string name;
    double low;
    double high;
    bool whole;
  };
  struct Term {
    int variable;
    double factor;
  };
  enum class Sense { at_most, exactly, at_least };
  struct Row {
    std::string name;
    std::vector<Term> terms;
    Sense sense;
    double value;
  };

  int add_variable(std::string name, double low, double high, bool whole);
  /// Drops terms with a factor of 0.
  void add_row(std::string name, std::vector<Term> terms, Sense sense, double value);

  double scale = 1;  ///< The first variable times this is the quantity that it stands for.
  std::vector<std::string> comments;
  std::vector<Variable> variables;
  std::vector<Row> rows;
};

void write_lp(const Milp& model, OutputFile& out);
/// Free-format MPS.
void write_mps(const Milp& model, OutputFile& out);

}  // namespace evenspan
