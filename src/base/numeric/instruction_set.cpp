#include "base/numeric/instruction_set.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <string_view>

#include "evenspan/instance.hpp"

namespace evenspan {
namespace {

constexpr std::array kSetNames = {"baseline", "avx2", "avx512"};

InstructionSet widest_supported() {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw"))
    return InstructionSet::avx512;
  if (__builtin_cpu_supports("avx2")) return InstructionSet::avx2;
#endif
  return InstructionSet::baseline;
}

InstructionSet widest_allowed() {
  const char* setting = std::getenv("EVENSPAN_ISA");
  const std::string_view cap = setting != nullptr && *setting != 0 ? setting : kSetNames.back();
  const auto* found = std::ranges::find(kSetNames, cap);
  if (found == kSetNames.end())
    throw InputError(fmt::format("EVENSPAN_ISA is \"{}\"; use baseline, avx2 or avx512", cap));
  return static_cast<InstructionSet>(found - kSetNames.begin());
}

}  // namespace

InstructionSet instruction_set() {
  static const InstructionSet chosen = std::min(widest_supported(), widest_allowed());
  return chosen;
}

const char* name_of(InstructionSet set) {
  return kSetNames.at(static_cast<std::size_t>(set));
}

}  // namespace evenspan
