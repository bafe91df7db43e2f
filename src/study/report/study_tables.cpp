// The tables of means.
#include "study/report/study_tables.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "study/report/wording.hpp"

namespace evenspan {
namespace {

Value whole(std::int64_t number) {
  return count(static_cast<double>(number));
}

Use printed_if(bool wanted) {
  return wanted ? Use::both : Use::stored;
}

bool all_proved(const Population& instances) {
  return instances.count(OfInstance::proved) == instances.instances();
}

/// Both means of the gap that leads, as the last columns of a CSV file.
void add_means(std::vector<Entry>& row, const Population& instances, std::size_t method) {
  const Interval arithmetic = instances.arithmetic(method);
  const Interval geometric = instances.geometric(method);
  row.insert(row.end(), {{"mean from, %", percent(arithmetic.low), Use::stored},
                         {"mean to, %", percent(arithmetic.high), Use::stored},
                         {"geometric mean, %", percent(geometric.mean), Use::stored},
                         {"geometric mean from, %", percent(geometric.low), Use::stored},
                         {"geometric mean to, %", percent(geometric.high), Use::stored}});
}

/// The gap that leads, with its interval, for print.
void add_lead(std::vector<Entry>& row, const Population& instances, std::size_t method) {
  const Interval lead = instances.mean(method);
  row.insert(row.end(), {{mean_name(instances) + " gap, %", percent(lead.mean), Use::printed},
                         {"95% interval", range_value(lead.low, lead.high), Use::printed}});
}

}  // namespace

Value range_value(std::optional<double> low, std::optional<double> high, int decimals) {
  Value range = percent(low, decimals);
  if (const std::string end = percent(high, decimals).text; end != range.text)
    range.text += (range.text.starts_with('-') ? " to " : "–") + end;
  return range;
}

Table methods_table(const Population& instances) {
  const Scope& scope = instances.scope();
  const bool bounded = scope.plan.has_bound();
  const bool higher = has_higher_bound(scope.plan);
  const bool geometric = instances.lead().geometric;
  Table table{
      "methods", "The " + lead_gap_name(scope) + ", and the time",
      fmt::format(
          "All means cover the same instances, and the gaps are {}s unless the heading says otherwise. "
          "Lemma 1 is the best divisible split of a method's own assignment, so the gap to it judges the "
          "split alone.",
          mean_name(instances))};
  for (std::size_t method = 0; method < scope.size(); ++method) {
    const auto gap = [&](Gap which) { return instances(method, which).mean; };
    const auto lead = [&](Gap which) { return instances.mean(method, which).mean; };
    std::vector<Entry> row = {{"method", method_value(scope, method)}};
    add_lead(row, instances, method);
    row.insert(
        row.end(),
        {{geometric ? "arithmetic mean, %" : "geometric mean, %",
          percent((geometric ? instances.arithmetic(method) : instances.geometric(method)).mean),
          Use::printed},
         {"gap to the optimum, %",
          higher ? range_value(lead(Gap::to_optimum_low), lead(Gap::to_optimum_high)) : percent({}),
          Use::printed},
         {"gap to own Lemma 1, %",
          percent(scope.yardstick() == Yardstick::lemma1 ? std::nullopt : lead(Gap::split)), Use::printed},
         {"gap to own Lemma 1, %", percent(gap(Gap::split)), Use::stored},
         {gap_name(scope) + ", %", percent(gap(Gap::yardstick)), Use::stored},
         {"± 95%", percent(instances(method, Gap::yardstick).margin()), Use::stored}});
    if (bounded) {
      row.insert(row.end(),
                 {{"gap to the continuous bound, %", percent(gap(Gap::lead)), Use::stored},
                  {"gap to the optimum, %",
                   percent(all_proved(instances) ? gap(Gap::to_optimum_low) : std::nullopt), Use::stored},
                  {"proved optimal, %", percent(instances(method, OfMethod::optimal).mean, 1),
                   printed_if(instances.count(OfInstance::proved) > 0)}});
    }
    const Estimate seconds = instances(method, OfMethod::seconds);
    row.insert(row.end(), {{"seconds", significant(seconds.mean, 2)},
                           {"failed", whole(instances.count(method, OfMethod::failed_runs)),
                            printed_if(instances.summary().failures() > 0)},
                           {"instances", whole(seconds.instances), Use::stored},
                           {"with a gap", whole(instances(method, Gap::yardstick).instances), Use::stored},
                           {"instances", whole(instances(method, Gap::lead).instances), Use::printed},
                           {"gap to the optimum from, %", percent(gap(Gap::to_optimum_low)), Use::stored},
                           {"gap to the optimum to, %", percent(gap(Gap::to_optimum_high)), Use::stored}});
    add_means(row, instances, method);
    table.add(std::move(row));
  }
  return table;
}

Table parts_table(const Population& instances) {
  const Scope& scope = instances.scope();
  Table table{
      "gap-parts", "The gap to the continuous bound, and whose it is",
      fmt::format(
          "The method's part runs from its makespan down to the optimum, and the bound's own from there "
          "down to the bound. The optimum lies between the lower bound and the best makespan, so each "
          "part is a range unless all optima are proved. They are {}s, in percent of the bound.",
          mean_name(instances))};
  for (std::size_t method = 0; scope.plan.has_bound() && method < scope.size(); ++method) {
    const Estimate gap = instances(method, Gap::lead);
    const std::optional<double> own =
        all_proved(instances) ? instances(method, Gap::bound_low).mean : std::nullopt;
    const std::optional<GapParts> parts = instances.parts(method);
    const auto part = [&](auto which) {
      return parts ? std::optional(std::invoke(which, *parts)) : std::nullopt;
    };
    table.add({{"method", method_value(scope, method)},
               {"gap to the continuous bound, %", percent(gap.mean), Use::stored},
               {"± 95%", percent(gap.margin()), Use::stored},
               {"the method's part, %",
                percent(own ? std::optional(gap.mean.value_or(0) - *own) : std::nullopt), Use::stored},
               {"the bound's own part, %", percent(own), Use::stored},
               {"whole gap, %", percent(part(&GapParts::whole)), Use::printed},
               {"the method's part, %",
                range_value(part(&GapParts::method_low), part(&GapParts::method_high)), Use::printed},
               {"the bound's own part, %",
                range_value(part(&GapParts::bound_low), part(&GapParts::bound_high)), Use::printed},
               {"instances", whole(gap.instances)},
               {"with an optimum", whole(instances.count(OfInstance::proved)), Use::stored},
               {"whole gap, %", percent(part(&GapParts::whole)), Use::stored},
               {"the method's part from, %", percent(part(&GapParts::method_low)), Use::stored},
               {"the method's part to, %", percent(part(&GapParts::method_high)), Use::stored},
               {"the bound's own part from, %", percent(part(&GapParts::bound_low)), Use::stored},
               {"the bound's own part to, %", percent(part(&GapParts::bound_high)), Use::stored}});
  }
  return table;
}

Table cells_table(const Population& all) {
  const Scope& scope = all.scope();
  const Plan& plan = scope.plan;
  Table table{"cells", "Every cell", fmt::format("The {} on each cell's instances.", lead_gap_name(scope))};
  table.keys = plan.families.size() > 1 ? 6 : 5;
  for (const Cell* cell : all.cells()) {
    const Population own = all.of({cell});
    for (std::size_t method = 0; method < scope.size(); ++method) {
      const Estimate gap = own(method, Gap::yardstick);
      const Estimate seconds = own(method, OfMethod::seconds);
      std::vector<Entry> row = {{"family",
                                 {.text = family_label(plan, cell->family), .stored = cell->family},
                                 printed_if(plan.families.size() > 1)},
                                {"tasks", count(cell->tasks)},
                                {"machines", count(cell->machines)},
                                {"units", count(cell->units)},
                                {"instances", whole(seconds.instances)},
                                {"method", method_value(scope, method)}};
      add_lead(row, own, method);
      row.insert(row.end(),
                 {{gap_name(scope) + ", %", percent(gap.mean), Use::stored},
                  {"± 95%", percent(gap.margin()), Use::stored},
                  {"gap to own Lemma 1, %", percent(own(method, Gap::split).mean), Use::stored},
                  {"proved optimal, %",
                   percent(plan.has_bound() ? own(method, OfMethod::optimal).mean : std::nullopt, 1),
                   printed_if(has_higher_bound(plan))},
                  {"seconds", significant(seconds.mean, 2)},
                  {"with a gap", whole(gap.instances), Use::stored},
                  {"gap to the continuous bound, %",
                   percent(plan.has_bound() ? own(method, Gap::lead).mean : std::nullopt), Use::stored}});
      add_means(row, own, method);
      table.add(std::move(row));
    }
  }
  return table;
}

Table families_table(const Population& all) {
  Table table{"families", "The families with long names", "", {"in the titles", "family"}};
  for (const std::string& family : all.scope().plan.options.family) {
    if (const std::string label = family_label(all.scope().plan, family); label != family)
      table.rows.push_back({{label}, {family}});
  }
  return table;
}

// A cell's first instance has the number 0, so the summary has the cells in the plan's order.
Table precision_table(const Population& all) {
  const Plan& plan = all.scope().plan;
  Table table{
      "precision",
      "How many instances each cell took",
      "A cell stops once the 95% interval of every method's arithmetic mean has been narrow enough at two "
      "checkpoints in a row.",
      {"family", "tasks", "machines", "units", "instances", "widest interval, ± %", "ended by"}};
  table.keys = 4;
  for (std::size_t j = 0; j < std::min(plan.stops.size(), all.cells().size()); ++j) {
    const Cell& cell = *all.cells()[j];
    std::optional<double> widest;
    for (std::size_t method = 0; method < all.scope().size(); ++method)
      widest = std::max(widest, all.of({&cell})(method, Gap::lead).margin());
    table.rows.push_back({{cell.family},
                          count(cell.tasks),
                          count(cell.machines),
                          count(cell.units),
                          count(cell.sums.rows),
                          percent(widest, 3),
                          {plan.stops[j] > 0                                ? "precision"
                           : std::llround(cell.sums.rows) == plan.instances ? "the cap"
                                                                            : ""}});
  }
  return table;
}

std::vector<std::string> capped_cells(const Population& all) {
  std::vector<std::string> names;
  const Table table = precision_table(all);
  for (const std::vector<Value>& row : table.rows) {
    if (row.back().text == "the cap")
      names.push_back(
          fmt::format("{} {}x{} with {} units", row[0].text, row[1].text, row[2].text, row[3].text));
  }
  return names;
}

Table trials_table(const Population& instances) {
  Table table{
      "ladder", "Each trial of the ladder",
      "Arithmetic means of the makespans under real shares, on the paper's assignment. The earliest of the "
      "shortest trials wins."};
  for (std::size_t j = 0; j < instances.summary().at.trials() && instances(j, OfTrial::won).mean; ++j) {
    const Estimate gap = instances(j, OfTrial::gap);
    table.add(
        {{"split", {j == 0 ? "equal" : fmt::format("β = {}", instances.scope().plan.options.betas[j - 1])}},
         {"makespan above Lemma 1, %", percent(gap.mean)},
         {"± 95%", percent(gap.margin())},
         {"wins", whole(instances.count(j, OfTrial::won)), Use::stored},
         {"wins, %", percent(instances(j, OfTrial::won).mean, 1)},
         {"instances", whole(gap.instances)}});
  }
  return table;
}

Table ladder_losses_table(const Population& instances) {
  Table table{
      "ladder-losses",
      "What the ladder loses against Lemma 1",
      "The best real β > 1 of each instance is found exactly; the equal split is no such ladder. What it "
      "still loses is due to the ladder's shape, and what the best β that was tried loses beyond that is due "
      "to the trials.",
      {"lost to", "% of Lemma 1", "± 95%", "instances"}};
  for (const auto& [name, measure] :
       {std::pair{"the ladder's shape", OfInstance::shape_loss}, {"the trials", OfInstance::trials_loss}}) {
    if (const Estimate loss = instances(measure); loss.mean)
      table.rows.push_back({{name}, percent(loss.mean), percent(loss.margin()), whole(loss.instances)});
  }
  return table;
}

}  // namespace evenspan
