#include "simd/dispatch.hpp"

// A build may leave the other levels out, to compile sooner.
#if defined(__x86_64__) && !defined(TETRODE_BASELINE_ONLY)
#define TETRODE_X86_LEVELS
#include <cpuid.h>
#endif

namespace tetrode {

#ifdef TETRODE_X86_LEVELS
namespace {

constexpr bool has_all(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

/// The register files that the operating system saves on a context switch.
unsigned saved_registers() {
  unsigned low = 0;
  unsigned high = 0;
  __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
}

}  // namespace
#endif

std::vector<Target> supported_targets() {
  std::vector<Target> targets{baseline::target()};
#ifdef TETRODE_X86_LEVELS
  constexpr unsigned ymm_state = 0x06;
  constexpr unsigned zmm_state = 0xe6;
  unsigned a = 0;
  unsigned b = 0;
  unsigned c = 0;
  unsigned d = 0;
  __get_cpuid(1, &a, &b, &c, &d);
  if (!has_all(c, bit_OSXSAVE | bit_AVX | bit_FMA | bit_POPCNT)) return targets;
  if (__get_cpuid(0x80000001, &a, &b, &c, &d) == 0 || !has_all(c, bit_LZCNT)) return targets;
  if (__get_cpuid_count(7, 0, &a, &b, &c, &d) == 0) return targets;

  const unsigned saved = saved_registers();
  if (!has_all(saved, ymm_state) || !has_all(b, bit_AVX2 | bit_BMI | bit_BMI2)) return targets;
  targets.push_back(avx2::target());
  if (has_all(saved, zmm_state) && has_all(b, bit_AVX512F | bit_AVX512DQ | bit_AVX512VL | bit_AVX512BW)) {
    targets.push_back(avx512::target());
  }
#endif
  return targets;
}

}  // namespace tetrode
