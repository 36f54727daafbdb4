#include "kernels/table.hpp"

#include "binding/call.hpp"
#include "simd/dispatch.hpp"

// Outside TETRODE_TARGET_BEGIN: this runs before anyone has asked what the CPU can do.
tetrode::Target tetrode::TETRODE_TARGET::target() {
  static constexpr Thunk thunks[] = {
#define TETRODE_KERNEL(name, ...) thunk<name>,
#include "kernels/table.inc"
#undef TETRODE_KERNEL
  };
  return {TETRODE_TARGET_NAME, thunks};
}
