// How well a fit went, as text, JSON and a page.
#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "base/drawing/svg.hpp"
#include "base/drawing/table.hpp"
#include "base/text/json_writer.hpp"
#include "evenspan/results.hpp"
#include "files/fit/timings.hpp"
#include "problem/model/rules.hpp"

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

/// Measurements past the fit's end have a mark of their own.
std::string pair_svg(const Instance& instance, const PairFit& pair, std::span<const Measurement> rows) {
  constexpr double kWidth = 480;
  constexpr double kLeft = 70;
  constexpr double kRight = 460;
  constexpr double kTop = 58;
  constexpr double kBottom = 240;
  constexpr int kCurveSteps = 60;
  constexpr double kWideRange = 16;  // Past this ratio of unit counts, their axis is logarithmic.
  const Load load = load_of(instance, pair.task, pair.machine);
  const double low = rows.front().units;
  const double high = rows.back().units;
  double longest = load.time(low);
  for (const Measurement& row : rows) longest = std::max(longest, row.time == kBarred ? 0 : row.time);
  const Axis x(low, high, high > kWideRange * low, kLeft, kRight);
  const Axis y(0, longest, false, kBottom, kTop);

  Canvas canvas(kWidth, kBottom + 54,
                printable(instance.task_names()[pair.task], 30) + " on " +
                    printable(instance.machine_names()[pair.machine], 16));
  canvas.text(kLeft, kTop - 12,
              fmt::format("{:.4g} + {:.4g}/u, error {}%{}", load.a, load.b, percent(pair.error).text,
                          pair.rises_after ? fmt::format("; rises after {}", *pair.rises_after) : ""),
              "start");
  canvas.x_axis(x, x.ticks(), kTop, kBottom, (kLeft + kRight) / 2, "units");
  for (const Tick& tick : y.ticks()) {
    canvas.line(kLeft - 4, y(tick.value), kRight, y(tick.value), "#ddd");
    canvas.text(kLeft - 8, y(tick.value) + 4, tick.label, "end");
  }
  canvas.text(-(kTop + kBottom) / 2, 16, "time", "middle", "transform=\"rotate(-90)\"");
  const double end = pair.rises_after.value_or(high);
  std::string steps;
  for (int step = 0; step <= kCurveSteps; ++step) {
    const double units = low * std::pow(end / low, 1.0 * step / kCurveSteps);
    steps += fmt::format("{}{:.1f} {:.1f}", step == 0 ? 'M' : 'L', x(units), y(load.time(units)));
  }
  canvas.path(steps, 0);
  for (const Measurement& row : rows) {
    if (row.time != kBarred) canvas.marker(x(row.units), y(row.time), row.units > end ? 1 : 0);
  }
  return canvas.finish();
}

std::string headline(const FitResult& fit) {
  const Instance& instance = fit.instance;
  const auto held_b = std::ranges::count_if(fit.pairs, [&](const PairFit& pair) {
    return pair.constrained && instance.b(pair.task, pair.machine) == 0;
  });
  const std::string left_out =
      fit.job_steps + fit.failed_jobs == 0
          ? ""
          : fmt::format("Left out: {} job steps, and {} failed or unfinished jobs.\n", fit.job_steps,
                        fit.failed_jobs);
  return fmt::format(
             "Fitted {} tasks on {} machines to {} measurements. The instance has {} units.\n"
             "The model explains {}% of the variation within pairs, and the median pair's error is {}%.\n"
             "Of {} pairs, a free fit would make b negative in {} and a in {}; there it is held at 0.\n",
             instance.tasks(), instance.machines(), fit.measurements, instance.units(),
             percent(fit.explained).text, percent(median_error(fit)).text, fit.pairs.size(), held_b,
             std::ranges::count(fit.pairs, true, &PairFit::constrained) - held_b) +
         left_out;
}

}  // namespace

std::string to_html(const FitResult& fit) {
  constexpr std::size_t kMostDrawn = 500;
  std::string body = fmt::format("<p>{}</p>\n", escape_markup(headline(fit)));
  for (const std::string& warning : fit.warnings)
    body += fmt::format("<p class=\"alert\">{}</p>\n", escape_markup(warning));
  // A pair that the model cannot follow is worse than any error.
  std::vector<PairFit> pairs = fit.pairs;
  std::stable_partition(pairs.begin(), pairs.end(),
                        [](const PairFit& pair) { return pair.rises_after.has_value(); });
  pairs.resize(std::min(pairs.size(), kMostDrawn));
  body += fmt::format(
      "<h2>{} of the {} pairs, worst first</h2>\n<p>Marks are measurements, and lines are the fit.</p>\n"
      "<div style=\"display:flex;flex-wrap:wrap\">\n",
      pairs.size(), fit.pairs.size());
  for (const PairFit& pair : pairs)
    body += pair_svg(fit.instance, pair, of_pair(fit.timings, pair.task, pair.machine));
  return html_page("Measured and fitted times", body + "</div>\n");
}

std::string to_text(const FitResult& fit) {
  const Instance& instance = fit.instance;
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
  return headline(fit) + "\n" + to_text(table) + (single.rows.empty() ? "" : "\n" + to_text(single));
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
        .member("rises_after", pair.rises_after)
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
  json.close(']').member("job_steps", fit.job_steps).member("failed_jobs", fit.failed_jobs);
  return json.member("warnings", fit.warnings).close('}').finish();
}

}  // namespace evenspan
