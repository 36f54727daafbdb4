#include "kernels/series/binning.hpp"

#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Every train visits one stretch of the output while that stretch is in cache.
size_t bins_in_cache(size_t width) { return std::clamp<size_t>((size_t{1} << 16) / (width + 1), 256, 8192); }

/// Adds each train's events in a run's bins to [bin, train]. The cursors move past them.
void count_run(List<double> trains, Binning::Edges edges, std::span<size_t> cursors, int32_t* out) {
  const size_t width = trains.size();
  for (size_t train = 0; train < width; ++train) {
    const size_t next = std::min(train + 1, width - 1);
    for (ptrdiff_t line = 0; line < 8; ++line) prefetch(trains[next].data() + cursors[next], 64 * line);
    int32_t* const column = out + train;
    cursors[train] = edges.locate(trains[train], cursors[train], [=](size_t bin) { ++column[bin * width]; });
  }
}

}  // namespace

void count_events(List<double> trains, In<double> starts, In<double> ends, double bin_size, double rounding,
                  Out<double> centers, Out<int32_t> counts) {
  const Binning binning(Epochs(starts, ends), bin_size, rounding);
  const size_t width = trains.size();
  const Sink<int32_t> sink = counts.open(binning.count(), width);
  const Sink<double> middles = centers.open(binning.count());

  const auto tasks = binning.tasks(bins_in_cache(width));
  parallel_blocks(tasks.size(), tasks.size() / 16 + 8, [&](size_t begin, size_t end) {
    std::vector<size_t> cursors(width);
    for (size_t task = begin; task < end; ++task) {
      binning.write_centers(tasks[task], middles);
      const size_t cells = Binning::bins_of(tasks[task]) * width;
      sink.write(tasks[task].front().first * width, cells, [&](int32_t* out) {
        // Scattered counts would each wait for memory. This brings the stretch in at full speed.
        std::fill_n(out, cells, 0);
        for (const Binning::Run& run : tasks[task]) {
          count_run(trains, {binning, run, true}, cursors, out);
          out += run.count * width;
        }
      });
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
  const Sink<double> middles = centers.open(binning.count());

  constexpr size_t longest = 1024;
  const size_t chunk = 2048 / width + 1;
  const auto tasks = binning.tasks(longest);
  parallel_for(tasks.size(), [&](size_t task) {
    binning.write_centers(tasks[task], middles);
    std::vector<double> scratch(chunk * width);
    size_t row = 0;
    for (const Binning::Run& run : tasks[task]) {
      const Binning::Edges edges(binning, run, closed);
      row = first_at_or_after(times, row, edges.edge(0));
      for (size_t bin = 0; bin < run.count; ++bin) {
        double* const sums = &out[(run.first + bin) * width];
        const size_t end = first_at_or_after(times, row, edges.edge(bin + 1));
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
