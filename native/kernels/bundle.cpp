#include "kernels/bundle.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen: the rows that one lane takes before the next, so that they are still in the first-level cache.
constexpr size_t rows_per_lane = 64;

template <class T>
void widen_strips(const T* from, size_t from_step, size_t rows, double* to, size_t to_step) {
  // Compilers convert short integers in one vector only by way of int32.
  using Wider = std::conditional_t<sizeof(T) < sizeof(int32_t), int32_t, T>;
  using Given __attribute__((vector_size(lanes * sizeof(T)))) = T;
  using Widened __attribute__((vector_size(lanes * sizeof(Wider)))) = Wider;
  for (size_t r = 0; r < rows; ++r) {
    TETRODE_UNROLL
    for (size_t lane = 0; lane < strip; lane += lanes) {
      Given given;
      std::memcpy(&given, from + r * from_step + lane, sizeof given);
      store(to + r * to_step + lane, __builtin_convertvector(__builtin_convertvector(given, Widened), Vec));
    }
  }
}

}  // namespace

void Bundle::read(AnyArray x, size_t row, size_t rows, double* samples, size_t step) const {
  const size_t stride = stride_;
  const auto read_strips = [&](const auto* elements) {
    widen_strips(elements + first_[0] + row * stride, stride, rows, samples, step);
  };
  if (is_strip() && x.dtype == Dtype::float64) return read_strips(static_cast<const double*>(x.data));
  if constexpr (!TETRODE_COMPACT) {
    if (is_strip()) return x.visit(read_strips);
  }
  for (size_t done = 0; done < rows; done += rows_per_lane) {
    const size_t count = std::min(rows_per_lane, rows - done);
    for (size_t lane = 0; lane < size_; ++lane) {
      const size_t first = first_[lane] + (row + done) * stride;
      double* const to = samples + done * step + lane;
      if constexpr (TETRODE_COMPACT) {
        double line[rows_per_lane];
        x.read(first, count, line, stride);
        for (size_t r = 0; r < count; ++r) to[r * step] = line[r];
      } else {
        x.visit([&](const auto* elements) {
          for (size_t r = 0; r < count; ++r) to[r * step] = elements[first + r * stride];
        });
      }
    }
  }
}

void Bundle::write(const double* samples, size_t row, size_t rows, double* out) const {
  const size_t stride = stride_;
  if (is_strip()) return widen_strips(samples, strip, rows, out + first_[0] + row * stride, stride);
  for (size_t lane = 0; lane < size_; ++lane) {
    double* const to = out + first_[lane] + row * stride;
    for (size_t r = 0; r < rows; ++r) to[r * stride] = samples[r * strip + lane];
  }
}

TETRODE_TARGET_END
