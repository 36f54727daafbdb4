// bench_native [NAME]
// Times the kernels without Node, at each SIMD level, as a share of what this machine can do.
#include <chrono>
#include <cstdio>
#include <exception>
#include <stdexcept>
#include <string_view>

#include "cases.hpp"
#include "invoke.hpp"
#include "limits.hpp"
#include "simd/thread_pool.hpp"

namespace tetrode::bench {
namespace {

/// The median of seven runs, after one to warm up.
double seconds(const std::function<void()>& work) {
  std::vector<double> times;
  work();
  for (int run = 0; run < 7; ++run) {
    const auto start = std::chrono::steady_clock::now();
    work();
    times.push_back(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  std::sort(times.begin(), times.end());
  return times[times.size() / 2];
}

Probes probes_for([[maybe_unused]] std::string_view level) {
#ifdef __x86_64__
  if (level == "avx512") return avx512::probes();
  if (level == "avx2") return avx2::probes();
#endif
  return baseline::probes();
}

/// What all threads together can do in a second.
Work measure_limits(const Probes& probes, size_t threads) {
  constexpr size_t block = size_t{1} << 18;
  const std::vector<double> values(128 * block, 1.0);
  const double reading = seconds([&] {
    parallel_for(values.size() / block, [&](size_t i) { probes.read(&values[i * block], block); });
  });
  constexpr size_t rounds = 1'000'000;
  const size_t tasks = 8 * threads;
  const double computing = seconds([&] { parallel_for(tasks, [&](size_t) { probes.compute(rounds); }); });
  const double clearing = seconds([&] {
    Outputs outputs;
    touch_pages(Out<double>(outputs, 0).allocate(values.size()));
  });
  const double bytes = 8 * static_cast<double>(values.size());
  return {bytes / reading, static_cast<double>(tasks) * probes.compute(rounds) / computing, bytes / clearing};
}

struct Timing {
  std::string kernel;
  const char* simd;
  double time;
  Work work;
};

void print(const std::vector<Timing>& timings, const Work& limit) {
  std::printf("%.1f GB/s read, %.1f GFLOP/s, %.1f GB/s of new pages\n\n", limit.bytes / 1e9,
              limit.flops / 1e9, limit.new_bytes / 1e9);
  std::printf("%-22s %-9s %9s %8s %11s %15s\n", "kernel", "simd", "ms", "memory", "arithmetic",
              "with new pages");
  for (const auto& [kernel, simd, time, work] : timings) {
    const double with_pages = (work.bytes - work.new_bytes) / limit.bytes + work.new_bytes / limit.new_bytes;
    std::printf("%-22s %-9s %9.1f %7.0f%% %10.0f%% %14.0f%%\n", kernel.c_str(), simd, 1e3 * time,
                100 * work.bytes / time / limit.bytes, 100 * work.flops / time / limit.flops,
                100 * with_pages / time);
  }
}

void run(std::string_view only) {
  const size_t threads = std::max(1U, std::thread::hardware_concurrency());
  ThreadPool pool(threads);
  const ThreadPool::Scope scope(&pool);
  const std::vector<Target> targets = supported_targets();
  std::vector<Timing> timings;
  Work limit{};
  for (const Case& item : cases()) {
    if (item.name.find(only) == std::string::npos) continue;
    // The best of several readings: one taken while the machine is busy would flatter every kernel.
    const Work now = measure_limits(probes_for(targets.back().name), threads);
    limit = {std::max(limit.bytes, now.bytes), std::max(limit.flops, now.flops),
             std::max(limit.new_bytes, now.new_bytes)};
    const Run call = item.prepare();
    for (const Target& target : targets) {
      Work work{};
      const double time = seconds([&] { work = call(target); });
      timings.push_back({item.name, target.name, time, work});
    }
  }
  if (timings.empty()) throw std::invalid_argument("No kernel's name contains that.");
  std::printf("Limits with %zu threads and %s: ", threads, targets.back().name);
  print(timings, limit);
}

}  // namespace
}  // namespace tetrode::bench

int main(int count, char** arguments) {
  try {
    tetrode::bench::run(count > 1 ? arguments[1] : "");
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
