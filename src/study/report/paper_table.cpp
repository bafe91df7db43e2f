// Buchalski's Table 1 beside ours.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "study/report/findings.hpp"
#include "study/report/study_tables.hpp"

namespace evenspan {
namespace {

struct PrintedCell {
  int tasks;
  int machines;
  int wins;
  int ties;
  int losses;
  double delta;  ///< In percent.
};

/// Table 1 of Z. Buchalski, "Harmonogramowanie rozdziału zadań i zasobów w wielomaszynowym systemie
/// produkcyjnym".
constexpr std::array<PrintedCell, 20> kPrinted = {{
    {30, 2, 16, 2, 12, 2.3},  {30, 4, 15, 2, 13, 2.9},  {30, 6, 15, 3, 12, 3.3},  {30, 8, 16, 1, 13, 3.8},
    {30, 10, 17, 1, 12, 4.1}, {60, 2, 15, 2, 13, 1.7},  {60, 4, 16, 2, 12, 2.5},  {60, 6, 16, 0, 14, 3.4},
    {60, 8, 16, 1, 13, 4.4},  {60, 10, 16, 2, 12, 4.8}, {90, 2, 14, 3, 13, 2.6},  {90, 4, 15, 1, 14, 2.9},
    {90, 6, 16, 0, 14, 3.6},  {90, 8, 17, 0, 13, 4.5},  {90, 10, 17, 1, 12, 5.0}, {120, 2, 15, 2, 13, 2.8},
    {120, 4, 16, 0, 14, 2.9}, {120, 6, 16, 2, 12, 3.1}, {120, 8, 17, 2, 11, 4.8}, {120, 10, 17, 3, 10, 5.9},
}};

/// The heuristic against LPT.
struct Record {
  double wins = 0;
  double ties = 0;
  double losses = 0;
  std::optional<double> delta{};
};

const PrintedCell* printed_for(const Cell& cell) {
  const auto* const found = std::ranges::find_if(kPrinted, [&](const PrintedCell& one) {
    return one.tasks == cell.tasks && one.machines == cell.machines;
  });
  return found == kPrinted.end() || cell.family != "paper" ? nullptr : found;
}

/// The cells that the table has too. There are none unless the study is to be compared with it.
Population cells_in_print(const Population& all) {
  const Scope& scope = all.scope();
  const bool compared =
      scope.plan.options.preset == "paper" && scope.place_of("paper") && scope.place_of("lpt");
  return all.where([&](const Cell& cell) { return compared && printed_for(cell) != nullptr; });
}

Duel duel_on(const Population& cells) {
  return {cells, cells.scope().place_of("paper").value_or(0), cells.scope().place_of("lpt").value_or(0)};
}

Record printed_record(const Population& cells) {
  Record sum;
  for (const Cell* cell : cells.cells()) {
    const PrintedCell& printed = *printed_for(*cell);
    sum = {sum.wins + printed.wins, sum.ties + printed.ties, sum.losses + printed.losses,
           sum.delta.value_or(0) + printed.delta / 100 / static_cast<double>(cells.cells().size())};
  }
  return sum;
}

/// The shares in which cells weigh the same, times the number of instances.
Record our_record(const Population& cells) {
  const Duel duel = duel_on(cells);
  const auto instances = [&](double share) {
    return std::round(share * static_cast<double>(cells.instances()));
  };
  return {instances(duel.wins), instances(duel.ties), instances(duel.losses),
          cells(OfInstance::lpt_excess).mean};
}

std::vector<Value> make_row(std::vector<Value> row, const Population& cells) {
  for (const Record& side : {printed_record(cells), our_record(cells)})
    row.insert(row.end(), {count(side.wins), count(side.ties), count(side.losses), percent(side.delta, 1)});
  return row;
}

}  // namespace

Table paper_table(const Population& all) {
  Table table{
      "table1",
      "Buchalski's Table 1 beside ours: his heuristic against LPT",
      "A win is an instance on which the heuristic ends earlier than the longest-task-first rule (LPT), and "
      "Δ is the mean of (LPT - heuristic) / heuristic. The paper gives neither its instances nor its number "
      "of units, so ours are drawn afresh, and nothing is tuned to match.",
      {"tasks", "machines", "units", "paper: wins", "paper: ties", "paper: losses", "paper: Δ, %",
       "evenspan: wins", "evenspan: ties", "evenspan: losses", "evenspan: Δ, %"}};
  table.keys = 3;
  const Population cells = cells_in_print(all);
  for (const Cell* cell : cells.cells())
    table.rows.push_back(
        make_row({count(cell->tasks), count(cell->machines), count(cell->units)}, all.of({cell})));
  if (!table.rows.empty()) table.rows.push_back(make_row({{"all"}, {""}, {""}}, cells));
  return table;
}

Findings paper_table_finding(const Population& all) {
  const Population cells = cells_in_print(all);
  if (cells.cells().empty()) return {};
  const Record printed = printed_record(cells);
  const double total = printed.wins + printed.ties + printed.losses;
  const Duel duel = duel_on(cells);
  const std::optional<double> delta = cells(OfInstance::lpt_excess).mean;
  const auto shares = [](double wins, double ties, std::optional<double> mean) {
    return fmt::format("{:.1f}% wins, {:.1f}% ties and a mean Δ of {}%", 100 * wins, 100 * ties,
                       percent(mean, 1).text);
  };
  return {
      {"table1",
       fmt::format("For his heuristic against LPT, Buchalski's Table 1 has {}; on the same sizes we have {}.",
                   shares(printed.wins / total, printed.ties / total, printed.delta),
                   shares(duel.wins, duel.ties, delta)),
       {duel.first, duel.second},
       cells.instances(),
       {{"printed_wins", printed.wins / total},
        {"printed_ties", printed.ties / total},
        {"printed_delta", printed.delta},
        {"wins", duel.wins},
        {"ties", duel.ties},
        {"delta", delta}}}};
}

}  // namespace evenspan
