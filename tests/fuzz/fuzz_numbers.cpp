// Numbers as files write them, and the lists, ranges and unit rules of flags.
#include <algorithm>

#include "base/text/number.hpp"
#include "base/text/ranges.hpp"
#include "fuzz.hpp"
#include "problem/model/family.hpp"
#include "problem/model/limits.hpp"
#include "study/plan/plan.hpp"

void evenspan::fuzz::run(std::string_view bytes) {
  looks_numeric(bytes);
  const char* end = bytes.data();
  if (const double value = take_short_number(end, bytes.data() + bytes.size(), '.'); value >= 0)
    require(value == parse_plain({bytes.data(), end}));
  std::vector<double> values;
  if (const char* after =
          take_short_numbers(bytes.data(), bytes.data() + bytes.size(), {',', ']', '.'}, 50, values)) {
    const std::vector<std::string_view> tokens = split_at({bytes.data(), after}, ',');
    require(std::ranges::equal(values, tokens, {}, {},
                               [](std::string_view token) { return parse_plain(token).value(); }));
  }
  // A range of a few more characters is millions of values, and would take all the time.
  if (bytes.size() % 2 == 0)
    parse_unit_rules(bytes.substr(0, bytes.find(':') == std::string_view::npos ? 99 : 7));
  const Family family(bytes.size() % 4 == 1 ? "uniform" : "paper", std::string(bytes), "");
  const Instance drawn = family.draw({2, 2}, 2, 1, 0);
  require(std::ranges::all_of(drawn.a(), valid_time));
}
