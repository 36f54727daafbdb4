#include "kernels/binning.hpp"

#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN

void count_events(List<double> trains, In<double> starts, In<double> ends, double bin_size,
                  Out<double> centers, Out<int32_t> counts) {
  const Binning binning(Epochs(starts, ends), bin_size);
  const size_t width = trains.size();
  const std::span<int32_t> out = counts.allocate(binning.count(), width);
  const std::span<double> middles = centers.allocate(binning.count());

  // Every train visits one stretch of the output while that stretch is in cache.
  const size_t longest = std::clamp<size_t>((size_t{1} << 16) / (width + 1), 256, 8192);
  const auto tasks = binning.tasks(longest);
  parallel_blocks(tasks.size(), 8, [&](size_t begin, size_t end) {
    std::vector<size_t> cursors(width);
    std::vector<double> edges(std::min(longest, middles.size()) + 1);
    for (size_t task = begin; task < end; ++task) {
      for (const Binning::Run& run : tasks[task]) {
        binning.lay_out(run, edges.data(), &middles[run.first]);
        for (size_t train = 0; train < width; ++train) {
          const In<double> times = trains[train];
          int32_t* const column = &out[run.first * width + train];
          size_t i = first_at_or_after(times, cursors[train], edges[0]);
          for (; i < times.size() && times[i] < edges[run.count]; ++i) {
            ++column[binning.locate(times[i], edges.data(), run.count) * width];
          }
          cursors[train] = i;
        }
      }
    }
  });
}

TETRODE_TARGET_END
