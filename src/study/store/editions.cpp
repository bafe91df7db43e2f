#include "study/store/editions.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cassert>

#include "study/store/ahead.hpp"
#include "study/store/manifest.hpp"
#include "study/store/versions.hpp"

namespace evenspan {
namespace {

/// All that a plan knows of what a method does.
std::string definition(const Plan& plan, int method) {
  return plan.own_of(method) == nullptr ? "the built-in one" : plan.own_of(method)->definition;
}

bool redefined(const Plan& stored, const Plan& plan, const std::string& name) {
  return definition(stored, stored.method_index(name).value_or(0)) !=
         definition(plan, plan.method_index(name).value_or(0));
}

/// A share that was deleted lives on in the gathered rows.
std::optional<int> shard_edition(const Plan& plan, int shard) {
  const std::optional<int> own = stored_edition(plan, shard_folder(plan, shard));
  return own ? own : stored_edition(plan, plan.options.out);
}

/// Whether the shard has rows of the method that it has yet to redo.
bool is_behind(const Plan& stored, int shard, const std::string& name) {
  return stored.redone_between(shard_edition(stored, shard).value_or(stored.edition()), stored.edition(),
                               name, shard);
}

/// Studies of format 2 do not list their open redos, but a shard that is behind shows one.
bool is_open(const Plan& stored, const std::string& name) {
  for (int shard = 0; shard < stored.options.shards; ++shard) {
    if (is_behind(stored, shard, name)) return true;
  }
  return std::ranges::count(stored.open_redos, name, &OpenRedo::method) > 0;
}

/// Whether the shard has rows, and all that the stored plan asks of it. Gathered rows count as all.
bool is_finished(const Plan& stored, int shard) {
  const std::optional<int> edition = shard_edition(stored, shard);
  if (!edition || good_until(stored, *edition, shard) < stored.edition()) return false;
  Store store(shard_folder(stored, shard), File::Mode::read, layout_of(stored, *edition));
  const std::int64_t done = store.intact_end(Deadline()).instances;
  return done == 0 || done >= Shard(stored, shard, stored.options.shards).size();
}

/// Where shares run apart, nobody can tell that it has none.
bool may_have_rows(const Plan& stored, const std::string& name) {
  const std::filesystem::path folder = stored.options.out;
  std::vector<std::filesystem::path> stores = earlier_drafts(folder);
  stores.insert(stores.end(), {folder, folder / kDraftFolder});
  return stored.options.shards > 1 || std::ranges::any_of(stores, [&](const std::filesystem::path& store) {
           const std::optional<int> edition = stored_edition(stored, store);
           return std::filesystem::exists(store / kAheadFile) ||
                  (edition && stored.as_of(*edition).method_index(name));
         });
}

bool asks_redo(const Plan& plan, const std::string& name) {
  return std::ranges::count(plan.options.redo, name) > 0;
}

}  // namespace

std::filesystem::path shard_folder(const Plan& plan, int shard) {
  const std::filesystem::path folder = plan.options.out;
  return plan.options.shards == 1 ? folder : folder / "shares" / std::to_string(shard);
}

std::optional<int> stored_edition(const Plan& plan, const std::filesystem::path& folder) {
  Store store(folder, File::Mode::read, layout_of(plan));
  for (int edition = plan.edition(); edition >= 0; --edition) {
    store.use(layout_of(plan, edition));
    Position at = store.start();
    if (Block block; store.read_some(at, 0, block)) return edition;
  }
  return std::nullopt;
}

std::string method_conflict(const Plan& stored, const Plan& plan) {
  if (stored.options.precision && (stored.method_names != plan.method_names || !plan.options.redo.empty()))
    return fmt::format(
        "its cells stop by the rows of {}, so under precision no method can be added or redone",
        fmt::join(stored.method_names, ","));
  for (int before = 0; before < std::ssize(stored.method_names); ++before) {
    const std::string& name = stored.method_names[before];
    const std::optional<int> now = plan.method_index(name);
    if (!now) {
      return fmt::format(
          "its methods are {}, and this call leaves out {} ({}); a study can only gain methods",
          fmt::join(stored.method_names, ","), name, definition(stored, before));
    }
    if (std::ranges::count(stored.runs, before, &Run::method) !=
        std::ranges::count(plan.runs, *now, &Run::method))
      return fmt::format("its method {} would gain or lose its repeats; give the new one another name", name);
    if (redefined(stored, plan, name) && !asks_redo(plan, name) && may_have_rows(stored, name)) {
      return fmt::format("its method {} is {}, not {}; --redo {} replaces its rows", name,
                         definition(stored, before), definition(plan, *now),
                         plan.own_of(*now) != nullptr ? plan.own_of(*now)->name : name);
    }
  }
  if (stored.method_names.size() < plan.method_names.size() || stored.method_names == plan.method_names ||
      !plan.options.redo.empty())
    return "";
  return fmt::format("its methods are {}, in that order", fmt::join(stored.method_names, ","));
}

Probes probe_redos(const Plan& stored, const Plan& plan, const Prober& prober) {
  Probes probes;
  for (const std::string& name : plan.method_names) {
    if (!asks_redo(plan, name) && std::ranges::count(stored.open_redos, name, &OpenRedo::method) == 0)
      continue;
    const Probe& probe = probes[name] = prober(name);
    const bool replaces =
        stored.method_index(name) && (asks_redo(plan, name) || is_behind(stored, plan.options.shard, name));
    if (replaces && !probe.failure.empty()) {
      throw std::runtime_error(fmt::format(
          "{}: the method {} fails on each of the first instances, so none of its rows was replaced: {}",
          plan.options.out, name, probe.failure));
    }
  }
  return probes;
}

bool change_methods(const Plan& stored, Plan& plan, const Probes& probes, const Prober& prober) {
  MethodChange for_all{stored.method_names, {}, Maker::current(plan).name()};
  MethodChange for_one{plan.method_names, {}, for_all.by, plan.options.shard};
  plan.changes = stored.changes;
  plan.open_redos = stored.open_redos;
  for (const auto& [name, first_try] : probes) {
    Probe probe = first_try;
    auto open = std::ranges::find(plan.open_redos, name, &OpenRedo::method);
    if (open == plan.open_redos.end() && !asks_redo(plan, name))
      continue;  // A report has closed it meanwhile.
    if (open == plan.open_redos.end()) open = plan.open_redos.insert(open, {name, probe.fingerprint});
    if (!stored.method_index(name)) continue;
    bool changed =
        !open->fingerprint.empty() && !probe.fingerprint.empty() && probe.fingerprint != open->fingerprint;
    // A second try that is stopped, or fails, leaves the change standing.
    if (const std::string again = changed ? prober(name).fingerprint : "";
        !again.empty() && again != probe.fingerprint) {
      // It does not repeat itself, so its answers tell nothing.
      open->fingerprint = probe.fingerprint = "";
      changed = false;
    }
    if (changed || redefined(stored, plan, name) || !is_open(stored, name)) {
      for_all.redone.push_back(name);
      open->fingerprint = probe.fingerprint;
    } else if (asks_redo(plan, name) && is_finished(stored, plan.options.shard)) {
      for_one.redone.push_back(name);
    }
  }
  for_all.features = plan.options.features && !stored.options.features;
  if (!for_all.redone.empty() || for_all.features || stored.method_names != plan.method_names)
    plan.changes.push_back(for_all);
  if (!for_one.redone.empty()) plan.changes.push_back(for_one);
  assert(plan.edition() >= stored.edition() && plan.method_names.size() >= stored.method_names.size());
  return plan.edition() > stored.edition();
}

int good_until(const Plan& plan, int edition, int shard) {
  while (edition < plan.edition() && !plan.changes[edition].concerns(shard)) ++edition;
  return edition;
}

bool outdated_by_redo(const Plan& plan, int edition, int shard) {
  return std::ranges::any_of(plan.method_names, [&](const std::string& name) {
    return plan.redone_between(edition, plan.edition(), name, shard);
  });
}

std::vector<std::string> methods_to_run(const Plan& plan, const Plan& edition) {
  const std::vector<int> places = plan.places_in(edition, std::nullopt);
  std::vector<std::string> names;
  for (std::size_t j = 0; j < places.size(); ++j) {
    if (places[j] < 0 && plan.runs[j].repeat == 0) names.push_back(plan.method_names[plan.runs[j].method]);
  }
  if (plan.options.features && !edition.options.features) names.emplace_back("the features");
  return names;
}

}  // namespace evenspan
