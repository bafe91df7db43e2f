#include "files/formats/certificate_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "base/text/json_reader.hpp"
#include "base/text/json_writer.hpp"
#include "problem/verify/certificate.hpp"

namespace evenspan {
namespace {

using Rule = ProofStep::Rule;

constexpr int kFormatVersion = 2;
constexpr std::array<std::string_view, 12> kCertificateKeys = {
    "format_version", "variant",  "target", "unit_price", "task_prices", "format",
    "tasks",          "machines", "units",  "bound",      "tree_target", "steps"};
constexpr std::size_t kRequiredKeys = 5;
constexpr std::array<std::string_view, 7> kStepKeys = {"rule",       "machines",    "tasks",       "units",
                                                       "unit_price", "task_prices", "barred_units"};
constexpr std::array<std::string_view, 6> kRules = {"empty", "prices", "fix", "task", "more", "exactly"};

void write_step(JsonWriter& json, const ProofStep& step) {
  json.open('{').member("rule", kRules.at(static_cast<std::size_t>(step.rule)));
  if (!step.machines.empty()) json.member("machines", step.machines);
  if (!step.tasks.empty()) json.member("tasks", step.tasks);
  if (step.rule == Rule::more || step.rule == Rule::exactly) json.member("units", step.units);
  if (!step.barred_units.empty()) {
    json.key("barred_units").open('[');
    for (const auto& [machine, low, high] : step.barred_units)
      json.open('[').value(machine).value(low).value(high).close(']');
    json.close(']');
  }
  if (!step.task_prices.empty())
    json.member("unit_price", step.unit_price).member("task_prices", step.task_prices);
  json.close('}');
}

int read_index(JsonReader& json) {
  return static_cast<int>(json.whole_number(INT32_MAX));
}

ProofStep::BarredUnits read_barred_units(const Text& text, JsonReader& json) {
  const char* place = json.place();
  ProofStep::BarredUnits span;
  int count = 0;
  json.array([&] {
    if (count++ == 0) {
      span.machine = read_index(json);
    } else {
      span.low = std::exchange(span.high, json.number());
    }
  });
  if (count != 3)
    text.fail_at(place, "barred units are a list of three numbers: the machine, the least and the most");
  return span;
}

ProofStep read_step(const Text& text, JsonReader& json) {
  const char* start = json.place();
  ProofStep step;
  bool has_rule = false;
  json.object([&](const std::string& key, const char* place) {
    if (key == "rule") {
      const std::string name = json.string();
      const auto* rule = std::ranges::find(kRules, name);
      if (rule == kRules.end())
        text.fail_at(place,
                     fmt::format("{} is no rule; the rules are empty, prices, fix, task, more and exactly",
                                 shown(name)));
      step.rule = static_cast<Rule>(rule - kRules.begin());
      has_rule = true;
    } else if (key == "machines" || key == "tasks") {
      json.array([&] { (key == "tasks" ? step.tasks : step.machines).push_back(read_index(json)); });
    } else if (key == "units" || key == "unit_price") {
      (key == "units" ? step.units : step.unit_price) = json.number();
    } else if (key == "task_prices") {
      step.task_prices = json.numbers();
    } else if (key == "barred_units") {
      json.array([&] { step.barred_units.push_back(read_barred_units(text, json)); });
    } else {
      json.unknown_key(key, place, kStepKeys);
    }
  });
  if (!has_rule) text.fail_at(start, "this step has no rule");
  return step;
}

std::vector<ProofStep> read_steps(const Text& text, JsonReader& json) {
  std::vector<ProofStep> steps;
  std::size_t numbers = 0;
  json.array([&] {
    const char* place = json.place();
    numbers += numbers_in(steps.emplace_back(read_step(text, json)));
    if (numbers > kMostProofNumbers)
      text.fail_at(place, fmt::format("a proof may hold at most {} numbers", kMostProofNumbers));
  });
  return steps;
}

}  // namespace

// Prices alone are written as version 1, which every release reads.
std::string to_json(const Instance& instance, const Certificate& certificate) {
  const bool whole_proof = certificate.bound > 0 || !certificate.steps.empty();
  JsonWriter json(2);
  json.open('{')
      .member("format", "evenspan certificate")
      .member("format_version", whole_proof ? kFormatVersion : 1);
  json.member("tasks", instance.tasks())
      .member("machines", instance.machines())
      .member("units", instance.units());
  json.member("variant", certificate.divisible ? "divisible" : "whole").member("target", certificate.target);
  json.member("unit_price", certificate.unit_price).member("task_prices", certificate.task_prices);
  if (whole_proof) {
    json.member("bound", certificate.bound)
        .member("tree_target", certificate.tree_target)
        .key("steps")
        .open('[');
    for (const ProofStep& step : certificate.steps) write_step(json, step);
    json.close(']');
  }
  return json.close('}').finish();
}

Certificate parse_certificate(const Text& text) {
  Certificate certificate;
  std::set<std::string, std::less<>> seen;
  JsonReader json(text);
  json.object([&](const std::string& key, const char* place) {
    seen.insert(key);
    if (key == "format_version") {
      const std::int64_t version = json.whole_number();
      if (version < 1 || version > kFormatVersion)
        text.fail_at(place, fmt::format("format version {} needs a newer evenspan; this one reads 1 to {}",
                                        version, kFormatVersion));
    } else if (key == "variant") {
      const std::string variant = json.string();
      if (variant != "whole" && variant != "divisible")
        text.fail_at(place, fmt::format("the variant is {}, but must be whole or divisible", shown(variant)));
      certificate.divisible = variant == "divisible";
    } else if (key == "target" || key == "unit_price") {
      (key == "target" ? certificate.target : certificate.unit_price) = json.number();
    } else if (key == "bound" || key == "tree_target") {
      (key == "bound" ? certificate.bound : certificate.tree_target) = json.number();
    } else if (key == "steps") {
      certificate.steps = read_steps(text, json);
    } else if (key == "task_prices") {
      certificate.task_prices = json.numbers();
    } else if (std::find(kCertificateKeys.begin(), kCertificateKeys.end(), key) != kCertificateKeys.end()) {
      json.skip();  // These are for the reader. The claim is checked against the instance itself.
    } else {
      json.unknown_key(key, place, kCertificateKeys);
    }
  });
  json.end();
  for (const std::string_view key : std::span(kCertificateKeys).first(kRequiredKeys)) {
    if (!seen.contains(key))
      text.fail(
          fmt::format("the key \"{}\" is missing; solve --certificate writes a whole certificate", key));
  }
  return certificate;
}

}  // namespace evenspan
