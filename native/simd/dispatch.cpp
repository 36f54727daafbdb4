#include "simd/dispatch.hpp"

#ifdef __x86_64__
#include <cpuid.h>
#endif

namespace tetrode {
namespace {

/// Each includes the ones before it.
enum class Level : uint8_t { baseline, avx2, avx512 };

#ifdef __x86_64__
constexpr bool has_all(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

/// The register files that the operating system saves on a context switch.
unsigned saved_registers() {
  unsigned low = 0;
  unsigned high = 0;
  __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
}

Level level_of_cpu() {
  constexpr unsigned ymm_state = 0x06;
  constexpr unsigned zmm_state = 0xe6;
  unsigned a = 0;
  unsigned b = 0;
  unsigned c = 0;
  unsigned d = 0;
  __get_cpuid(1, &a, &b, &c, &d);
  if (!has_all(c, bit_OSXSAVE | bit_AVX | bit_FMA | bit_POPCNT)) return Level::baseline;
  if (__get_cpuid(0x80000001, &a, &b, &c, &d) == 0 || !has_all(c, bit_LZCNT)) return Level::baseline;
  if (__get_cpuid_count(7, 0, &a, &b, &c, &d) == 0) return Level::baseline;

  const unsigned saved = saved_registers();
  if (!has_all(saved, ymm_state) || !has_all(b, bit_AVX2 | bit_BMI | bit_BMI2)) return Level::baseline;
  const bool widest =
      has_all(saved, zmm_state) && has_all(b, bit_AVX512F | bit_AVX512DQ | bit_AVX512VL | bit_AVX512BW);
  return widest ? Level::avx512 : Level::avx2;
}
#else
Level level_of_cpu() { return Level::baseline; }
#endif

/// The levels in this build. To compile sooner, it may name one alone as TETRODE_ONLY.
constexpr std::pair<Level, Target (*)()> built[] = {
#ifdef TETRODE_ONLY
    {Level::TETRODE_ONLY, TETRODE_ONLY::target},
#else
    {Level::baseline, baseline::target},
#ifdef __x86_64__
    {Level::avx2, avx2::target},
    {Level::avx512, avx512::target},
#endif
#endif
};

}  // namespace

std::vector<Target> supported_targets() {
  const Level widest = level_of_cpu();
  std::vector<Target> targets;
  for (const auto& [level, target] : built) {
    if (level <= widest) targets.push_back(target());
  }
  return targets;
}

}  // namespace tetrode
