// A thread of the threaded module: an instance of its own, over the one shared memory. The caller is the
// thread that JavaScript calls kernels on, and the only one that can reach its arrays. The others are its
// helpers.
#pragma once

#include <atomic>
#include <cstdint>

#include "../host.hpp"

namespace tetrode::wasm {

inline thread_local bool is_caller = false;

/// A page's main thread may not, and spins.
inline thread_local bool may_sleep = true;

/// Ends this thread's part in the call if another thread has failed.
void stop_if_abandoned();

/// Lets threads wait until a condition holds, which others make true before they ring.
class Bell {
 public:
  template <class Condition>
  void wait_until(const Condition& done) {
    for (uint32_t heard = rings_; !done(); heard = rings_) {
      for (size_t spin = 0; spin < spins && rings_ == heard; ++spin) {
      }
      if (!may_sleep || rings_ != heard) continue;
      ++sleepers_;
      __builtin_wasm_memory_atomic_wait32(address(), static_cast<int>(heard), forever);
      --sleepers_;
    }
  }

  void ring(uint32_t most_woken = UINT32_MAX) {
    ++rings_;
    if (sleepers_ > 0) __builtin_wasm_memory_atomic_notify(address(), most_woken);
  }

 private:
  /// About 0.1 ms. A fit posts loops microseconds apart, and waking a sleeping thread takes longer than that.
  static constexpr size_t spins = 100'000;
  static constexpr int64_t forever = -1;

  int* address() { return reinterpret_cast<int*>(&rings_); }

  std::atomic<uint32_t> rings_ = 0;
  std::atomic<uint32_t> sleepers_ = 0;
};

}  // namespace tetrode::wasm
