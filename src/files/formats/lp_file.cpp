#include "files/formats/lp_file.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>

namespace evenspan {

int Milp::add_variable(std::string name, double low, double high, bool whole) {
  variables.push_back({std::move(name), low, high, whole});
  return static_cast<int>(variables.size()) - 1;
}

void Milp::add_row(std::string name, std::vector<Term> terms, Sense sense, double value) {
  std::erase_if(terms, [](const Term& term) { return term.factor == 0; });
  if (!terms.empty()) rows.push_back({std::move(name), std::move(terms), sense, value});
}

void write_lp(const Milp& model, OutputFile& out) {
  for (const std::string& comment : model.comments) out.write(fmt::format("\\ {}\n", comment));
  out.write(fmt::format("Minimize\n objective: {}\nSubject To\n", model.variables[0].name));
  for (const Milp::Row& row : model.rows) {
    out.write(fmt::format(" {}:", row.name));
    int written = 0;
    for (const auto& [variable, factor] : row.terms) {
      // Some readers stop at 255 characters in a line.
      out.write(fmt::format("{} {} {} {}", ++written % 5 == 0 ? "\n  " : "", factor < 0 ? '-' : '+',
                            std::abs(factor), model.variables[variable].name));
    }
    out.write(
        fmt::format(" {} {}\n", std::array{"<=", "=", ">="}.at(static_cast<int>(row.sense)), row.value));
  }
  out.write("Bounds\n");
  for (const auto& variable : model.variables)
    out.write(fmt::format(" {} <= {} <= {}\n", variable.low, variable.name, variable.high));
  out.write("General\n");
  for (const auto& variable : model.variables) {
    if (variable.whole) out.write(fmt::format(" {}\n", variable.name));
  }
  out.write("End\n");
}

void write_mps(const Milp& model, OutputFile& out) {
  for (const std::string& comment : model.comments) out.write(fmt::format("* {}\n", comment));
  out.write("NAME evenspan\nROWS\n N  objective\n");
  std::vector<std::vector<std::pair<const std::string*, double>>> columns(model.variables.size());
  for (const Milp::Row& row : model.rows) {
    out.write(fmt::format(" {}  {}\n", std::array{'L', 'E', 'G'}.at(static_cast<int>(row.sense)), row.name));
    for (const auto& [variable, factor] : row.terms) columns[variable].emplace_back(&row.name, factor);
  }
  out.write("COLUMNS\n");
  bool whole = false;
  const auto mark = [&](bool wanted) {
    if (wanted != whole)
      out.write(fmt::format("    MARKER    'MARKER'  '{}'\n", wanted ? "INTORG" : "INTEND"));
    whole = wanted;
  };
  for (std::size_t j = 0; j < columns.size(); ++j) {
    const std::string& name = model.variables[j].name;
    mark(model.variables[j].whole);
    if (j == 0 || columns[j].empty())
      out.write(fmt::format("    {:<9} objective {}\n", name, j == 0 ? 1 : 0));
    for (const auto& [row, factor] : columns[j])
      out.write(fmt::format("    {:<9} {:<9} {}\n", name, *row, factor));
  }
  mark(false);
  out.write("RHS\n");
  for (const Milp::Row& row : model.rows) {
    if (row.value != 0) out.write(fmt::format("    RHS       {:<9} {}\n", row.name, row.value));
  }
  out.write("BOUNDS\n");
  for (const auto& variable : model.variables) {
    out.write(fmt::format(" LO BOUND     {0:<9} {1}\n UP BOUND     {0:<9} {2}\n", variable.name, variable.low,
                          variable.high));
  }
  out.write("ENDATA\n");
}

}  // namespace evenspan
