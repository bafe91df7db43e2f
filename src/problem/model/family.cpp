#include "problem/model/family.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "base/numeric/random.hpp"
#include "base/system/memory.hpp"
#include "base/system/parallel.hpp"
#include "base/text/ranges.hpp"
#include "base/text/settings.hpp"
#include "base/text/text.hpp"
#include "problem/model/limits.hpp"

namespace evenspan {

struct Family::Kind {
  const char* name;
  std::uint64_t stream;  ///< Part of every seed: changing it would change stored studies' instances.
  Distribution main;
  Shared shared;
  bool noisy;  ///< Whether each pair adds a whole number in 1..20.
};

namespace {

Distribution parse_range(const std::string& text, const char* what, Distribution usual) {
  if (text.empty()) return usual;
  const std::vector<std::string_view> parts = split_at(text, ':');
  const auto fail = [&] {
    throw InputError(
        fmt::format("{}: \"{}\" is no range of times; write FROM:TO or FROM:TO:STEP with 0 <= FROM <= TO <= "
                    "1e90, STEP > 0 and at most 1e9 steps",
                    what, text));
  };
  const double from = parse_number(parts[0], what) + 0.0;
  const double to = parts.size() > 1 ? parse_number(parts[1], what) : from;
  const double step = parts.size() > 2 ? parse_number(parts[2], what) : 1;
  const auto in_range = [](double time) { return time == 0 || (time >= 1e-90 && time <= 1e90); };
  if (parts.size() > 3 || !in_range(from) || !in_range(to) || to < from || step == 0 || !in_range(step))
    fail();
  if (usual.count == 0 && parts.size() < 3) return {from, to - from, 0};
  const double steps = std::floor((to - from) / step + 1e-9);
  if (steps > 1e9) fail();
  return {from, step, static_cast<std::uint32_t>(steps) + 1};
}

/// What each pair adds to the main draw. A range of 0:0 means no such time at all.
Distribution noise(const Distribution& main) {
  return main.from == 0 && main.count == 1 ? main : Distribution{1, 1, 20};
}

/// Each task keeps one machine at random. Of the other pairs, any set of the wanted size is as likely.
/// Returns whether any was barred.
bool bar_pairs(double share, std::uint64_t seed, InstanceData& data) {
  Random random(seed);
  double candidates = data.tasks * (data.machines - 1.0);
  double wanted = std::min(candidates, std::round(share * data.tasks * data.machines));
  if (wanted == 0) return false;
  for (std::size_t at = 0; at < data.a.size();) {
    const auto kept = static_cast<int>(random.below(data.machines));
    for (int k = 0; k < data.machines; ++k, ++at) {
      if (k == kept || random.uniform() * candidates-- >= wanted) continue;
      data.a[at] = kBarred;
      data.b[at] = 0;
      --wanted;
    }
  }
  return true;
}

}  // namespace

std::span<const Family::Kind> Family::kinds() {
  static constexpr std::array<Kind, 6> kKinds = {{
      {"paper", 1, {3, 3, 20}, Shared::nothing, false},
      {"uniform", 2, {1, 59, 0}, Shared::nothing, false},
      {"identical", 3, {3, 3, 20}, Shared::task, false},
      {"task-correlated", 4, {1, 1, 100}, Shared::task, true},
      {"machine-correlated", 5, {1, 1, 100}, Shared::machine, true},
      {"gamma", 6, {}, Shared::nothing, false},
  }};
  return kKinds;
}

std::string Family::names() {
  std::string names;
  for (const Kind& kind : kinds()) names.append(names.empty() ? "" : ", ").append(kind.name);
  return names;
}

const Family::Kind& Family::find(const std::string& name) {
  for (const Kind& kind : kinds()) {
    if (name_before_settings(name) == kind.name) return kind;
  }
  throw InputError(fmt::format("unknown family \"{}\"; the families are {}", name, names()));
}

Family::Family(const std::string& name, const std::string& a_range, const std::string& b_range, double barred)
    : kind_(&find(name)),
      of_a_(parse_range(a_range, "a-range", kind_->main)),
      of_b_(parse_range(b_range, "b-range", kind_->main)),
      barred_(barred) {
  if (!(barred >= 0 && barred < 1))
    throw InputError(fmt::format("barred = {} must be a share of the pairs, from 0 to below 1", barred));
  if (kind_ != &kinds().back()) {
    settings_in(name, {});
    return;
  }
  gamma_.emplace(name);
  if (!a_range.empty() || !b_range.empty())
    throw InputError("the family gamma has no ranges; give it the settings a_mean and b_mean");
}

Family::Family(CustomFamily custom, double barred) : Family(kinds().back().name, "", "", barred) {
  const bool plain = custom.name.find_first_of(",\"") == std::string::npos &&
                     printable(custom.name) == custom.name && utf8_prefix(custom.name) == custom.name.size();
  const auto taken = [&](const Kind& kind) { return name_before_settings(custom.name) == kind.name; };
  if (!plain || trimmed(custom.name).empty() || trimmed(custom.name) != custom.name ||
      custom.name.find_first_of("=+-@") == 0 || custom.name == "file" || std::ranges::any_of(kinds(), taken))
    throw InputError(fmt::format("the custom family {} needs a name of its own, without commas or quotes",
                                 shown(custom.name)));
  gamma_.reset();
  custom_ = std::move(custom);
}

InstanceData Family::draw_custom(InstanceData frame, std::uint64_t seed, std::int64_t number) const {
  const CustomFamily& custom = custom_.value();  // NOLINT(bugprone-unchecked-optional-access)
  for (const char byte : custom.name) seed = derive_seed(seed, static_cast<unsigned char>(byte));
  seed >>= 32U;
  try {
    InstanceData data;
    isolated([&] { data = custom.draw(frame.tasks, frame.machines, seed); });
    const Instance drawn(std::move(data), kMaxUnits);
    if (drawn.tasks() != frame.tasks || drawn.machines() != frame.machines)
      throw InputError(fmt::format("it gave {} tasks on {} machines", drawn.tasks(), drawn.machines()));
    frame.a.assign(drawn.a().begin(), drawn.a().end());
    frame.b.assign(drawn.b().begin(), drawn.b().end());
    if (frame.min_units.empty()) frame.min_units = drawn.min_units();
    if (frame.max_units.empty()) frame.max_units = drawn.max_units();
    return frame;
  } catch (const std::exception& error) {
    throw std::runtime_error(
        fmt::format("the family {} failed on instance {} of {} tasks on {} machines, with the seed {}: {}",
                    custom.name, number, frame.tasks, frame.machines, seed, error.what()));
  }
}

// Values come in pairs, of an a and a b. A task's shared pair comes before those of its machines.
Family::Draws Family::draws(int machines) const {
  Draws all;
  const auto add = [](std::vector<Distribution>& list, int pairs, const Distribution& a,
                      const Distribution& b) {
    for (int pair = 0; pair < pairs; ++pair) list.insert(list.end(), {a, b});
  };
  add(kind_->shared == Shared::machine ? all.common : all.per_task,
      kind_->shared == Shared::task ? 1 : machines, of_a_, of_b_);
  if (kind_->noisy) add(all.per_task, machines, noise(of_a_), noise(of_b_));
  return all;
}

InstanceData Family::compose(int machines, std::span<const double> values) const {
  const std::size_t pairs = machines;
  const std::size_t common = kind_->shared == Shared::machine ? 2 * pairs : 0;
  const std::size_t shared = kind_->shared == Shared::task ? 2 : 0;
  const std::size_t own = kind_->shared == Shared::nothing || kind_->noisy ? 2 * pairs : 0;
  const std::size_t tasks = (values.size() - common) / (shared + own);
  InstanceData data{static_cast<int>(tasks), machines, std::vector<double>(tasks * pairs),
                    std::vector<double>(tasks * pairs)};
  for (std::size_t i = 0; i < tasks; ++i) {
    const double* row = &values[common + i * (shared + own)];
    for (std::size_t k = 0; k < pairs; ++k) {
      const auto sum = [&](std::size_t side) {
        return (own > 0 ? row[shared + 2 * k + side] : 0) + (shared > 0   ? row[side]
                                                             : common > 0 ? values[2 * k + side]
                                                                          : 0);
      };
      data.a[i * pairs + k] = sum(0);
      data.b[i * pairs + k] = sum(1);
    }
  }
  return data;
}

Instance Family::draw(InstanceData frame, std::int64_t units, std::uint64_t seed, std::int64_t number) const {
  for (const std::int64_t label : {static_cast<std::int64_t>(kind_->stream), std::int64_t{frame.tasks},
                                   std::int64_t{frame.machines}, number}) {
    seed = derive_seed(seed, label);
  }
  if (custom_) {
    frame = draw_custom(std::move(frame), seed, number);
    if (barred_ > 0) bar_pairs(barred_, derive_seed(seed, 1), frame);
    try {
      return {std::move(frame), units};
    } catch (const InputError& error) {
      throw std::runtime_error(
          fmt::format("instance {} of the family {}: {}", number, custom_->name, error.what()));
    }
  }
  gamma_ ? gamma_->draw(seed, frame) : draw_times(seed, frame);
  const bool has_bars = barred_ > 0 && bar_pairs(barred_, derive_seed(seed, 1), frame);
  return InstanceAccess::trusted(std::move(frame), units, has_bars);
}

void Family::draw_times(std::uint64_t seed, InstanceData& data) const {
  const int machines = data.machines;
  const std::size_t pairs = static_cast<std::size_t>(data.tasks) * machines;
  const auto make_room = [&](std::size_t j) {
    std::vector<double>& times = j == 0 ? data.a : data.b;
    reserve_large(times, pairs);
    times.resize(pairs);
  };
  parallel_for(2, static_cast<Work>(pairs), std::cref(make_room));
  if (kind_->shared == Shared::nothing)
    return kernel::draw(seed, of_a_, of_b_, pairs, data.a.data(), data.b.data());

  const bool by_task = kind_->shared == Shared::task;
  std::vector<double> base_a(by_task ? data.tasks : machines);
  std::vector<double> base_b(base_a.size());
  kernel::draw(seed, of_a_, of_b_, base_a.size(), base_a.data(), base_b.data());
  if (kind_->noisy) {
    kernel::draw(derive_seed(seed, 0), noise(of_a_), noise(of_b_), pairs, data.a.data(), data.b.data());
  }
  for (std::size_t i = 0, at = 0; at < pairs; ++i) {
    for (int k = 0; k < machines; ++k, ++at) {
      data.a[at] += base_a[by_task ? i : k];
      data.b[at] += base_b[by_task ? i : k];
    }
  }
}

}  // namespace evenspan
