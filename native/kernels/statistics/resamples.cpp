// The samples of a permutation test or a bootstrap. Each follows from its number alone, so they can be made
// in batches and on any thread.
#include "kernels/table.hpp"
#include "simd/parallel.hpp"
#include "simd/target.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen: a task writes at least so many values.
constexpr size_t resample_task_size = 8192;

/// SplitMix64 (Steele, Lea and Flood 2014): the word at any position of a stream, without those before it.
uint64_t split_mix(uint64_t position) {
  uint64_t word = position * 0x9e3779b97f4a7c15U;
  word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9U;
  word = (word ^ word >> 27) * 0x94d049bb133111ebU;
  return word ^ word >> 31;
}

/// A whole number below `bound`, which is below 2^32. It is the word times that, over 2^64.
uint64_t draw_below(uint64_t position, uint64_t bound) {
  const uint64_t word = split_mix(position);
  return ((word >> 32) * bound + ((word & UINT32_MAX) * bound >> 32)) >> 32;
}

}  // namespace

void resamples(In<double> values, size_t scheme, size_t size, size_t first, size_t count, size_t arrangements,
               double seed, Out<double> a, Out<double> b) {
  const auto kind = static_cast<Resampling>(scheme);
  const size_t length = values.size();
  require_indexable(length);
  require(size > 0 && size <= length && seed >= 0 && seed <= 0x1p53 &&
              (kind != Resampling::swap || length == 2 * size) && (kind != Resampling::omit || size < length),
          "the resampling does not fit the values");
  const size_t rest = kind == Resampling::draw || kind == Resampling::omit ? 0 : length - size;
  double* const firsts = a.allocate(count, size).data();
  double* const seconds = b.allocate(count, rest).data();
  const uint64_t key = split_mix(static_cast<uint64_t>(seed));

  parallel_blocks(count, resample_task_size / length + 1, [&](size_t begin, size_t end) {
    for (size_t row = begin; row < end; ++row) {
      double* to[] = {firsts + row * size, seconds + row * rest};
      uint64_t rank = first + row;
      const uint64_t stream = key + rank * length;
      if (kind == Resampling::draw) {
        for (size_t i = 0; i < size; ++i) to[0][i] = values[draw_below(stream + i, length)];
      } else if (kind == Resampling::omit) {
        for (size_t i = 0; i < size; ++i) to[0][i] = values[i < rank ? i : i + 1];
      } else if (kind == Resampling::swap) {
        for (size_t i = 0; i < size; ++i, rank /= 2) {
          const size_t side = arrangements > 0 ? rank % 2 : draw_below(stream + i, 2);
          to[side][i] = values[i];
          to[1 - side][i] = values[size + i];
        }
      } else {
        // Of the ways to deal what is left, a share of `wanted` / `left` puts the next value first.
        uint64_t ways = arrangements;
        for (size_t i = 0, wanted = size; i < length; ++i) {
          const size_t left = length - i;
          bool taken = draw_below(stream + i, left) < wanted;
          if (arrangements > 0) {
            const uint64_t taking = ways * wanted / left;
            if (wanted > 0 && wanted < left) taken = rank < taking;
            rank -= taken ? 0 : taking;
            ways = taken ? taking : ways - taking;
          }
          to[taken ? 0 : 1][taken ? size - wanted : i + wanted - size] = values[i];
          wanted -= taken ? 1 : 0;
        }
      }
    }
  });
}

TETRODE_TARGET_END
