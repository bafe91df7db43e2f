#include "base/text/headings.hpp"

#include <algorithm>
#include <map>
#include <vector>

#include "base/text/number.hpp"
#include "base/text/ranges.hpp"

namespace evenspan {
namespace {

constexpr std::size_t kLongestHeading = 40;
constexpr std::string_view kDigits = "0123456789";

const std::map<std::string_view, Heading>& vocabulary() {
  static const auto words = [] {
    std::map<std::string_view, Heading> all;
    const auto add = [&](Heading kind, std::string_view list) {
      for (const std::string_view word : split_at(list, ' ')) all.emplace(word, kind);
    };
    add(Heading::unknown, "s ms h d kg gb mb eur usd in of the per j i grand estimated expected days");
    add(Heading::task,
        "task tasks job jobs name names test item order part product file label activity operation "
        "description zadanie nazwa zlecenie aufgabe auftrag tâche tarea");
    add(Heading::index, "index idx id no nr num number row rowid rownames lp seq taskid jobid numer nummer");
    add(Heading::machine,
        "machine machines node nodes server servers host hosts worker workers processor processors "
        "maszyna maszyny maschine máquina");
    add(Heading::duration,
        "duration durations time times processing proc runtime run walltime elapsed execution exec "
        "seconds secs sec minutes mins hours length pj czas dauer zeit durée duree tiempo");
    add(Heading::statistic,
        "all min max minimum maximum median std sd stdev stddev best worst fastest slowest");
    add(Heading::total,
        "total totals subtotal sum rowsum rowsums mean rowmean rowmeans average avg suma razem średnia "
        "summe gesamt mittelwert somme moyenne");
    add(Heading::attribute,
        "weight weights wj due duedate dj deadline deadlines priority prio release rj ready arrival submit "
        "date start "
        "end finish setup cost price profit penalty value size quantity qty count amount demand rank slack "
        "tardiness "
        "lateness importance urgency memory cores cpus threads units speed capacity year timestamp waga "
        "termin "
        "priorytet koszt gewicht priorität frist");
    return all;
  }();
  return words;
}

bool is_upper(char c) {
  return c >= 'A' && c <= 'Z';
}

bool is_lower(char c) {
  return c >= 'a' && c <= 'z';
}

}  // namespace

std::vector<std::string> words_of(std::string_view heading) {
  std::vector<std::string> words;
  char before = ' ';
  const auto in_word = [](char c) {
    return is_lower(c) || is_upper(c) || kDigits.find(c) != std::string_view::npos || (c & 0x80) != 0;
  };
  for (const char c : heading) {
    if (in_word(c) && (!in_word(before) || (is_upper(c) && is_lower(before)))) words.emplace_back();
    if (in_word(c)) words.back() += is_upper(c) ? static_cast<char>(c - 'A' + 'a') : c;
    before = c;
  }
  // The field's symbols w_j, d_j, r_j and p_j.
  if (words.size() == 2 && words[0].size() == 1 && (words[1] == "j" || words[1] == "i"))
    return {words[0] + "j"};
  return words;
}

std::optional<double> units_in(std::string_view heading) {
  const std::size_t first = heading.find_first_of(kDigits);
  if (first == std::string_view::npos) return std::nullopt;
  const std::size_t end = std::min(heading.size(), heading.find_first_not_of(kDigits, first));
  const auto counts = [](std::string_view part, bool plural) {
    return std::ranges::any_of(words_of(part), [&](std::string word) {
      const bool is_plural = word.ends_with('s');
      if (is_plural) word.resize(word.size() - (word == "processes" ? 2 : 1));
      return (is_plural || !plural) &&
             among("thread core cpu vcpu gpu proc process processor rank node worker unit", word);
    });
  };
  const bool is_count = counts(heading.substr(end), false) || counts(heading.substr(0, first), true);
  return is_count && heading.find_first_of(kDigits, end) == std::string_view::npos
             ? parse_plain(heading.substr(first, end - first))
             : std::nullopt;
}

bool is_unnamed(std::string_view heading) {
  const std::string stem = stem_of(heading);
  return heading.empty() || lower_case(heading.substr(0, 9)) == "unnamed: " || heading.starts_with("...") ||
         stem == "level";
}

Heading classify(std::string_view heading) {
  if (is_unnamed(heading) || heading == "#" || lower_case(heading) == "l.p.") return Heading::index;
  if (heading.size() > kLongestHeading) return Heading::unknown;
  const std::vector<std::string> words = words_of(heading);
  Heading kind = Heading::unknown;
  for (const std::string& word : words) {
    const auto found = vocabulary().find(word);
    if (found == vocabulary().end()) return Heading::unknown;
    const bool minutes = word == "min" && kind == Heading::duration;
    if (!minutes) kind = std::max(kind, found->second);
  }
  const auto of_machine = [](const std::string& word) { return vocabulary().at(word) == Heading::machine; };
  if (kind > Heading::duration && std::ranges::any_of(words, of_machine))
    return Heading::unknown;  // "release server"
  // A corner such as "task \\ machine" names the rows first.
  return kind == Heading::machine && vocabulary().at(words[0]) == Heading::task ? Heading::task : kind;
}

std::string stem_of(std::string_view name) {
  if (name.empty() || kDigits.find(name.back()) == std::string_view::npos) return {};
  return lower_case(name.substr(0, name.find_last_not_of("0123456789 _-.#") + 1));
}

bool are_siblings(std::string_view one, std::string_view other) {
  if (one.empty() || other.empty() || one == other) return false;
  // The same up to a last letter that stands alone, or but for their digits.
  const auto letter_stem = [](std::string_view name) {
    const bool alone =
        name.size() == 1 || std::string_view(" _-").find(name[name.size() - 2]) != std::string::npos;
    return name.substr(0, name.size() - (alone ? 1 : 0));
  };
  const auto without_digits = [](std::string_view name) {
    std::string rest = lower_case(name);
    std::erase_if(rest, [](char c) { return kDigits.find(c) != std::string_view::npos; });
    return rest;
  };
  return without_digits(one) == without_digits(other) ||
         (letter_stem(one) == letter_stem(other) && std::abs(one.back() - other.back()) == 1);
}

}  // namespace evenspan
