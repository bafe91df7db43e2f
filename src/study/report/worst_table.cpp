// The instances on which each method does worst.
#include "study/report/study_tables.hpp"
#include "study/report/wording.hpp"

namespace evenspan {

Table worst_table(const Population& all) {
  const Scope& scope = all.scope();
  Table table{"worst",
              "The worst instances",
              "For each method, with the command that gives the instance again.",
              {"method", gap_name(scope) + ", %", "command"}};
  for (std::size_t method = 0; method < scope.size(); ++method) {
    for (const Example& example : all.summary().worst[method]) {
      const Cell& cell = all.summary().cells[example.cell];
      table.rows.push_back(
          {method_value(scope, method),
           percent(example.gap),
           {scope.plan.command_for(cell.family, example.instance, static_cast<int>(cell.tasks),
                                   static_cast<int>(cell.machines), std::llround(cell.units))}});
    }
  }
  return table;
}

}  // namespace evenspan
