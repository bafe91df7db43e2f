// Code that is written once, built for each instruction set, and run as wide as the CPU allows.
#pragma once

namespace evenspan {

enum class InstructionSet { baseline, avx2, avx512 };

/// The widest that this CPU runs, unless EVENSPAN_ISA names a narrower one.
InstructionSet instruction_set();
const char* name_of(InstructionSet set);

#ifdef __x86_64__
template <class Body>
[[gnu::flatten, gnu::target("avx2")]] auto with_avx2(Body body) {
  return body();
}

template <class Body>
#ifdef __clang__
[[gnu::flatten, gnu::target("avx512f,avx512dq,avx512vl,avx512bw")]]
#else
[[gnu::flatten, gnu::target("avx512f,avx512dq,avx512vl,avx512bw,prefer-vector-width=512")]]
#endif
auto with_avx512(Body body) {
  return body();
}
#endif

/// Runs `body`, and all that it calls in the same file, with instruction_set(), but at most `kWidest`. Code
/// on four doubles gains nothing past AVX2.
template <InstructionSet kWidest = InstructionSet::avx2, class Body>
auto with_wide_lanes(Body body) {
#ifdef __x86_64__
  const InstructionSet set = instruction_set();
  if constexpr (kWidest == InstructionSet::avx512) {
    if (set == InstructionSet::avx512) return with_avx512(body);
  }
  if (set != InstructionSet::baseline) return with_avx2(body);
#endif
  return body();
}

}  // namespace evenspan
