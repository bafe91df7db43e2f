#include "formats/certificate_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "text/json_reader.hpp"
#include "text/json_writer.hpp"

namespace evenspan {
namespace {

constexpr int kFormatVersion = 1;
constexpr std::array<std::string_view, 9> kKeys = {"format_version", "variant",     "target",
                                                   "unit_price",     "task_prices", "format",
                                                   "tasks",          "machines",    "units"};
constexpr std::size_t kRequiredKeys = 5;

}  // namespace

std::string certificate_json(const Instance& instance, const Certificate& certificate) {
  JsonWriter json;
  json.open('{').member("format", "evenspan certificate").member("format_version", kFormatVersion);
  json.member("tasks", instance.tasks())
      .member("machines", instance.machines())
      .member("units", instance.units());
  json.member("variant", certificate.divisible ? "divisible" : "whole").member("target", certificate.target);
  return json.member("unit_price", certificate.unit_price)
      .member("task_prices", certificate.task_prices)
      .close('}')
      .finish();
}

Certificate parse_certificate(const Text& text) {
  Certificate certificate;
  std::set<std::string, std::less<>> seen;
  JsonReader json(text);
  json.object([&](const std::string& key, const char* place) {
    seen.insert(key);
    if (key == "format_version") {
      const std::int64_t version = json.whole_number();
      if (version != kFormatVersion)
        text.fail_at(place, fmt::format("format version {} needs a newer evenspan; this one reads {}",
                                        version, kFormatVersion));
    } else if (key == "variant") {
      const std::string variant = json.string();
      if (variant != "whole" && variant != "divisible")
        text.fail_at(place, fmt::format("the variant is {}, but must be whole or divisible", shown(variant)));
      certificate.divisible = variant == "divisible";
    } else if (key == "target" || key == "unit_price") {
      (key == "target" ? certificate.target : certificate.unit_price) = json.number();
    } else if (key == "task_prices") {
      certificate.task_prices = json.numbers();
    } else if (std::find(kKeys.begin(), kKeys.end(), key) != kKeys.end()) {
      json.skip();  // These are for the reader. The claim is checked against the instance itself.
    } else {
      json.unknown_key(key, place, kKeys);
    }
  });
  json.end();
  for (const std::string_view key : std::span(kKeys).first(kRequiredKeys)) {
    if (!seen.contains(key))
      text.fail(
          fmt::format("the key \"{}\" is missing; solve --certificate writes a whole certificate", key));
  }
  return certificate;
}

}  // namespace evenspan
