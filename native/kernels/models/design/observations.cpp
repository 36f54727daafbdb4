#include "kernels/models/design/observations.hpp"

TETRODE_TARGET_BEGIN
namespace {

constexpr uint32_t not_read = UINT32_MAX;

template <class Body>
void for_each_in_rows(const SparseRows& matrix, size_t first, size_t count, const Body& body) {
  matrix.for_each(matrix.start_of(static_cast<int64_t>(first)),
                  matrix.start_of(static_cast<int64_t>(first + count)), body);
}

}  // namespace

Observations::Observations(Arrays y, size_t rows, size_t neurons) : neurons_(neurons) {
  if (neurons == 0) return;
  if (y.size() == 3) {
    sparse_.emplace(y[0], y[1], y[2], neurons);
    return;
  }
  require(y.size() == 1 && y[0].rows(neurons) == rows, "the design and the counts differ in length");
  dense_ = y[0];
}

const double* Observations::view_rows(size_t first, size_t count, double* scratch) const {
  if (!sparse_) return dense_.view(first * neurons_, count * neurons_, scratch);
  std::fill_n(scratch, count * neurons_, 0.0);
  for_each_in_rows(*sparse_, first, count, [&](const SparseRows::Entry& entry) {
    scratch[(static_cast<size_t>(entry.row) - first) * neurons_ + entry.column] = entry.value;
  });
  return scratch;
}

Observations::Reader::Reader(const Observations& observations, std::span<const size_t> neurons)
    : from_(observations), neurons_(neurons), positions_(from_.sparse_ ? from_.neurons_ : 0, not_read) {
  for (size_t i = 0; from_.sparse_ && i < neurons.size(); ++i)
    positions_[neurons[i]] = static_cast<uint32_t>(i);
}

void Observations::Reader::read(size_t first, size_t count, double* out, size_t stride) const {
  if (!from_.sparse_) {
    for (size_t i = 0; i < neurons_.size(); ++i)
      from_.dense_.read(first * from_.neurons_ + neurons_[i], count, out + i * stride, from_.neurons_);
    return;
  }
  for (size_t i = 0; i < neurons_.size(); ++i) std::fill_n(out + i * stride, count, 0.0);
  for_each_in_rows(*from_.sparse_, first, count, [&](const SparseRows::Entry& entry) {
    const uint32_t position = positions_[entry.column];
    if (position != not_read) out[position * stride + static_cast<size_t>(entry.row) - first] = entry.value;
  });
}

TETRODE_TARGET_END
