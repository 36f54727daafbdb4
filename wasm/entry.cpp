// The WASM binding, as far as its two builds agree. one_thread.cpp or threads/ has the rest.
#include <cstddef>
#include <cstring>

#include "host.hpp"
#include "simd/dispatch.hpp"
#include "simd/parallel.hpp"

namespace tetrode::wasm {
namespace {

static_assert(sizeof(Argument) == 24 && offsetof(Argument, data) == 8 && offsetof(Argument, size) == 12 &&
                  offsetof(Argument, kind) == 16 && offsetof(Argument, dtype) == 17,
              "ts/backend/wasm-instance.ts writes this layout");

/// One short of 4 GiB, a size that the allocator's 32 bits cannot hold.
constexpr size_t most_pages = (size_t{1} << 16) - 1;

/// Chosen: enough work for a task.
constexpr size_t cleared_at_once = size_t{1} << 20;

struct HostAllocator final : Allocator {
  void* allocate(size_t slot, Dtype dtype, double length) override {
    auto* const block = static_cast<char*>(host_allocate(slot, length));
    parallel_blocks(static_cast<size_t>(length) * size_of(dtype), cleared_at_once,
                    [&](size_t begin, size_t end) { std::memset(block + begin, 0, end - begin); });
    return block;
  }

  void* open(size_t slot, Dtype dtype, double length) override {
    return host_open(slot, length) ? nullptr : allocate(slot, dtype, length);
  }

  void deliver(size_t slot, size_t first, AnyArray piece) override {
    wasm::deliver({slot, first, piece.size, size_of(piece.dtype), piece.data});
  }

  void* replace(size_t slot, Dtype dtype, AnyArray input) override {
    if (input.dtype == dtype && host_adopt(slot, input.data, input.size))
      return const_cast<void*>(input.data);
    return allocate(slot, dtype, input.size);
  }
};

}  // namespace

extern "C" {

TETRODE_EXPORT("kernelNames") const char* names() { return kernel_names; }

TETRODE_EXPORT("call") void call(size_t kernel, const Argument* arguments, size_t count) {
  HostAllocator allocator;
  baseline::target().call(kernel, {arguments, count}, allocator);
}

// The allocator calls this when it has added what it lacked. Each such step can set off a full collection of
// garbage, and steps of at least an eighth keep them few. A page costs nothing until it is touched.
void emscripten_notify_memory_growth(size_t /*memory*/) {
  static size_t pages = 0;
  const size_t wanted = std::min(pages + pages / 8, most_pages);
  const size_t held = __builtin_wasm_memory_size(0);
  // If the host refuses, the allocator still has what it asked for.
  if (wanted > held) __builtin_wasm_memory_grow(0, wanted - held);
  pages = __builtin_wasm_memory_size(0);
  on_growth(pages);
}
}

}  // namespace tetrode::wasm

void* operator new(size_t bytes) { return take(bytes); }
void operator delete(void* block) noexcept { release(block); }
