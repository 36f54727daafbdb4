// Declares the kernels, for the instruction set being compiled.
#pragma once

#include "kernels/kernel.hpp"
#include "simd/target.hpp"

TETRODE_TARGET_BEGIN

#define TETRODE_KERNEL(name, ...) void name(__VA_ARGS__);
#include "kernels/table.inc"
#undef TETRODE_KERNEL

TETRODE_TARGET_END
