// The heap of the threaded module: the C library's allocator behind a lock, and a list of the blocks in use.
#pragma once

#include <cstddef>

namespace tetrode::wasm {

/// A block for the life of the module, aligned for a stack, or null if there is no room.
void* take_for_good(size_t bytes);

/// Frees every block from `take`, once no thread uses any. It gives false if a thread stopped inside the
/// allocator.
bool release_all();

/// A thread must call this before it touches a block that another thread took.
void see_growth();

}  // namespace tetrode::wasm
