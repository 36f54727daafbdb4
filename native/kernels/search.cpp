#include "kernels/table.hpp"
#include "simd/vec.hpp"

TETRODE_TARGET_BEGIN

void find_non_finite(In<double> x, bool nan, bool infinite, Out<int32_t> position) {
  require_indexable(x.size());
  constexpr size_t chunk = 64;
  for (size_t begin = 0; begin < x.size(); begin += chunk) {
    const size_t end = std::min(begin + chunk, x.size());
    if (end - begin == chunk) {
      Mask finite = Vec{} == 0;
      for (size_t i = begin; i < end; i += lanes) finite &= abs(load(&x[i])) < infinity;
      if (!any(~finite)) continue;
    }
    for (size_t i = begin; i < end; ++i) {
      if ((nan && std::isnan(x[i])) || (infinite && std::isinf(x[i]))) {
        position.assign({static_cast<int32_t>(i)});
        return;
      }
    }
  }
}

TETRODE_TARGET_END
