#include "study/editions.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "study/manifest.hpp"

namespace evenspan {
namespace {

/// All that a plan knows of what a method does.
std::string definition(const Plan& plan, int method) {
  if (plan.built_in[method] != nullptr) return "the built-in one";
  const std::size_t own = method - plan.options.methods.size();
  const std::vector<CustomMethod>& custom = plan.options.custom_methods;
  if (own >= custom.size())
    return fmt::format("the command \"{}\"", plan.options.commands[own - custom.size()]);
  return custom[own].randomised ? "a randomised callable" : "a callable";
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

/// Whether some shard has yet to redo the method. Each shard is given the same flags, and only the first to
/// start must put the change on record.
bool being_redone(const Plan& stored, const std::string& name) {
  int edition = stored.edition();
  while (edition > 0 && std::ranges::count(stored.changes[edition - 1].redone, name) == 0) --edition;
  for (int shard = 0; edition > 0 && shard < stored.options.shards; ++shard) {
    if (shard_edition(stored, shard).value_or(edition) < edition) return true;
  }
  return false;
}

}  // namespace

std::filesystem::path shard_folder(const Plan& plan, int shard) {
  const std::filesystem::path folder = plan.options.out;
  return plan.options.shards == 1 ? folder : folder / "shares" / std::to_string(shard);
}

std::optional<int> stored_edition(const Plan& plan, const std::filesystem::path& folder) {
  Store store(folder, File::Mode::read, layout_of(plan));
  for (int edition = plan.edition(); edition >= 0; --edition) {
    store.use_edition(edition);
    Position at = store.start();
    if (Block block; store.read_some(at, 0, block)) return edition;
  }
  return std::nullopt;
}

std::string method_conflict(const Plan& stored, const Plan& plan) {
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
    if (redefined(stored, plan, name) && std::ranges::count(plan.options.redo, name) == 0) {
      return fmt::format("its method {0} is {1}, not {2}; --redo {0} replaces its rows", name,
                         definition(stored, before), definition(plan, *now));
    }
  }
  if (stored.method_names.size() < plan.method_names.size() || stored.method_names == plan.method_names ||
      !plan.options.redo.empty())
    return "";
  return fmt::format("its methods are {}, in that order", fmt::join(stored.method_names, ","));
}

std::optional<MethodChange> method_change(const Plan& stored, const Plan& plan,
                                          std::vector<std::string>& warnings) {
  MethodChange change{stored.method_names, {}, Maker::current().name()};
  const std::optional<int> own = shard_edition(stored, plan.options.shard);
  for (const std::string& name : stored.method_names) {
    if (std::ranges::count(plan.options.redo, name) == 0) continue;
    if (redefined(stored, plan, name) || (own && !being_redone(stored, name))) {
      change.redone.push_back(name);
    } else if (own && plan.options.shards == 1) {
      warnings.push_back(fmt::format(
          "this goes on with an unfinished redoing of {}; if its code has changed again, redo it once more",
          name));
    }
  }
  if (change.redone.empty() && stored.method_names == plan.method_names) return std::nullopt;
  return change;
}

std::vector<std::string> methods_to_run(const Plan& plan, const Plan& edition) {
  const std::vector<int> places = plan.places_in(edition);
  std::vector<std::string> names;
  for (std::size_t j = 0; j < places.size(); ++j) {
    if (places[j] < 0 && plan.runs[j].repeat == 0) names.push_back(plan.method_names[plan.runs[j].method]);
  }
  return names;
}

}  // namespace evenspan
