#pragma once

#include "simd/buffer.hpp"
#include "simd/vec.hpp"

TETRODE_TARGET_BEGIN

/// Text ends in this many spaces, so that a vector or a word can be loaded from any of its own bytes.
inline constexpr size_t text_padding = 64;

/// Chosen: a task takes tens of microseconds, and a few megabytes have enough tasks for many cores.
inline constexpr size_t text_block = size_t{1} << 16;

struct Census {
  /// The line feeds before a block.
  uint32_t lines;
  /// A bit for each kind of byte in `text_census`.
  uint32_t kinds;
};

/// What lies before each block of padded text, and lastly what all of it holds.
Buffer<Census> take_census(In<uint8_t> text);

TETRODE_TARGET_END
