// The WASM binding; ts/backend/wasm.ts is its other half. The module has no exceptions: a failure
// calls out to JavaScript, which throws through it and then discards the instance, heap and all.
#include <cstddef>
#include <cstdlib>
#include <cstring>

#include "simd/dispatch.hpp"
#include "simd/parallel.hpp"

#define TETRODE_IMPORT(name) __attribute__((import_module("tetrode"), import_name(name)))
#define TETRODE_EXPORT(name) __attribute__((used, export_name(name)))

using tetrode::Argument;

static_assert(sizeof(Argument) == 24 && offsetof(Argument, data) == 8 && offsetof(Argument, size) == 12 &&
                  offsetof(Argument, kind) == 16 && offsetof(Argument, dtype) == 17,
              "ts/backend/wasm.ts writes this layout");

extern "C" {
[[noreturn]] TETRODE_IMPORT("fail") void host_fail(const char* message);
[[noreturn]] TETRODE_IMPORT("outOfMemory") void host_out_of_memory(double bytes);
TETRODE_IMPORT("progress") void host_progress(double share);
TETRODE_IMPORT("allocate") void* host_allocate(size_t slot, double length);
TETRODE_IMPORT("open") bool host_open(size_t slot, double length);
TETRODE_IMPORT("deliver") void host_deliver(size_t slot, size_t first, const void* piece, size_t count);
TETRODE_IMPORT("adopt") bool host_adopt(size_t slot, const void* input, size_t length);

TETRODE_EXPORT("take") void* take(size_t bytes) {
  void* block = std::malloc(bytes);
  if (block == nullptr) host_out_of_memory(bytes);
  return block;
}

TETRODE_EXPORT("release") void release(void* block) { std::free(block); }

TETRODE_EXPORT("kernelNames") const char* names() { return tetrode::kernel_names; }

TETRODE_EXPORT("call") void call(size_t kernel, const Argument* arguments, size_t count) {
  struct HostAllocator final : tetrode::Allocator {
    void* allocate(size_t slot, tetrode::Dtype dtype, double length) override {
      void* const block = host_allocate(slot, length);
      return std::memset(block, 0, static_cast<size_t>(length) * tetrode::size_of(dtype));
    }

    void* open(size_t slot, tetrode::Dtype dtype, double length) override {
      return host_open(slot, length) ? nullptr : allocate(slot, dtype, length);
    }

    void deliver(size_t slot, size_t first, const void* piece, size_t count) override {
      host_deliver(slot, first, piece, count);
    }

    void* replace(size_t slot, tetrode::Dtype dtype, tetrode::AnyArray input) override {
      if (input.dtype == dtype && host_adopt(slot, input.data, input.size))
        return const_cast<void*>(input.data);
      return allocate(slot, dtype, input.size);
    }
  } allocator;
  tetrode::baseline::target().call(kernel, {arguments, count}, allocator);
}
}

void* operator new(size_t bytes) { return take(bytes); }
void operator delete(void* block) noexcept { release(block); }

void tetrode::fail(const char* message) { host_fail(message); }

void tetrode::fail_to_allocate(double bytes) { host_out_of_memory(bytes); }

// The engine can stop WASM anywhere.
void tetrode::checkpoint() {}

void tetrode::report_progress(double share) { host_progress(share); }

void tetrode::run_tasks(size_t count, Task task) {
  for (size_t index = 0; index < count; ++index) task.run(task.context, index);
}
