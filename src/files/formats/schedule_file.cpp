#include "files/formats/schedule_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <unordered_map>

#include "base/text/csv.hpp"
#include "base/text/json_reader.hpp"
#include "base/text/json_writer.hpp"
#include "base/text/names.hpp"
#include "problem/model/loads.hpp"

namespace evenspan {
namespace {

/// A task or a machine as the file gives it.
struct Label {
  std::string text;
  bool is_index = false;  ///< A JSON number or a position, which is never a name.
};

struct Entry {
  std::optional<Label> task;
  Label machine;
  std::optional<double> units;
  std::size_t line = 0;  ///< 0 where there is none to give.
};

/// Turns labels into indices. Text is taken as a name, unless all of it reads as indices and some of it
/// is no name.
class Resolver {
 public:
  Resolver(const std::vector<std::string>& names, int count, const std::vector<const Label*>& labels)
      : count_(count) {
    for (const std::string& name : names) numbers_.emplace(name, numbers_.size());
    const auto all = [&](const auto& holds) {
      return std::all_of(labels.begin(), labels.end(),
                         [&](const Label* label) { return label->is_index || holds(label->text); });
    };
    by_name_ = !names.empty() && (all([&](const std::string& text) { return numbers_.contains(text); }) ||
                                  !all([&](const std::string& text) { return index(text).has_value(); }));
  }

  std::optional<int> operator()(const Label& label) const {
    if (label.is_index || !by_name_) return index(label.text);
    const auto found = numbers_.find(label.text);
    return found == numbers_.end() ? std::nullopt : std::optional(found->second);
  }

  std::string hint(const Label& label) const {
    return label.is_index || !by_name_ ? fmt::format("; they run from 0 to {}", count_ - 1) : "";
  }

 private:
  std::optional<int> index(const std::string& text) const {
    const double value = parse_plain(text).value_or(-1);
    return value >= 0 && value < count_ && value == std::floor(value) ? std::optional(static_cast<int>(value))
                                                                      : std::nullopt;
  }

  int count_;
  std::unordered_map<std::string, int> numbers_;
  bool by_name_ = false;
};

void resolve(const std::vector<Entry>& entries, const Instance& instance, ScheduleFile& file) {
  std::array<std::vector<const Label*>, 2> labels;
  for (const Entry& entry : entries) {
    if (entry.task) labels[0].push_back(&*entry.task);
    labels[1].push_back(&entry.machine);
  }
  const Resolver task_of(instance.task_names(), instance.tasks(), labels[0]);
  const Resolver machine_of(instance.machine_names(), instance.machines(), labels[1]);
  file.schedule.assignment.assign(instance.tasks(), 0);
  std::vector<bool> listed(instance.tasks());
  std::vector<std::optional<double>> units(instance.machines());
  for (const Entry& entry : entries) {
    const auto violation = [&](const std::string& text) {
      file.violations.push_back(entry.line > 0 ? fmt::format("line {}: {}", entry.line, text) : text);
    };
    const std::optional<int> k = machine_of(entry.machine);
    const std::optional<int> i = entry.task ? task_of(*entry.task) : std::nullopt;
    if (!k) {
      const std::string whose =
          i ? fmt::format(" for task {}", name_or_number(instance.task_names(), *i)) : "";
      violation(fmt::format("there is no machine {}{}{}", shown(entry.machine.text), whose,
                            machine_of.hint(entry.machine)));
    }
    if (entry.task && !i)
      violation(fmt::format("there is no task {}{}", shown(entry.task->text), task_of.hint(*entry.task)));
    if (i && listed[*i])
      violation(fmt::format("task {} is listed twice", name_or_number(instance.task_names(), *i)));
    if (i) {
      listed[*i] = true;
      file.schedule.assignment[*i] = k.value_or(0);
    }
    if (!k || !entry.units) continue;
    if (units[*k] && units[*k] != entry.units) {
      violation(fmt::format("machine {} has {} units here and {} before", shown(entry.machine.text),
                            *entry.units, units[*k].value_or(0)));
    }
    units[*k] = entry.units;
  }
  for (int i = 0; i < instance.tasks(); ++i) {
    if (!listed[i])
      file.violations.push_back(
          fmt::format("task {} is on no machine", name_or_number(instance.task_names(), i)));
  }
  if (std::none_of(units.begin(), units.end(), [](const auto& own) { return own.has_value(); })) return;
  const AllowedUnits allowed(instance, file.divisible);
  for (int k = 0; k < instance.machines(); ++k)
    file.schedule.units.push_back(units[k].value_or(allowed.least(k)));
}

Label read_label(JsonReader& json) {
  if (json.peek() == '"') return {json.string(), false};
  return {json.null() ? "null" : fmt::format("{}", json.number()), true};
}

/// Calls `read` with the label of each value in a list or an object.
template <class Read>
std::size_t read_labelled(JsonReader& json, Read read) {
  std::size_t count = 0;
  if (json.peek() == '{') {
    json.object([&](const std::string& key, const char*) { read(Label{key, false}); });
  } else {
    json.array([&] { read(Label{std::to_string(count++), true}); });
  }
  return count;
}

std::vector<Entry> read_json(const Text& text, const Instance& instance, ScheduleFile& file) {
  static constexpr std::array<std::string_view, 2> kKeys = {"assignment", "units"};
  std::vector<Entry> entries;
  JsonReader json(text);
  bool assigned = false;
  const auto read_assignment = [&] {
    read_labelled(json, [&](Label task) { entries.push_back({std::move(task), read_label(json), {}}); });
    assigned = true;
  };
  const auto read_member = [&](const std::string& key, const char* place) {
    if (key == "assignment") {
      read_assignment();
    } else if (!likely_meant(key, kKeys).empty() && key != "units") {
      json.unknown_key(key, place, kKeys);
    } else if (json.null()) {
      return;
    } else if (key == "units") {
      const std::size_t count = read_labelled(json, [&](Label machine) {
        entries.push_back({{}, std::move(machine), json.number()});
      });
      if (count > 0 && count < static_cast<std::size_t>(instance.machines())) {
        file.violations.push_back(fmt::format("there are units for {} machines, but the instance has {}",
                                              count, instance.machines()));
      }
    } else if (key == "divisible") {
      file.divisible |= json.boolean();
    } else if ((key == "makespan" || key == "lower_bound") && json.peek() >= '0' && json.peek() <= '9') {
      (key == "makespan" ? file.claimed_makespan : file.claimed_bound) = json.number();
    } else {
      json.skip();
    }
  };
  json.peek() == '[' ? read_assignment() : json.object(read_member);
  json.end();
  if (!assigned) text.fail("the key \"assignment\" is missing; it gives a machine for each task");
  return entries;
}

/// A machine for each task in turn, between blanks, commas or semicolons. Empty if the text is something
/// else.
std::vector<Entry> read_words(const Text& text, const Instance& instance) {
  constexpr std::string_view kMarks = " \t\n,;";
  const std::string_view content = text.content;
  const std::vector<std::string>& names = instance.machine_names();
  const std::set<std::string_view> known(names.begin(), names.end());
  std::vector<Entry> entries;
  std::size_t lines = 0;
  for (std::size_t at = content.find_first_not_of(kMarks); at != std::string_view::npos;) {
    const std::string_view word = content.substr(at, content.find_first_of(kMarks, at) - at);
    if (!parse_plain(word) && !known.contains(word)) return {};
    entries.push_back({Label{std::to_string(entries.size()), true}, {std::string(word)}, {}});
    const std::size_t end = at + word.size();
    at = content.find_first_not_of(kMarks, end);
    lines +=
        content.substr(end, at - end).find('\n') != std::string_view::npos || at == std::string_view::npos
            ? 1
            : 0;
  }
  // Several lines of several numbers are a table, unless they are just one for each task.
  const bool list = std::ssize(entries) == instance.tasks() || lines == 1 || lines == entries.size();
  return list ? entries : std::vector<Entry>();
}

std::vector<Entry> read_csv(const Text& text, const Instance& instance, const std::string& decimal) {
  static constexpr std::array<std::string_view, 1> kUnits = {"units"};
  refuse_markup(text);
  CsvReader csv(text);
  if (!csv.find_header({"task", "machine"})) {
    if (std::vector<Entry> entries = read_words(text, instance); !entries.empty()) return entries;
    text.fail(
        "there is no header with the columns task and machine; a schedule is such a CSV file, JSON, or a "
        "list with a machine for each task");
  }
  const std::size_t width = csv.row().size();
  const std::size_t task = csv.column("task").value_or(0);
  const std::size_t machine = csv.column("machine").value_or(0);
  const std::optional<std::size_t> units = csv.column("units");
  std::vector<std::size_t> numeric;
  for (std::size_t column = 0; column < width; ++column) {
    const Field heading = csv.field(column);
    if (!units && !likely_meant(heading.value, kUnits).empty())
      text.fail_at(heading.place,
                   fmt::format("unknown column {}; did you mean \"units\"?", shown(heading.value)));
    if (column != task && column != machine) numeric.push_back(column);
  }
  NumberReader numbers = csv.numbers(decimal, numeric);
  std::vector<Entry> entries;
  std::size_t line = 1;
  for (const char* counted = text.content.data(); csv.next(); counted = csv.field(0).place) {
    csv.check_width(width);
    line += std::count(counted, csv.field(0).place, '\n');
    Entry& entry = entries.emplace_back(Entry{{}, {std::string(csv.name(machine, "machine"))}, {}, line});
    if (!units || !csv.field(task).value.empty()) entry.task = Label{std::string(csv.name(task, "task"))};
    if (units && !csv.field(*units).value.empty())
      entry.units = numbers.number(csv.field(*units).value, csv.field(*units).place);
  }
  return entries;
}

}  // namespace

ScheduleFile parse_schedule(const Text& text, const Instance& instance, bool divisible,
                            const std::string& decimal) {
  ScheduleFile file;
  file.divisible = divisible;
  const char first = JsonReader(text).peek();
  resolve(first == '{' || first == '[' ? read_json(text, instance, file) : read_csv(text, instance, decimal),
          instance, file);
  return file;
}

std::vector<Slot> timetable(const Instance& instance, const std::vector<int>& assignment,
                            const std::vector<double>& units) {
  std::vector<Slot> slots;
  std::vector<Load> loads(instance.machines());
  for (int i = 0; i < instance.tasks(); ++i) {
    const int k = assignment[i];
    const double start = loads[k].time(units[k]);
    loads[k] = {loads[k].a + instance.a(i, k), loads[k].b + instance.b(i, k)};
    slots.push_back({start, loads[k].time(units[k])});
  }
  return slots;
}

std::string to_csv(const Instance& instance, const Result& result) {
  const std::vector<int>& assignment = result.assignment;
  const std::vector<double>& units = result.units;
  std::string out = "task,machine,units,start,end\n";
  const std::vector<Slot> slots = timetable(instance, assignment, units);
  std::vector<bool> busy(instance.machines());
  const auto add_machine = [&](int k) {
    append_number(out.append(",").append(csv_text(name_or_number(instance.machine_names(), k))).append(","),
                  units[k]);
  };
  for (int i = 0; i < instance.tasks(); ++i) {
    busy[assignment[i]] = true;
    out += csv_text(name_or_number(instance.task_names(), i));
    add_machine(assignment[i]);
    append_number(out += ',', slots[i].start);
    append_number(out += ',', slots[i].end);
    out += '\n';
  }
  for (int k = 0; k < instance.machines(); ++k) {
    if (busy[k]) continue;
    add_machine(k);
    out += ",,\n";
  }
  return out;
}

}  // namespace evenspan
