#include "kernels/kernel.hpp"

namespace tetrode {
namespace {

template <class T>
void widen(const void* data, size_t first, size_t count, double* out, size_t stride) {
  const T* in = static_cast<const T*>(data) + first;
  if (stride == 1) {
    std::copy_n(in, count, out);
  } else {
    for (size_t i = 0; i < count; ++i) out[i] = in[i * stride];
  }
}

}  // namespace

void AnyArray::read(size_t first, size_t count, double* out, size_t stride) const {
  static constexpr decltype(&widen<double>) by_dtype[] = {widen<int8_t>,   widen<uint8_t>, widen<int16_t>,
                                                          widen<uint16_t>, widen<int32_t>, widen<uint32_t>,
                                                          widen<float>,    widen<double>};
  by_dtype[static_cast<size_t>(dtype)](data, first, count, out, stride);
}

}  // namespace tetrode
