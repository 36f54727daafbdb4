// Working memory that cannot be had is refused with its size. Include this in one file alone.
#pragma once

#include <atomic>
#include <cstdlib>
#include <new>

#include "kernels/kernel.hpp"

namespace tetrode {

/// Linux may grant more than a machine or a container has, and end the process when it is used.
inline std::atomic<double> memory_limit = infinity;

}  // namespace tetrode

// The replacements must be private to the addon, and <new> has declared them public. Only the assembler can
// say otherwise. The library's `delete` calls `free`, so it serves as it is.
#if defined(__linux__) && defined(__LP64__)
__asm__(".hidden _Znwm, _Znam");

// NOLINTBEGIN(misc-definitions-in-headers,misc-new-delete-overloads)
[[gnu::noinline]] void* operator new(std::size_t bytes) {
  void* const block = static_cast<double>(bytes) <= tetrode::memory_limit
                          ? std::malloc(bytes + (bytes == 0 ? 1 : 0))
                          : nullptr;
  if (block == nullptr) tetrode::fail_to_allocate(static_cast<double>(bytes));
  return block;
}

void* operator new[](std::size_t bytes) { return operator new(bytes); }
// NOLINTEND(misc-definitions-in-headers,misc-new-delete-overloads)
#endif
