#include "kernels/series/times.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN

void epoch_ranges(In<double> times, In<double> starts, In<double> ends, Out<int32_t> ranges) {
  require_indexable(times.size());
  const Epochs epochs(starts, ends);
  const std::span<int32_t> out = ranges.allocate(epochs.size(), 2);
  epochs.for_each_range(times, [&](size_t epoch, size_t begin, size_t end) {
    out[2 * epoch] = static_cast<int32_t>(begin);
    out[2 * epoch + 1] = static_cast<int32_t>(end);
  });
}

void restrict_trains(List<double> trains, In<double> starts, In<double> ends, Out<double> kept,
                     Out<int32_t> offsets) {
  const Epochs epochs(starts, ends);
  std::vector<std::vector<In<double>>> pieces(trains.size());
  std::vector<size_t> sizes(trains.size());
  parallel_for(trains.size(), [&](size_t train) {
    size_t size = 0;
    pieces[train].reserve(std::min(epochs.size(), trains[train].size()));
    epochs.for_each_range(trains[train], [&](size_t, size_t begin, size_t end) {
      if (end > begin) pieces[train].push_back(trains[train].subspan(begin, end - begin));
      size += end - begin;
    });
    sizes[train] = size;
  });

  const std::span<int32_t> first = lay_end_to_end(sizes, offsets);
  const Sink<double> sink = kept.open(first.back());
  parallel_for(trains.size(), [&](size_t train) {
    sink.write(static_cast<size_t>(first[train]), sizes[train], [&](double* next) {
      for (const In<double> piece : pieces[train]) next = std::copy(piece.begin(), piece.end(), next);
    });
  });
}

TETRODE_TARGET_END
