#pragma once

#include <cstddef>
#include <cstdint>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace tetrode {

/// Asks Linux to back a large, untouched array with 2 MB pages. Faulting it in 4 kB at a time would
/// cost more than most kernels do.
inline void prefer_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = std::size_t{1} << 21;
  if (bytes < 2 * huge_page) return;
  const std::size_t skip = -reinterpret_cast<std::uintptr_t>(data) % huge_page;
  madvise(static_cast<char*>(data) + skip, (bytes - skip) / huge_page * huge_page, MADV_HUGEPAGE);
#endif
}

}  // namespace tetrode
