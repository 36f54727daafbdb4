// `run_tasks` over shared memory. The caller takes tasks too and never waits for a helper to start, so a loop
// ends whether or not any helper is there yet. ts/backend/wasm-helpers.ts starts them.
#include <cstdlib>
#include <cstring>
#include <new>

#include "heap.hpp"
#include "simd/parallel.hpp"
#include "thread.hpp"

extern "C" {
/// Starts a helper, which will call `settle(stack)`, `moveStack(stack)` and `help()`.
TETRODE_IMPORT("hire") void host_hire(void* stack);

// NOLINTNEXTLINE(bugprone-reserved-identifier): the linker provides it.
void __wasm_init_tls(void* block);
}

namespace tetrode::wasm {
namespace {

/// As for the caller, in wasm.cmake. A helper's thread-local variables lie just above its stack.
constexpr size_t stack_bytes = size_t{1} << 20;

/// Chosen: how far each helper may run ahead of the caller, which alone can copy pieces out.
constexpr size_t most_parcel_bytes = size_t{1} << 20;

/// V8 copies shared memory a byte at a time unless both ends lie alike within a word.
constexpr size_t word_bytes = 8;

/// The loop that is under way. `gate` counts the helpers in it, and has this bit while more may join.
constexpr uint32_t gate_open = uint32_t{1} << 31;
struct Loop {
  Task task;
  size_t count;
  std::atomic<size_t> next;
  std::atomic<uint32_t> number;
  std::atomic<uint32_t> gate;
} loop;

/// Why the call is abandoned. The thread that sets `claimed` writes the cause, and then sets `abandoned`.
struct Failure {
  std::atomic<bool> claimed;
  std::atomic<bool> abandoned;
  const char* message;
  double bytes;  // If there is no message, what could not be had.
} failure;

/// Whether a helper was stopped by a trap, which may have left the heap unsound.
std::atomic<bool> trapped;

/// A copy of a piece, in a stack that the caller empties.
struct Parcel {
  Parcel* next;
  Piece piece;
};
static_assert(sizeof(Parcel) % word_bytes == 0);
std::atomic<Parcel*> parcels;
std::atomic<size_t> parcel_bytes;

Bell loop_posted;
Bell news_for_caller;
Bell parcels_taken;

std::atomic<uint32_t> most_helpers;
uint32_t helpers = 0;
thread_local bool in_loop = false;

void abandon(const char* message, double bytes) {
  if (failure.claimed.exchange(true)) return;
  failure.message = message;
  failure.bytes = bytes;
  failure.abandoned = true;
  news_for_caller.ring();
  parcels_taken.ring();
}

bool join_loop() {
  uint32_t gate = loop.gate;
  while ((gate & gate_open) != 0 && (gate & ~gate_open) < most_helpers) {
    if (loop.gate.compare_exchange_weak(gate, gate + 1)) return in_loop = true;
  }
  return false;
}

void leave_loop() {
  in_loop = false;
  if (--loop.gate == 0) news_for_caller.ring();
}

/// A helper leaves its loop, and JavaScript then starts it afresh. The caller reports the cause.
[[noreturn]] void stop(const char* message, double bytes) {
  if (!is_caller) {
    abandon(message, bytes);
    leave_loop();
  }
  if (message != nullptr) host_fail(message);
  host_out_of_memory(bytes);
}

void copy_out(const Piece& piece) { host_deliver(piece.slot, piece.first, piece.elements, piece.count); }

void deliver_parcels() {
  if (parcels == nullptr) return;
  Parcel* parcel = parcels.exchange(nullptr);
  see_growth();
  while (parcel != nullptr) {
    Parcel* const next = parcel->next;
    copy_out(parcel->piece);
    parcel_bytes -= parcel->piece.count * parcel->piece.element_bytes;
    release(parcel);
    parcels_taken.ring();
    parcel = next;
  }
}

void take_tasks() {
  for (size_t index = loop.next++; index < loop.count; index = loop.next++) {
    see_growth();
    loop.task.run(loop.task.context, index);
    checkpoint();
  }
}

}  // namespace

void stop_if_abandoned() {
  if (failure.abandoned) stop(failure.message, failure.bytes);
}

void deliver(const Piece& piece) {
  const size_t bytes = piece.count * piece.element_bytes;
  const size_t shift = piece.first * piece.element_bytes % word_bytes;
  if (is_caller && shift == 0) {
    copy_out(piece);
  } else {
    if (!is_caller) {
      parcels_taken.wait_until(
          [] { return failure.abandoned || parcel_bytes <= most_helpers * most_parcel_bytes; });
      stop_if_abandoned();
    }
    auto* const block = static_cast<char*>(take(sizeof(Parcel) + shift + bytes));
    auto* const parcel = new (block) Parcel{parcels, piece};
    parcel->piece.elements = std::memcpy(block + sizeof(Parcel) + shift, piece.elements, bytes);
    parcel_bytes += bytes;
    while (!parcels.compare_exchange_weak(parcel->next, parcel)) {
    }
    news_for_caller.ring();
  }
  checkpoint();
}

extern "C" {

/// It has no frame of its own, so it may move the stack.
TETRODE_EXPORT("moveStack") void move_stack(void* top) {
  asm volatile(".globaltype __stack_pointer, i32\nlocal.get %0\nglobal.set __stack_pointer" : : "r"(top));
}

/// Gives this thread its thread-local variables, before it does anything else. The caller passes null.
TETRODE_EXPORT("settle") void settle(void* block) {
  __wasm_init_tls(block != nullptr ? block : std::malloc(__builtin_wasm_tls_size()));
}

/// Makes this thread the caller, and gives the top of its stack.
TETRODE_EXPORT("lead") void* lead(bool can_sleep) {
  is_caller = true;
  may_sleep = can_sleep;
  return __builtin_frame_address(0);
}

TETRODE_EXPORT("limitHelpers") void limit_helpers(uint32_t most) { most_helpers = most; }

/// Starts helpers until there are `wanted`, or the heap has no room for a stack.
TETRODE_EXPORT("hire") void hire(uint32_t wanted) {
  for (; helpers < wanted; ++helpers) {
    void* const block = take_for_good(stack_bytes + __builtin_wasm_tls_size());
    if (block == nullptr) return;
    host_hire(static_cast<char*>(block) + stack_bytes);
  }
}

/// A helper's life. It ends only in an exception, after which JavaScript calls it again.
[[noreturn]] TETRODE_EXPORT("help") void help() {
  if (in_loop) {
    trapped = true;
    abandon("a thread of it trapped", 0);
    leave_loop();
  }
  for (uint32_t seen = 0;;) {
    loop_posted.wait_until([&] { return loop.number != seen; });
    seen = loop.number;
    if (!join_loop()) continue;
    take_tasks();
    leave_loop();
  }
}

/// After an exception has unwound the caller: waits for the helpers to stop, and frees all that the call
/// took. The caller's stack must not have moved yet, as they may still read it. It gives false if the heap
/// cannot be trusted.
TETRODE_EXPORT("recover") bool recover() {
  abandon("the call was abandoned", 0);
  loop.gate &= ~gate_open;
  news_for_caller.wait_until([] { return loop.gate == 0; });
  in_loop = false;
  parcels = nullptr;
  parcel_bytes = 0;
  failure.abandoned = false;
  failure.claimed = false;
  return !trapped && release_all();
}
}

}  // namespace tetrode::wasm

namespace tetrode {

void fail(const char* message) { wasm::stop(message, 0); }

void fail_to_allocate(double bytes) { wasm::stop(nullptr, bytes); }

void checkpoint() {
  wasm::stop_if_abandoned();
  if (wasm::is_caller) wasm::deliver_parcels();
}

void report_progress(double share) {
  if (wasm::is_caller) host_progress(share);
}

void run_tasks(size_t count, Task task) {
  using namespace wasm;
  if (count < 2 || in_loop || most_helpers == 0) {
    for (size_t index = 0; index < count; ++index) {
      if (index > 0) checkpoint();
      task.run(task.context, index);
    }
    return;
  }
  const uint32_t wanted = std::min<size_t>(most_helpers, count - 1);
  hire(wanted);
  loop.task = task;
  loop.count = count;
  loop.next = 0;
  loop.gate = gate_open;
  ++loop.number;
  loop_posted.ring(wanted);

  in_loop = true;
  take_tasks();
  loop.gate &= ~gate_open;  // A helper that wakes only now must not join, and is not waited for.
  news_for_caller.wait_until([] {
    const bool all_left = loop.gate == 0;
    checkpoint();
    return all_left;
  });
  in_loop = false;
  see_growth();
}

}  // namespace tetrode
