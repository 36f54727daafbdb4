// What the module asks of JavaScript, and what its two builds each provide. ts/backend/wasm-instance.ts is
// the other half. The module has no exceptions: a failure calls out to JavaScript, which throws through it.
#pragma once

#include <cstddef>

#define TETRODE_IMPORT(name) __attribute__((import_module("tetrode"), import_name(name)))
#define TETRODE_EXPORT(name) __attribute__((used, export_name(name)))

extern "C" {
[[noreturn]] TETRODE_IMPORT("fail") void host_fail(const char* message);
[[noreturn]] TETRODE_IMPORT("outOfMemory") void host_out_of_memory(double bytes);
TETRODE_IMPORT("progress") void host_progress(double share);
TETRODE_IMPORT("allocate") void* host_allocate(size_t slot, double length);
TETRODE_IMPORT("open") bool host_open(size_t slot, double length);
TETRODE_IMPORT("deliver") void host_deliver(size_t slot, size_t first, const void* piece, size_t count);
TETRODE_IMPORT("adopt") bool host_adopt(size_t slot, const void* input, size_t length);
/// JavaScript's views of the memory must be made again.
TETRODE_IMPORT("grew") void host_grew();

/// Fails if the heap has no room.
TETRODE_EXPORT("take") void* take(size_t bytes);
TETRODE_EXPORT("release") void release(void* block);
}

namespace tetrode::wasm {

/// Some of an output's elements, on their way to its JavaScript array.
struct Piece {
  size_t slot;
  size_t first;
  size_t count;
  size_t element_bytes;
  const void* elements;
};

/// The elements may be overwritten as soon as it returns.
void deliver(const Piece& piece);

/// Hears that this thread has grown the memory to `pages`.
void on_growth(size_t pages);

}  // namespace tetrode::wasm
