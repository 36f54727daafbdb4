// Which columns of a design are linearly independent.
#include "kernels/array/householder.hpp"
#include "kernels/glm/design.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// The triangular factor of every `step`-th used row, with a last column of ones.
Matrix reduce_rows(const Design& design, size_t step) {
  const size_t width = design.features() + 1;
  const size_t count = ceil_div(design.rows(), step);
  const size_t share = std::max(count / 4 + 1, 16 * width);
  std::vector<Triangle> parts(count / share + 1, Triangle(width));
  parallel_blocks(count, share, [&](size_t begin, size_t end) {
    Vector row(width, 1);
    for (size_t i = begin; i < end; ++i) {
      if (!design.uses(i * step)) continue;
      design.read_row(i * step, row.data());
      parts[begin / share].add_row(row.data());
    }
  });
  for (size_t i = 1; i < parts.size(); ++i) parts[0].add(parts[i]);
  return parts[0].finish();
}

/// Goes from the constant back to the first column. Returns whether all the wanted ones were kept.
bool keep_independent(const Matrix& factor, const uint8_t* wanted, bool constant, double tolerance,
                      uint8_t* kept) {
  const size_t width = factor.rows();
  std::vector<size_t> order;
  for (size_t k = width; k-- > 0;) {
    if (k + 1 == width ? constant : wanted[k] != 0) order.push_back(k);
  }
  Matrix columns(order.size(), width);
  for (size_t i = 0; i < order.size(); ++i) std::copy_n(factor[order[i]], width, columns[i]);

  size_t rank = 0;
  for (size_t i = 0; i < order.size(); ++i) {
    const bool independent =
        length_of(columns[i] + rank, width - rank) > tolerance * length_of(columns[i], width);
    if (order[i] + 1 < width) kept[order[i]] = independent;
    if (independent) clear_below(columns, i, rank++);
  }
  return rank == order.size();
}

}  // namespace

void independent_columns(AnyArray x, size_t features, AnyArray y, size_t neurons, In<uint8_t> sets,
                         bool constant, Out<int32_t> fault, Out<uint8_t> kept) {
  const Design design(x, features, y, neurons, {Distribution::gaussian, Link::identity});
  require(sets.size() % features == 0, "the sets do not match the design");
  if (reported(design.fault(), fault)) return;
  const std::span<uint8_t> out = kept.allocate(sets.size());
  const double tolerance = std::max(1e-11, 0x1p-52 * static_cast<double>(design.used_rows()));

  // Columns that are independent on some rows are so on all, and most designs show it on few.
  for (size_t step = std::max<size_t>(1, design.rows() / (16 * features + 256));; step = 1) {
    const Matrix factor = reduce_rows(design, step);
    bool all_kept = true;
    for (size_t first = 0; first < sets.size(); first += features) {
      all_kept &= keep_independent(factor, &sets[first], constant, step == 1 ? tolerance : 1e-6, &out[first]);
    }
    if (all_kept || step == 1) return;
  }
}

TETRODE_TARGET_END
