#include "kernels/series/binning.hpp"

#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Every train visits one stretch of the output while that stretch is in cache.
size_t bins_in_cache(size_t width) { return std::clamp<size_t>((size_t{1} << 16) / (width + 1), 256, 8192); }

/// Counts each train's events in a run's bins, as [bin, train]. The cursors move past them.
void count_run(List<double> trains, const Binning& binning, const Binning::Run& run, const double* edges,
               std::span<size_t> cursors, int32_t* out) {
  const size_t width = trains.size();
  // Scattered counts would each wait for memory. This brings the stretch in at full speed.
  std::fill_n(out, run.count * width, 0);
  for (size_t train = 0; train < width; ++train) {
    const In<double> times = trains[train];
    const size_t next = std::min(train + 1, width - 1);
    for (ptrdiff_t line = 0; line < 8; ++line) prefetch(trains[next].data() + cursors[next], 64 * line);
    size_t begin = cursors[train];
    if (begin < times.size() && times[begin] < edges[0]) begin = first_at_or_after(times, begin, edges[0]);
    const bool any_inside = begin < times.size() && times[begin] < edges[run.count];
    cursors[train] = any_inside ? first_at_or_after(times, begin, edges[run.count]) : begin;
    binning.locate_all(times.subspan(begin, cursors[train] - begin), run, edges,
                       [&](size_t bin) { ++out[bin * width + train]; });
  }
}

}  // namespace

void count_events(List<double> trains, In<double> starts, In<double> ends, double bin_size, double rounding,
                  Out<double> centers, Out<int32_t> counts) {
  const Binning binning(Epochs(starts, ends), bin_size, rounding);
  const size_t width = trains.size();
  const Sink<int32_t> sink = counts.open(binning.count(), width);
  const std::span<double> middles = centers.allocate(binning.count());

  const size_t longest = bins_in_cache(width);
  const auto tasks = binning.tasks(longest);
  parallel_blocks(tasks.size(), tasks.size() / 16 + 8, [&](size_t begin, size_t end) {
    std::vector<size_t> cursors(width);
    std::vector<double> edges(std::min(longest, middles.size()) + 1);
    for (size_t task = begin; task < end; ++task) {
      for (const Binning::Run& run : tasks[task]) {
        binning.lay_out(run, true, edges.data(), &middles[run.first]);
        sink.write(run.first * width, run.count * width,
                   [&](int32_t* out) { count_run(trains, binning, run, edges.data(), cursors, out); });
      }
    }
  });
}

void count_between(List<double> trains, In<double> edges, double rounding, Out<int32_t> counts) {
  require(edges.size() >= 2, "there are no bins");
  const size_t bins = edges.size() - 1;
  const size_t width = trains.size();
  const std::span<int32_t> out = counts.allocate(bins, width);
  rounding += rounding_of(edges);
  const auto threshold = [&](size_t edge) {
    const size_t bin = std::max<size_t>(edge, 1) - 1;
    const double slack = std::min(rounding, most_rounding * (edges[bin + 1] - edges[bin]));
    return edge == bins ? std::nextafter(edges[edge] + slack, infinity) : edges[edge] - slack;
  };
  parallel_blocks(bins, bins_in_cache(width), [&](size_t begin, size_t end) {
    std::vector<double> limits(end - begin + 1);
    for (size_t i = 0; i < limits.size(); ++i) limits[i] = threshold(begin + i);
    for (size_t train = 0; train < width; ++train) {
      const In<double> times = trains[train];
      size_t after = 1;
      for (size_t i = first_at_or_after(times, 0, limits[0]); i < times.size() && times[i] < limits.back();
           ++i) {
        after = std::min(first_after(limits, after, times[i]), limits.size() - 1);
        ++out[(begin + after - 1) * width + train];
      }
    }
  });
}

void bin_average(In<double> times, AnyArray values, size_t width, In<double> starts, In<double> ends,
                 double bin_size, double rounding, bool closed, Out<double> centers, Out<double> means) {
  require(values.rows(width) == times.size(), "the times and values differ in length");
  const Binning binning(Epochs(starts, ends), bin_size, rounding);
  const std::span<double> out = means.allocate(binning.count(), width);
  const std::span<double> middles = centers.allocate(binning.count());

  constexpr size_t longest = 1024;
  const size_t chunk = 2048 / width + 1;
  const auto tasks = binning.tasks(longest);
  parallel_for(tasks.size(), [&](size_t task) {
    double edges[longest + 1];
    std::vector<double> scratch(chunk * width);
    size_t row = 0;
    for (const Binning::Run& run : tasks[task]) {
      binning.lay_out(run, closed, edges, &middles[run.first]);
      row = first_at_or_after(times, row, edges[0]);
      for (size_t bin = 0; bin < run.count; ++bin) {
        double* const sums = &out[(run.first + bin) * width];
        const size_t end = first_at_or_after(times, row, edges[bin + 1]);
        const auto count = static_cast<double>(end - row);
        while (row < end) {
          const size_t rows = std::min(chunk, end - row);
          const double* from = values.view(row * width, rows * width, scratch.data());
          for (size_t r = 0; r < rows; ++r, from += width) {
            for (size_t c = 0; c < width; ++c) sums[c] += from[c];
          }
          row += rows;
        }
        for (size_t c = 0; c < width; ++c) sums[c] /= count;  // An empty bin is 0 / 0.
      }
    }
  });
}

TETRODE_TARGET_END
