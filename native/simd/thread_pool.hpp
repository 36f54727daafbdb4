#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "simd/parallel.hpp"

namespace tetrode {

/// The host's side of `checkpoint` and `report_progress`, for one call on one thread.
class Watcher {
 public:
  Watcher();
  virtual ~Watcher();
  Watcher(const Watcher&) = delete;
  Watcher& operator=(const Watcher&) = delete;

  /// Calls `notify` if it has not for a while.
  void poll();

  /// `share` is NaN if there is no news. It throws to abandon the call.
  virtual void notify(double share) = 0;

 private:
  Watcher* outer_;
  std::chrono::steady_clock::time_point due_;
};

/// Helpers for one calling thread. Each Node worker owns a pool, so no state is shared between them.
class ThreadPool {
 public:
  /// `threads` includes the caller. The others start at the first loop that can use them.
  explicit ThreadPool(size_t threads) : threads_(threads) {}
  ~ThreadPool();
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;

  /// Returns when every task has ended, and rethrows the first exception that one raised.
  void run(size_t count, Task task);

  /// While it lives, `parallel_for` on this thread uses the given pool, or none.
  class Scope {
   public:
    explicit Scope(ThreadPool* pool);
    ~Scope();
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

   private:
    ThreadPool* outer_;
  };

 private:
  void start_helpers(size_t wanted);
  void help();
  void take_tasks();
  void abandon();

  size_t threads_;
  std::vector<std::thread> helpers_;

  // Written under the mutex. The atomics are also read without it, while spinning.
  std::mutex mutex_;
  std::condition_variable work_posted_;
  std::condition_variable helpers_left_;
  std::atomic<uint64_t> generation_ = 0;
  std::atomic<size_t> busy_helpers_ = 0;
  bool open_ = false;
  bool stopping_ = false;
  Task task_{};
  size_t count_ = 0;
  std::exception_ptr error_;

  std::atomic<size_t> next_task_ = 0;
  std::atomic<bool> abandoned_ = false;
};

}  // namespace tetrode
