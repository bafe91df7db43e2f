#include "study/store/manifest.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <fstream>
#include <limits>

#include "base/numeric/instruction_set.hpp"
#include "base/system/parallel.hpp"
#include "base/system/version.hpp"
#include "base/text/json_reader.hpp"
#include "base/text/json_writer.hpp"
#include "base/text/output_file.hpp"
#include "base/text/ranges.hpp"
#include "evenspan/options.hpp"

namespace evenspan {
namespace {

namespace fs = std::filesystem;

constexpr int kFormatVersion = 4;
/// The header of results.csv, where study.json does not give it.
constexpr const char* kFormat1Header =
    "instance,family,tasks,machines,units,seed,method,repeat,makespan,lemma1,continuous_bound,lower_bound,"
    "gap_to_lemma1,gap_to_continuous,gap,gap_to_optimum,status,stopped_by,beta,seconds,error";

/// What study.json holds of a plan beyond its options.
struct Extras {
  std::vector<std::string> custom_methods;
  std::vector<std::string> randomised_custom_methods;
  std::vector<std::string> file_hashes;
  std::vector<std::string> custom_families{};
};

/// Calls visit(key, field) for everything that decides a study's rows. Writing, reading and comparing share
/// it.
template <class Visit>
void each_setting(StudyOptions& options, Extras& extras, Visit visit) {
  for (const Option& option : options_of(options)) {
    if (!option.stored) continue;
    std::visit([&](auto* field) { visit(option.name, *field); }, option.field);
    if (option.name == "files") visit("file_hashes", extras.file_hashes);
    if (option.name == "family") visit("custom_families", extras.custom_families);
    if (option.name != "methods") continue;
    visit("custom_methods", extras.custom_methods);
    visit("randomised_custom_methods", extras.randomised_custom_methods);
  }
}

template <class Visit>
void each_setting(const Plan& plan, Visit visit) {
  StudyOptions options = plan.options;
  Extras extras{{}, {}, plan.file_hashes};
  for (const CustomMethod& method : options.custom_methods) {
    extras.custom_methods.push_back(method.name);
    if (method.randomised) extras.randomised_custom_methods.push_back(method.name);
  }
  for (const CustomFamily& family : options.custom_families) extras.custom_families.push_back(family.name);
  if (!options.time_limit) options.effort = options.effort.value_or(1);
  each_setting(options, extras, [&]<class T>(std::string_view name, const T& field) {
    if constexpr (std::same_as<T, Bound> || std::same_as<T, std::optional<Bound>>) {
      visit(name, to_string(std::optional<Bound>(field).value_or(Bound::none)));
    } else if constexpr (std::same_as<T, std::uint64_t>) {
      visit(name, std::to_string(field));  // Not every JSON reader keeps 64 bits.
    } else {
      visit(name, field);
    }
  });
}

void load(JsonReader& json, std::string& field) {
  field = json.string();
}
void load(JsonReader& json, bool& field) {
  field = json.boolean();
}
void load(JsonReader& json, double& field) {
  field = json.number();
}
void load(JsonReader& json, Bound& field) {
  const std::string name = json.string();
  if (!among("none continuous full", name))
    throw std::invalid_argument(fmt::format("{} is no bound", shown(name)));
  field = parse_bound(name);
}
void load(JsonReader& json, std::uint64_t& field) {
  const std::string text = json.string();
  if (std::from_chars(text.data(), text.data() + text.size(), field).ec != std::errc())
    throw std::invalid_argument(fmt::format("{} is no seed", shown(text)));
}
template <std::integral T>
void load(JsonReader& json, T& field) {
  field = static_cast<T>(json.whole_number(std::numeric_limits<T>::max()));
}
template <class T>
void load(JsonReader& json, std::optional<T>& field) {
  if (!json.null()) load(json, field.emplace());
}
template <class T>
void load(JsonReader& json, std::vector<T>& field) {
  json.array([&] { load(json, field.emplace_back()); });
}

/// A maximum of null means none.
void load(JsonReader& json, std::vector<double>& field) {
  json.array([&] { field.push_back(json.null() ? kInfinity : json.number()); });
}

/// A visitor that reads the value of `key` into the field of that name, and then sets `known`.
auto loader(JsonReader& json, const std::string& key, bool& known) {
  return [&](std::string_view name, auto& field) {
    if (name == key) load(json, field);
    known |= name == key;
  };
}

Plan load_plan(const Text& text, JsonReader& json, const fs::path& folder) {
  StudyOptions options{.out = folder};
  Extras extras;
  json.object([&](const std::string& key, const char* place) {
    bool known = false;
    try {
      each_setting(options, extras, loader(json, key, known));
    } catch (const std::invalid_argument& error) {
      text.fail_at(place, fmt::format("the plan is damaged: {}", error.what()));
    }
    if (!known) text.fail_at(place, fmt::format("unknown key {}", shown(key)));
  });
  for (const std::string& name : extras.custom_families) options.custom_families.push_back({name});
  for (const std::string& name : extras.custom_methods) {
    options.custom_methods.push_back(
        {name, {}, std::ranges::count(extras.randomised_custom_methods, name) > 0});
  }
  try {
    if (extras.file_hashes.size() != options.files.size()) throw InputError("each file needs a hash");
    Plan plan(std::move(options));
    plan.file_hashes = std::move(extras.file_hashes);
    return plan;
  } catch (const std::exception& error) {
    text.fail(fmt::format("the plan is damaged: {}", error.what()));
  }
}

std::string cpu_name() {
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);) {
    if (line.starts_with("model name"))
      return fmt::format("{} ({})", trimmed(std::string_view(line).substr(line.find(':') + 1)),
                         name_of(instruction_set()));
  }
  return fmt::format("unknown ({})", name_of(instruction_set()));
}

template <class Record, class Visit>
void each_field_of_maker(Record& maker, Visit visit) {
  visit("results_revision", maker.results_revision);
  visit("version", maker.version);
  visit("commit", maker.commit);
  visit("cpu", maker.cpu);
  visit("threads", maker.threads);
  visit("cores_per_run", maker.cores_per_run);
}

template <class Record, class Visit>
void each_field_of_stretch(Record& stretch, Visit visit) {
  visit("shard", stretch.shard);
  visit("first", stretch.first);
  visit("end", stretch.end);
  each_field_of_maker(stretch.maker, visit);
}

template <class Record, class Visit>
void each_field_of_change(Record& change, Visit visit) {
  visit("before", change.before);
  visit("redone", change.redone);
  visit("by", change.by);
  visit("shard", change.shard);
  visit("features", change.features);
}

template <class Record, class Visit>
void each_field_of_redo(Record& redo, Visit visit) {
  visit("method", redo.method);
  visit("fingerprint", redo.fingerprint);
}

template <class Record, class Visit>
void each_field_of_own(Record& own, Visit visit) {
  visit("name", own.name);
  visit("source_hash", own.source_hash);
  visit("runtime", own.runtime);
  visit("repeats_itself", own.repeats_itself);
}

/// Reads an object into the fields that `each_field` shows to its argument.
template <class EachField>
void load_fields(JsonReader& json, EachField each_field) {
  json.object([&](const std::string& key, const char*) {
    bool known = false;
    each_field(loader(json, key, known));
    if (!known) json.skip();
  });
}

/// Each edition has some of the next one's methods, each once.
bool changes_fit(const Plan& plan) {
  const std::vector<std::string>* after = &plan.method_names;
  for (auto change = plan.changes.rbegin(); change != plan.changes.rend(); after = &change++->before) {
    const auto kept = [&](const std::string& name) {
      return std::ranges::count(*after, name) == 1 && std::ranges::count(change->before, name) == 1;
    };
    if (change->before.empty() || !std::ranges::all_of(change->before, kept) ||
        !std::ranges::all_of(change->redone, kept) || (change->shard && change->before != *after))
      return false;
  }
  return std::ranges::all_of(
      plan.open_redos, [&](const OpenRedo& redo) { return plan.method_index(redo.method).has_value(); });
}

}  // namespace

Maker Maker::current(const Plan& plan) {
  return {kResultsRevision, evenspan::version(), evenspan::commit(),
          cpu_name(),       pool_threads(),      plan.cores_per_run};
}

std::string Maker::name(bool timed) const {
  return fmt::format("evenspan {} (commit {}, results revision {}){}", version, commit, results_revision,
                     timed ? fmt::format(" on {} thread{}", threads, threads == 1 ? "" : "s") : "");
}

OwnRecord* Manifest::last_record_of(const std::string& name) {
  const auto found = std::ranges::find(own_methods.rbegin(), own_methods.rend(), name, &OwnRecord::name);
  return found == own_methods.rend() ? nullptr : &*found;
}

void write_manifest(const Manifest& manifest) {
  JsonWriter json(2);
  const auto add = [&](std::string_view name, const auto& field) { json.member(name, field); };
  json.open('{').member("format", "evenspan study").member("format_version", kFormatVersion);
  each_field_of_maker(manifest.begun_by, add);
  json.key("continued_by").open('[');
  for (const Stretch& stretch : manifest.continued_by) {
    json.open('{');
    each_field_of_stretch(stretch, add);
    json.close('}');
  }
  json.close(']').key("method_changes").open('[');
  for (const MethodChange& change : manifest.plan.changes) {
    json.open('{');
    each_field_of_change(change, add);
    json.close('}');
  }
  json.close(']').key("open_redos").open('[');
  for (const OpenRedo& redo : manifest.plan.open_redos) {
    json.open('{');
    each_field_of_redo(redo, add);
    json.close('}');
  }
  json.close(']').key("own_methods").open('[');
  for (const OwnRecord& own : manifest.own_methods) {
    json.open('{');
    each_field_of_own(own, add);
    json.close('}');
  }
  json.close(']').member("file_warnings", manifest.file_warnings);
  if (manifest.plan.options.precision)
    json.member("decided", manifest.plan.decided).member("stops", manifest.plan.stops);
  json.member("header", trimmed(manifest.plan.row_format.header())).key("plan").open('{');
  each_setting(manifest.plan, add);
  write_file(fs::path(manifest.plan.options.out) / "study.json", json.close('}').close('}').finish());
}

std::vector<std::pair<std::string, std::string>> settings(const Plan& plan) {
  std::vector<std::pair<std::string, std::string>> all;
  each_setting(plan, [&](std::string_view name, const auto& field) {
    all.emplace_back(name, JsonWriter(0).value(field).take());
  });
  return all;
}

Manifest read_manifest(const fs::path& folder) {
  if (std::error_code ignored; !fs::exists(folder / "study.json", ignored))
    throw InputError(fmt::format("{}: there is no study here (no study.json)", folder.string()));
  return parse_manifest(load_text(folder / "study.json"), folder);
}

Manifest parse_manifest(const Text& text, const fs::path& folder) {
  JsonReader json(text);
  std::optional<Plan> plan;
  int format_version = 0;
  std::string header = kFormat1Header;
  Maker begun_by;
  std::vector<Stretch> continued_by;
  std::vector<MethodChange> changes;
  std::vector<OpenRedo> open_redos;
  std::vector<OwnRecord> own_methods;
  std::vector<std::string> file_warnings;
  std::int64_t decided = 0;
  std::vector<std::int64_t> stops;
  json.object([&](const std::string& key, const char* place) {
    if (key == "format_version") {
      load(json, format_version);
      if (format_version > kFormatVersion)
        text.fail_at(place, fmt::format("format version {} needs a newer evenspan; this one reads up to {}",
                                        format_version, kFormatVersion));
    } else if (key == "plan") {
      plan.emplace(load_plan(text, json, folder));
    } else if (key == "decided") {
      load(json, decided);
    } else if (key == "file_warnings") {
      load(json, file_warnings);
    } else if (key == "stops") {
      load(json, stops);
    } else if (key == "header") {
      load(json, header);
    } else if (key == "continued_by") {
      json.array([&] {
        Stretch& stretch = continued_by.emplace_back();
        load_fields(json, [&](auto visit) { each_field_of_stretch(stretch, visit); });
      });
    } else if (key == "method_changes") {
      json.array([&] {
        MethodChange& change = changes.emplace_back();
        load_fields(json, [&](auto visit) { each_field_of_change(change, visit); });
      });
    } else if (key == "own_methods") {
      json.array([&] {
        OwnRecord& own = own_methods.emplace_back();
        load_fields(json, [&](auto visit) { each_field_of_own(own, visit); });
      });
    } else if (key == "open_redos") {
      json.array([&] {
        OpenRedo& redo = open_redos.emplace_back();
        load_fields(json, [&](auto visit) { each_field_of_redo(redo, visit); });
      });
    } else {
      bool known = false;
      each_field_of_maker(begun_by, loader(json, key, known));
      if (!known) json.skip();
    }
  });
  json.end();
  if (!plan || format_version < 1)
    text.fail("it lacks a format version or a plan, so it is no study of ours");
  for (const Stretch& stretch : continued_by) {
    if (stretch.shard < 0 || stretch.shard >= plan->options.shards || stretch.first < 0 ||
        stretch.first >= stretch.end)
      text.fail("continued_by names instances that the plan does not have");
  }
  plan->changes = std::move(changes);
  plan->open_redos = std::move(open_redos);
  if (!changes_fit(*plan))
    text.fail("method_changes or open_redos names methods that the plan does not have");
  const auto is_stop = [&](std::int64_t stop) { return stop >= 0 && stop <= decided; };
  if (stops.size() != plan->stops.size() || decided < 0 || decided > plan->instances ||
      !std::ranges::all_of(stops, is_stop))
    text.fail("stops does not fit the plan's cells and instances");
  plan->stops = std::move(stops);
  plan->decided = decided;
  plan->row_format = RowFormat(header);
  if (plan->row_format.has_features() != plan->options.features ||
      plan->row_format.with_features(false).with_features(plan->options.features).header() != header + "\n")
    text.fail("its header does not fit its plan's features");
  return {*std::move(plan), std::move(begun_by), std::move(continued_by), std::move(own_methods),
          std::move(file_warnings)};
}

}  // namespace evenspan
