#include "heap.hpp"

#include <cstdlib>

#include "simd/parallel.hpp"
#include "thread.hpp"

namespace tetrode::wasm {
namespace {

/// Stands before each block, in a ring. A failure skips destructors, and the ring then tells what to free.
struct Link {
  Link* previous;
  Link* next;
};

constexpr size_t stack_alignment = 16;

Link blocks{&blocks, &blocks};
std::atomic<bool> locked = false;
std::atomic<size_t> pages = 0;

/// It spins, as a page's main thread may not sleep and the allocator is quick.
class Lock {
 public:
  Lock() {
    while (locked.exchange(true)) {
      // The holder may have failed, and will then never let go.
      while (locked) stop_if_abandoned();
    }
    see_growth();
  }
  ~Lock() { locked = false; }
  Lock(const Lock&) = delete;
  Lock& operator=(const Lock&) = delete;
};

void free_block(Link* link) {
  link->previous->next = link->next;
  link->next->previous = link->previous;
  std::free(link);
}

}  // namespace

void* take_for_good(size_t bytes) {
  const Lock lock;
  return std::aligned_alloc(stack_alignment, round_up(bytes, stack_alignment));
}

bool release_all() {
  if (locked) return false;
  see_growth();
  while (blocks.next != &blocks) free_block(blocks.next);
  return true;
}

// V8 tells the other threads of a new size only at their next interrupt, and until then their copies and
// fills trap beyond the old size. Growing by nothing makes a thread look at once.
void see_growth() {
  thread_local size_t seen = 0;
  const size_t known = pages;
  if (seen == known) return;
  seen = known;
  __builtin_wasm_memory_grow(0, 0);
  if (is_caller) host_grew();
}

void on_growth(size_t now) {
  pages = now;
  see_growth();
}

extern "C" void* take(size_t bytes) {
  if (bytes <= SIZE_MAX - sizeof(Link)) {
    const Lock lock;
    if (auto* const link = static_cast<Link*>(std::malloc(sizeof(Link) + bytes))) {
      *link = {&blocks, blocks.next};
      blocks.next = link->next->previous = link;
      return link + 1;
    }
  }
  fail_to_allocate(bytes);
}

extern "C" void release(void* block) {
  if (block == nullptr) return;
  const Lock lock;
  free_block(static_cast<Link*>(block) - 1);
}

}  // namespace tetrode::wasm
