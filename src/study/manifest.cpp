#include "study/manifest.hpp"

#include <fmt/core.h>

#include <fstream>
#include <limits>

#include "io/json_reader.hpp"
#include "io/json_writer.hpp"
#include "io/output_file.hpp"
#include "model/kernels.hpp"
#include "model/parallel.hpp"
#include "model/version.hpp"
#include "study/file.hpp"

namespace evenspan {
namespace {

namespace fs = std::filesystem;

constexpr int kFormatVersion = 1;

/// What study.json holds of a plan beyond its options.
struct Extras {
  std::string bound;
  std::string seed;  ///< As text, since not every JSON reader keeps 64 bits.
  std::vector<std::string> custom_methods;
  std::vector<std::string> randomised_custom_methods;
  std::vector<std::string> file_hashes;
};

/// Calls visit(key, field) for everything that decides a study's rows. Writing, reading and comparing share
/// it.
template <class Visit>
void each_setting(StudyOptions& options, Extras& extras, Visit visit) {
  visit("preset", options.preset);
  visit("files", options.files);
  visit("file_hashes", extras.file_hashes);
  visit("encoding", options.encoding);
  visit("decimal", options.decimal);
  visit("family", options.family);
  visit("tasks", options.tasks);
  visit("machines", options.machines);
  visit("units", options.units);
  visit("a_range", options.a_range);
  visit("b_range", options.b_range);
  visit("instances", options.instances);
  visit("methods", options.methods);
  visit("custom_methods", extras.custom_methods);
  visit("randomised_custom_methods", extras.randomised_custom_methods);
  visit("divisible", options.divisible);
  visit("bound", extras.bound);
  visit("betas", options.betas);
  visit("effort", options.effort);
  visit("time_limit", options.time_limit);
  visit("gap", options.gap);
  visit("repeats", options.repeats);
  visit("keep_schedules", options.keep_schedules);
  visit("seed", extras.seed);
  visit("shards", options.shards);
}

template <class Visit>
void each_setting(const Plan& plan, Visit visit) {
  StudyOptions options = plan.options;
  Extras extras{to_string(options.bound), std::to_string(options.seed), {}, {}, plan.file_hashes};
  for (const CustomMethod& method : options.custom_methods) {
    extras.custom_methods.push_back(method.name);
    if (method.randomised) extras.randomised_custom_methods.push_back(method.name);
  }
  if (!options.time_limit) options.effort = options.effort.value_or(1);
  each_setting(options, extras, visit);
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

Plan load_plan(const Text& text, JsonReader& json, const fs::path& folder) {
  StudyOptions options{.out = folder};
  Extras extras;
  json.object([&](const std::string& key, const char* place) {
    bool known = false;
    each_setting(options, extras, [&](std::string_view name, auto& field) {
      if (name == key) load(json, field);
      known |= name == key;
    });
    if (!known) text.fail_at(place, fmt::format("unknown key {}", shown(key)));
  });
  for (const std::string& name : extras.custom_methods) {
    options.custom_methods.push_back(
        {name, {}, std::ranges::count(extras.randomised_custom_methods, name) > 0});
  }
  try {
    options.bound = parse_bound(extras.bound);
    options.seed = std::stoull(extras.seed);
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
                         kernels().name);
  }
  return fmt::format("unknown ({})", kernels().name);
}

void write_manifest(const Plan& plan) {
  JsonWriter json(2);
  json.open('{')
      .member("format", "evenspan study")
      .member("format_version", kFormatVersion)
      .member("results_revision", kResultsRevision);
  json.member("version", version())
      .member("commit", commit())
      .member("cpu", cpu_name())
      .member("threads", pool_threads());
  json.key("plan").open('{');
  each_setting(plan, [&](std::string_view name, const auto& field) { json.member(name, field); });
  write_file(fs::path(plan.options.out) / "study.json", json.close('}').close('}').finish());
}

std::vector<std::pair<std::string_view, std::string>> settings(const Plan& plan) {
  std::vector<std::pair<std::string_view, std::string>> all;
  each_setting(plan, [&](std::string_view name, const auto& field) {
    all.emplace_back(name, JsonWriter(0).value(field).take());
  });
  return all;
}

void compare(const Manifest& stored, const Plan& plan) {
  const auto refuse = [&](const std::string& reason) {
    throw InputError(fmt::format("{}: {}. Nothing was changed; give another --out for a new study",
                                 plan.options.out, reason));
  };
  if (stored.results_revision != kResultsRevision) {
    refuse(
        fmt::format("this study was begun by evenspan {} (commit {}), whose methods give other results than "
                    "this version's (results revision {}, not {}). Resume it with that version",
                    stored.version, stored.commit, stored.results_revision, kResultsRevision));
  }
  const auto before = settings(stored.plan);
  const auto now = settings(plan);
  const auto brief = [](const std::string& text) {
    return text.size() > 200 ? text.substr(0, utf8_prefix(text.substr(0, 200))) + "..." : text;
  };
  for (std::size_t j = 0; j < now.size(); ++j) {
    if (before[j] == now[j] || (now[j].first == "instances" && plan.instances > stored.plan.instances))
      continue;
    if (now[j].first == "file_hashes") {
      const auto file =
          std::ranges::mismatch(plan.file_hashes, stored.plan.file_hashes).in1 - plan.file_hashes.begin();
      refuse(fmt::format("the input file {} has changed since this study began", plan.options.files[file]));
    }
    refuse(fmt::format("the folder holds a different plan: its {} is {}, not {}", now[j].first,
                       brief(before[j].second), brief(now[j].second)));
  }
}

}  // namespace

std::string content_hash(std::string_view bytes) {
  return fmt::format("{:016x}", checksum(bytes));
}

void hash_files(Plan& plan) {
  plan.file_hashes.assign(plan.options.files.size(), "");
  parallel_for(plan.file_hashes.size(), 1e5, [&](std::size_t file) {
    try {
      plan.file_hashes[file] = content_hash(read_bytes(plan.options.files[file]));
    } catch (const InputError&) {
      // Its rows will record the cause.
    }
  });
}

Manifest read_manifest(const fs::path& folder) {
  if (std::error_code ignored; !fs::exists(folder / "study.json", ignored))
    throw InputError(fmt::format("{}: there is no study here (no study.json)", folder.string()));
  return parse_manifest(load_text(folder / "study.json"), folder);
}

Manifest parse_manifest(const Text& text, const fs::path& folder) {
  JsonReader json(text);
  std::optional<Plan> plan;
  std::array<std::string, 3> texts;
  std::array<int, 3> counts{};
  json.object([&](const std::string& key, const char* place) {
    if (key == "format_version") {
      load(json, counts[0]);
      if (counts[0] > kFormatVersion)
        text.fail_at(place, fmt::format("format version {} needs a newer evenspan; this one reads up to {}",
                                        counts[0], kFormatVersion));
    } else if (key == "results_revision" || key == "threads") {
      load(json, counts[key == "threads" ? 2 : 1]);
    } else if (key == "version" || key == "commit" || key == "cpu") {
      load(json, texts[key == "version" ? 0 : key == "commit" ? 1 : 2]);
    } else if (key == "plan") {
      plan.emplace(load_plan(text, json, folder));
    } else {
      json.skip();
    }
  });
  json.end();
  if (!plan || counts[0] < 1) text.fail("it lacks a format version or a plan, so it is no study of ours");
  return {*std::move(plan), counts[1], texts[0], texts[1], texts[2], counts[2]};
}

bool claim_folder(const Plan& plan) {
  const fs::path folder = plan.options.out;
  if (std::error_code error; !fs::create_directories(folder, error) && !fs::is_directory(folder)) {
    throw InputError(fmt::format("{}: cannot make this folder: {}", plan.options.out, error.message()));
  }
  const File guard(folder / ".lock", File::Mode::write);  // Shards start at the same moment.
  guard.lock(true);
  if (fs::exists(folder / "study.json")) {
    const Manifest stored = read_manifest(folder);
    compare(stored, plan);
    return plan.instances > stored.plan.instances;
  }
  for (const char* name : {"results.csv", "report.html", "journal.bin", "ladder.bin", "schedules.jsonl",
                           "shares", "plots", "tables"}) {
    if (fs::exists(folder / name))
      throw InputError(
          fmt::format("{}: the folder holds {} but no study.json. Nothing was changed; give another --out",
                      plan.options.out, name));
  }
  write_manifest(plan);
  return false;
}

void extend_study(const Plan& plan) {
  const fs::path folder = plan.options.out;
  const File guard(folder / ".lock", File::Mode::write);
  guard.lock(true);
  if (read_manifest(folder).plan.instances >= plan.instances) return;
  fs::remove(folder / "report.html");
  write_manifest(plan);
}

fs::path share_folder(const Plan& plan, int shard) {
  const fs::path folder = plan.options.out;
  return plan.options.shards == 1 ? folder : folder / "shares" / std::to_string(shard);
}

}  // namespace evenspan
