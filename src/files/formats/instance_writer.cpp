#include "files/formats/instance_writer.hpp"

#include <algorithm>
#include <array>

#include "base/text/csv.hpp"
#include "base/text/json_writer.hpp"
#include "base/text/names.hpp"
#include "problem/model/limits.hpp"

namespace evenspan {

void add_instance(const Instance& instance, JsonWriter& json, const std::function<void()>& after_row) {
  json.open('{').member("units", instance.units());
  if (!instance.task_names().empty()) json.member("tasks", instance.task_names());
  if (!instance.machine_names().empty()) json.member("machines", instance.machine_names());
  if (!instance.min_units().empty()) json.member("min_units", instance.min_units());
  if (!instance.max_units().empty()) json.member("max_units", instance.max_units());
  if (!instance.measured_units().empty()) {
    json.key("measured_units").open('[');
    for (const UnitRange& range : instance.measured_units()) json.value(std::array{range.low, range.high});
    json.close(']');
  }
  // Whoever reads our files may expect whole matrices, so copies are kept as such only where there can be
  // none.
  const InstanceData& stored = instance.data();
  const bool brief = !stored.copies.empty() && instance.tasks() > kMaxPairs / instance.machines();
  if (!brief) check_size(instance.tasks(), instance.machines());
  if (brief) json.member("copies", stored.copies);
  std::vector<int> machines;
  for (int k = 0; k < instance.machines(); ++k) {
    if (!brief || instance.original(k) == k) machines.push_back(k);
  }
  std::vector<double> row(machines.size());
  for (const bool serial : {true, false}) {
    json.key(serial ? "a" : "b").open('[');
    for (int i = 0; i < instance.tasks(); ++i) {
      std::ranges::transform(machines, row.begin(),
                             [&](int k) { return serial ? instance.a(i, k) : instance.b(i, k); });
      json.value(row);
      after_row();
    }
    json.close(']');
  }
  if (!instance.measurements().empty()) {
    json.key("measurements").open('[');
    for (const auto& [task, machine, units, time] : instance.measurements()) {
      for (auto own = std::ranges::lower_bound(machines, machine);
           own != machines.end() && instance.original(*own) == machine; ++own)
        json.value(std::array{1.0 * task, static_cast<double>(own - machines.begin()), units, time});
      after_row();
    }
    json.close(']');
  }
  json.close('}');
}

void write_instance_json(const Instance& instance, OutputFile& out) {
  JsonWriter json(2);
  add_instance(instance, json, [&] { out.write(json.take()); });
  out.write(json.finish());
}

void add_relaxation(const Relaxation& relaxation, JsonWriter& json) {
  json.open('{').key("fractions").open('[');
  for (std::span<const double> rest = relaxation.fractions; !rest.empty();
       rest = rest.subspan(relaxation.units.size()))
    json.value(rest.first(relaxation.units.size()));
  json.close(']').member("units", relaxation.units).member("task_prices", relaxation.task_prices);
  json.member("unit_price", relaxation.unit_price).member("rates", relaxation.rates);
  json.member("continuous_bound", relaxation.continuous_bound);
  json.member("continuous_upper", relaxation.continuous_upper).close('}');
}

void write_instance_csv(const Instance& instance, OutputFile& out) {
  check_size(instance.tasks(), instance.machines());
  std::vector<std::string> machines(instance.machines());
  for (int k = 0; k < instance.machines(); ++k)
    machines[k] = "," + csv_text(name_or_number(instance.machine_names(), k)) + ",";
  out.write("task,machine,a,b\n");
  for (int i = 0; i < instance.tasks(); ++i) {
    const std::string task = csv_text(name_or_number(instance.task_names(), i));
    std::string rows;
    for (int k = 0; k < instance.machines(); ++k) {
      append_number(rows.append(task).append(machines[k]), instance.a(i, k));
      append_number(rows += ',', instance.b(i, k));
      rows += '\n';
    }
    out.write(rows);
  }
}

}  // namespace evenspan
