#include "report/fit_view.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "report/table.hpp"
#include "text/json_writer.hpp"

namespace evenspan {
namespace {

std::span<const PairFit> worst_pairs(const FitResult& fit) {
  return std::span(fit.pairs).first(std::min<std::size_t>(fit.pairs.size(), 10));
}

/// A pair with one unit count fits whatever the truth is, so it does not count.
std::optional<double> median_error(const FitResult& fit) {
  std::vector<double> errors;
  for (const PairFit& pair : fit.pairs) {
    if (!pair.single_count) errors.push_back(pair.error);
  }
  if (errors.empty()) return std::nullopt;
  return (errors[(errors.size() - 1) / 2] + errors[errors.size() / 2]) / 2;
}

}  // namespace

std::string to_text(const FitResult& fit) {
  const Instance& instance = fit.instance;
  const auto held_b = std::ranges::count_if(fit.pairs, [&](const PairFit& pair) {
    return pair.constrained && instance.b(pair.task, pair.machine) == 0;
  });
  std::string out = fmt::format(
      "Fitted {} tasks on {} machines to {} measurements. The instance has {} units.\n"
      "The model explains {}% of the variation within pairs, and the median pair's error is {}%.\n"
      "Of {} pairs, a free fit would make b negative in {} and a in {}; there it is held at 0.\n\n",
      instance.tasks(), instance.machines(), fit.measurements, instance.units(), percent(fit.explained).text,
      percent(median_error(fit)).text, fit.pairs.size(), held_b,
      std::ranges::count(fit.pairs, true, &PairFit::constrained) - held_b);
  Table table{"worst",
              "The worst pairs",
              "The error is the root mean square of the residuals, over the mean time.",
              {"task", "machine", "a", "b", "error, %"}};
  for (const PairFit& pair : worst_pairs(fit)) {
    table.rows.push_back({{instance.task_names()[pair.task]},
                          {instance.machine_names()[pair.machine]},
                          significant(instance.a(pair.task, pair.machine), 6),
                          significant(instance.b(pair.task, pair.machine), 6),
                          percent(pair.error)});
  }
  Table single{"single",
               "Measured at only one unit count",
               "Their times are taken as all serial (b = 0). Measure a second count to tell a from b.",
               {"task", "machine"}};
  for (const PairFit& pair : fit.pairs) {
    if (pair.single_count)
      single.rows.push_back({{instance.task_names()[pair.task]}, {instance.machine_names()[pair.machine]}});
  }
  return out + to_text(table) + (single.rows.empty() ? "" : "\n" + to_text(single));
}

std::string to_json(const FitResult& fit) {
  const Instance& instance = fit.instance;
  JsonWriter json(2);
  const auto add = [&](const PairFit& pair) {
    json.open('{')
        .member("task", instance.task_names()[pair.task])
        .member("machine", instance.machine_names()[pair.machine]);
    json.member("a", instance.a(pair.task, pair.machine))
        .member("b", instance.b(pair.task, pair.machine))
        .member("error", pair.error)
        .close('}');
  };
  json.open('{')
      .member("tasks", instance.tasks())
      .member("machines", instance.machines())
      .member("units", instance.units());
  json.member("measurements", fit.measurements)
      .member("explained", fit.explained)
      .member("median_error", median_error(fit));
  json.member("constrained_pairs", std::ranges::count(fit.pairs, true, &PairFit::constrained))
      .key("worst_pairs")
      .open('[');
  std::ranges::for_each(worst_pairs(fit), add);
  json.close(']').key("single_count_pairs").open('[');
  for (const PairFit& pair : fit.pairs) {
    if (pair.single_count) add(pair);
  }
  return json.close(']').close('}').finish();
}

}  // namespace evenspan
