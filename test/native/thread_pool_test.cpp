// Works the thread pool hard, for ThreadSanitizer. Tasks write plain memory, so any missing ordering is a
// report.
#include "simd/thread_pool.hpp"

#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <stdexcept>

namespace tetrode {
namespace {

void expect(bool fact, const char* claim) {
  if (fact) return;
  std::fprintf(stderr, "It is not true that %s.\n", claim);
  std::abort();
}

template <class Work>
bool throws_ours(const Work& work) {
  try {
    work();
  } catch (const std::runtime_error&) {
    return true;
  }
  return false;
}

void runs_each_task_once() {
  std::vector<size_t> visits(64);
  std::vector<size_t> expected(64);
  for (size_t round = 0; round < 3000; ++round) {
    parallel_for(round % 65, [&](size_t i) { ++visits[i]; });
    for (size_t i = 0; i < round % 65; ++i) ++expected[i];
    // Long enough for the helpers to stop spinning and sleep.
    if (round % 100 == 0) std::this_thread::sleep_for(std::chrono::microseconds(300));
  }
  expect(visits == expected, "each task runs once");
}

void runs_nested_loops() {
  std::vector<size_t> cells(size_t{16} * 16);
  parallel_for(16, [&](size_t i) { parallel_for(16, [&](size_t j) { cells[16 * i + j] = 16 * i + j; }); });
  expect(std::accumulate(cells.begin(), cells.end(), size_t{0}) == 255 * 256 / 2,
         "nested loops are complete");
}

void passes_on_a_failure() {
  for (size_t round = 0; round < 300; ++round) {
    const auto task = [&](size_t i) {
      if (i % 7 == round % 7) throw std::runtime_error("task");
      checkpoint();
    };
    expect(throws_ours([&] { parallel_for(50, task); }), "a task's exception reaches the caller");
    runs_nested_loops();
  }
}

void stops_endless_tasks() {
  struct Impatient final : Watcher {
    void notify(double /*share*/) override { throw std::runtime_error("stop"); }
  };
  const Impatient watcher;
  const auto endless = [](size_t) {
    for (;; std::this_thread::yield()) checkpoint();
  };
  expect(throws_ours([&] { parallel_for(8, endless); }), "the watcher stops every thread");
}

void test_pool(size_t threads) {
  for (int life = 0; life < 50; ++life) {
    ThreadPool brief(threads);
    const ThreadPool::Scope scope(&brief);
    runs_nested_loops();
  }
  ThreadPool pool(threads);
  const ThreadPool::Scope scope(&pool);
  runs_each_task_once();
  passes_on_a_failure();
  stops_endless_tasks();
  runs_nested_loops();
}

}  // namespace
}  // namespace tetrode

// Each caller has a pool, as each of Node's workers does.
int main() {
  std::vector<std::thread> callers;
  for (const size_t threads : {2, 3, 5}) callers.emplace_back(tetrode::test_pool, threads);
  for (std::thread& caller : callers) caller.join();
  std::puts("The thread pool passed.");
}
