#include "simd/thread_pool.hpp"

#include <chrono>
#include <system_error>
#include <utility>

namespace tetrode {
namespace {

thread_local ThreadPool* current_pool = nullptr;
thread_local Watcher* current_watcher = nullptr;

/// On a helper, whether the loop that it serves has failed elsewhere.
thread_local const std::atomic<bool>* loop_abandoned = nullptr;
struct Abandoned {};

constexpr std::chrono::milliseconds poll_interval(50);

/// A fit posts loops microseconds apart, and waking a sleeping thread takes longer than that.
template <class Condition>
void spin_briefly_until(const Condition& done) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::microseconds(100);
  while (!done() && std::chrono::steady_clock::now() < deadline) std::this_thread::yield();
}

}  // namespace

void run_tasks(size_t count, Task task) {
  if (current_pool != nullptr && count > 1) {
    current_pool->run(count, task);
  } else {
    for (size_t index = 0; index < count; ++index) {
      if (index > 0) checkpoint();
      task.run(task.context, index);
    }
  }
}

void checkpoint() {
  if (current_watcher != nullptr) current_watcher->poll();
  if (loop_abandoned != nullptr && *loop_abandoned) throw Abandoned{};
}

void report_progress(double share) {
  if (current_watcher != nullptr) current_watcher->notify(share);
}

Watcher::Watcher() : outer_(std::exchange(current_watcher, this)) {}
Watcher::~Watcher() { current_watcher = outer_; }

void Watcher::poll() {
  const auto now = std::chrono::steady_clock::now();
  if (now < due_) return;
  // The first poll only starts the clock, so that short calls never reach the host.
  if (std::exchange(due_, now + poll_interval).time_since_epoch().count() != 0) notify(not_a_number);
}

ThreadPool::Scope::Scope(ThreadPool* pool) : outer_(std::exchange(current_pool, pool)) {}
ThreadPool::Scope::~Scope() { current_pool = outer_; }

ThreadPool::~ThreadPool() {
  {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
  }
  work_posted_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

void ThreadPool::run(size_t count, Task task) {
  start_helpers(std::min(threads_, count) - 1);
  const Scope nested_loops_run_in_order(nullptr);

  std::unique_lock lock(mutex_);
  task_ = task;
  count_ = count;
  next_task_ = 0;
  abandoned_ = false;
  open_ = true;
  ++generation_;
  lock.unlock();
  work_posted_.notify_all();

  take_tasks();

  const auto idle = [&] { return busy_helpers_ == 0; };
  spin_briefly_until(idle);
  lock.lock();
  open_ = false;  // A helper that wakes only now must not join, and is not waited for.
  while (!helpers_left_.wait_for(lock, poll_interval, idle)) {
    lock.unlock();
    try {
      if (!abandoned_) checkpoint();
    } catch (...) {
      abandon();
    }
    lock.lock();
  }
  if (error_) std::rethrow_exception(std::exchange(error_, nullptr));
}

void ThreadPool::start_helpers(size_t wanted) {
  try {
    while (helpers_.size() < wanted) helpers_.emplace_back([this] { help(); });
  } catch (const std::system_error&) {
    threads_ = helpers_.size() + 1;  // The system allows no more; the results are the same.
  }
}

void ThreadPool::help() {
  loop_abandoned = &abandoned_;
  uint64_t seen = 0;
  const auto posted = [&] { return generation_ != seen; };
  for (;;) {
    spin_briefly_until(posted);
    std::unique_lock lock(mutex_);
    work_posted_.wait(lock, [&] { return stopping_ || posted(); });
    if (stopping_) return;
    seen = generation_;
    if (!open_) continue;
    ++busy_helpers_;
    lock.unlock();
    take_tasks();
    lock.lock();
    if (--busy_helpers_ == 0) helpers_left_.notify_one();
  }
}

void ThreadPool::take_tasks() {
  try {
    for (size_t index = next_task_++; index < count_; index = next_task_++) {
      task_.run(task_.context, index);
      checkpoint();
    }
  } catch (...) {
    abandon();
  }
}

// The error is kept before the others hear of it, so that it is the first and not their `Abandoned`.
void ThreadPool::abandon() {
  next_task_ = count_;
  const std::scoped_lock lock(mutex_);
  if (!error_) error_ = std::current_exception();
  abandoned_ = true;
}

}  // namespace tetrode
