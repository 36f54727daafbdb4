// Matrices that are mostly zero, as a row, a column and a value for each entry.
#include <numeric>
#include <utility>

#include "kernels/series/binning.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen, not tuned: the bins, or the values of a dense matrix, that one task takes.
constexpr size_t bins_per_task = 8192;
constexpr size_t values_per_task = size_t{1} << 16;

template <class Value>
struct Cell {
  int32_t row;
  int32_t column;
  Value value;
};

template <class Value>
void write_cells(const std::vector<std::vector<Cell<Value>>>& parts, Out<int32_t> rows, Out<int32_t> columns,
                 Out<Value> values) {
  size_t total = 0;
  for (const auto& part : parts) total += part.size();
  require_indexable(total);
  int32_t* row = rows.allocate(total).data();
  int32_t* column = columns.allocate(total).data();
  Value* value = values.allocate(total).data();
  for (const auto& part : parts) {
    for (const Cell<Value>& cell : part) {
      *row++ = cell.row;
      *column++ = cell.column;
      *value++ = cell.value;
    }
  }
}

/// Appends the run's counts. They are found train by train, and a counting sort puts them in the order of
/// bins.
void count_run(List<double> trains, const Binning& binning, const Binning::Run& run,
               std::vector<Cell<int32_t>>& cells) {
  const Binning::Edges edges(binning, run, true);
  const double low = edges.edge(0);
  const double high = edges.edge(run.count);
  std::vector<Cell<int32_t>> by_train;
  std::vector<size_t> next(run.count + 1);
  for (size_t train = 0; train < trains.size(); ++train) {
    size_t last_bin = run.count;
    const In<double> times = trains[train];
    for (size_t i = first_at_or_after(times, 0, low); i < times.size() && times[i] < high; ++i) {
      const size_t bin = edges.locate(times[i]);
      if (std::exchange(last_bin, bin) != bin) {
        by_train.push_back({static_cast<int32_t>(run.first + bin), static_cast<int32_t>(train), 0});
        ++next[bin + 1];
      }
      ++by_train.back().value;
    }
  }
  next[0] = cells.size();
  std::partial_sum(next.begin(), next.end(), next.begin());
  cells.resize(next.back());
  for (const Cell<int32_t>& cell : by_train) cells[next[static_cast<size_t>(cell.row) - run.first]++] = cell;
}

}  // namespace

void count_sparse(List<double> trains, In<double> starts, In<double> ends, double bin_size, double rounding,
                  Out<double> centers, Out<int32_t> rows, Out<int32_t> columns, Out<int32_t> counts) {
  const Binning binning(Epochs(starts, ends), bin_size, rounding);
  const Sink<double> middles = centers.open(binning.count());
  require_indexable(middles.size());
  const auto tasks = binning.tasks(bins_per_task);
  std::vector<std::vector<Cell<int32_t>>> parts(tasks.size());
  parallel_for(tasks.size(), [&](size_t task) {
    binning.write_centers(tasks[task], middles);
    for (const Binning::Run& run : tasks[task]) count_run(trains, binning, run, parts[task]);
  });
  write_cells(parts, rows, columns, counts);
}

void nonzero_entries(AnyArray x, size_t width, Out<int32_t> rows, Out<int32_t> columns, Out<double> values) {
  const size_t length = x.rows(width);
  require_indexable(length);
  const size_t step = ceil_div(values_per_task, width);
  std::vector<std::vector<Cell<double>>> parts(ceil_div(length, step));
  parallel_blocks(length, step, [&](size_t begin, size_t end) {
    const size_t count = (end - begin) * width;
    std::vector<double> piece(round_up(count, lanes));
    x.read(begin * width, count, piece.data());
    for (size_t first = 0; first < count; first += lanes) {
      for (uint64_t found = bitmask(load(&piece[first]) != 0); found != 0;) {
        const size_t i = first + pop_lowest_bit(found);
        parts[begin / step].push_back(
            {static_cast<int32_t>(begin + i / width), static_cast<int32_t>(i % width), piece[i]});
      }
    }
  });
  write_cells(parts, rows, columns, values);
}

TETRODE_TARGET_END
