// Every file under kernels/ is compiled once per instruction set, into a namespace of that name.
//
// The set is switched on by a pragma around our own code, not by a compiler flag. With a flag, the
// standard library's inline functions would be compiled for it too, and the linker could hand an
// AVX copy of, say, std::vector::resize to the baseline build. So: includes first, then
// TETRODE_TARGET_BEGIN.
#pragma once

#define TETRODE_PRAGMA(...) _Pragma(#__VA_ARGS__)

#ifdef __clang__
#define TETRODE_PUSH(features) \
  TETRODE_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define TETRODE_POP TETRODE_PRAGMA(clang attribute pop)
#else
#define TETRODE_PUSH(features)     \
  TETRODE_PRAGMA(GCC push_options) \
  TETRODE_PRAGMA(GCC target(features))
#define TETRODE_POP TETRODE_PRAGMA(GCC pop_options)
#endif

#if defined(TETRODE_AVX512)
#define TETRODE_TARGET avx512
#define TETRODE_TARGET_NAME "avx512"
#define TETRODE_LANES 8
#define TETRODE_REGISTERS 32
#define TETRODE_ENABLE TETRODE_PUSH("avx512f,avx512dq,avx512vl,avx512bw,avx2,fma,bmi,bmi2,popcnt,lzcnt")
#define TETRODE_DISABLE TETRODE_POP

#elif defined(TETRODE_AVX2)
#define TETRODE_TARGET avx2
#define TETRODE_TARGET_NAME "avx2"
#define TETRODE_LANES 4
#define TETRODE_REGISTERS 16
#define TETRODE_ENABLE TETRODE_PUSH("avx2,fma,bmi,bmi2,popcnt,lzcnt")
#define TETRODE_DISABLE TETRODE_POP

#else  // What every CPU of the architecture has.
#define TETRODE_TARGET baseline
#define TETRODE_ENABLE
#define TETRODE_DISABLE
#ifndef TETRODE_LANES  // A build may set it to 8, to run AVX-512's loop shapes on any CPU.
#define TETRODE_LANES 2
#endif
#if defined(__aarch64__)
#define TETRODE_TARGET_NAME "neon"
#define TETRODE_REGISTERS 32
#elif defined(__wasm_simd128__)
#define TETRODE_TARGET_NAME "simd128"
#define TETRODE_REGISTERS 14  // What V8 leaves to a loop on x86-64.
#else
#define TETRODE_TARGET_NAME "baseline"
#define TETRODE_REGISTERS 16
#endif
#endif

#define TETRODE_TARGET_BEGIN \
  TETRODE_ENABLE             \
  namespace tetrode::TETRODE_TARGET {
#define TETRODE_TARGET_END \
  }                        \
  TETRODE_DISABLE

#define TETRODE_INLINE inline __attribute__((always_inline))

// TETRODE_COMPACT is 1 in the WASM module that has a budget of bytes. There, a kernel may leave out a path
// that only makes it faster, but its results must stay the same to the bit.
#ifndef TETRODE_COMPACT
#define TETRODE_COMPACT 0
#endif

/// For a long function with dozens of callers, of which the compact module keeps one copy.
#if TETRODE_COMPACT
#define TETRODE_INLINE_NATIVELY inline __attribute__((noinline))
#else
#define TETRODE_INLINE_NATIVELY TETRODE_INLINE
#endif

/// Unrolls a loop with a small constant bound, so that arrays of vectors can live in registers.
#define TETRODE_UNROLL TETRODE_PRAGMA(GCC unroll 16)
