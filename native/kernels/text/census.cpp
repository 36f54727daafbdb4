// Counts the lines of text, and looks for bytes that need more than splitting at line feeds.
#include "kernels/text/census.hpp"

#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

using TextBytes = int8_t __attribute__((vector_size(sizeof(Vec))));
static_assert(sizeof(TextBytes) <= text_padding);

/// A lane counts its line feeds in a signed byte.
constexpr size_t census_stretch = 64 * sizeof(TextBytes);

constexpr uint32_t beyond_ascii = 1;
constexpr uint32_t irregular = 2;

TETRODE_INLINE TextBytes load_text(const uint8_t* from) {
  TextBytes bytes;
  std::memcpy(&bytes, from, sizeof bytes);
  return bytes;
}

TETRODE_INLINE bool any_sign(TextBytes bytes) { return any(reinterpret_cast<Bits>(bytes < 0) != 0); }

Census census_of(const uint8_t* at, const uint8_t* end) {
  uint32_t lines = 0;
  TextBytes all{};
  TextBytes faults{};
  while (at < end) {
    TextBytes feeds{};
    const uint8_t* const stop = at + std::min(census_stretch, static_cast<size_t>(end - at));
    for (; at < stop; at += sizeof(TextBytes)) {
      const TextBytes bytes = load_text(at);
      const TextBytes next = load_text(at + 1);
      feeds -= bytes == '\n';
      all |= bytes;
      faults |= (bytes == 0) | ((bytes == '\r') & (next != '\r') & (next != '\n'));
    }
    for (size_t lane = 0; lane < sizeof(TextBytes); ++lane) lines += static_cast<uint8_t>(feeds[lane]);
  }
  return {lines, (any_sign(all) ? beyond_ascii : 0) | (any_sign(faults) ? irregular : 0)};
}

}  // namespace

Buffer<Census> take_census(In<uint8_t> text) {
  require_indexable(text.size());
  require(text.size() >= text_padding &&
              std::all_of(text.end() - text_padding, text.end(), [](uint8_t byte) { return byte == ' '; }),
          "text is not padded");
  const size_t size = text.size() - text_padding;
  Buffer<Census> blocks(ceil_div(size, text_block) + 1);
  parallel_blocks(size, text_block, [&](size_t begin, size_t end) {
    blocks[begin / text_block + 1] = census_of(text.data() + begin, text.data() + end);
  });
  blocks[0] = {};
  for (size_t i = 1; i < blocks.size(); ++i) {
    blocks[i].lines += blocks[i - 1].lines;
    blocks[i].kinds |= blocks[i - 1].kinds;
  }
  return blocks;
}

void text_census(In<uint8_t> text, Out<int32_t> figures) {
  const Buffer<Census> blocks = take_census(text);
  const Census whole = blocks[blocks.size() - 1];
  const std::span<int32_t> out = figures.allocate(3);
  out[0] = static_cast<int32_t>(whole.lines);
  out[1] = (whole.kinds & beyond_ascii) != 0 ? 1 : 0;
  out[2] = (whole.kinds & irregular) != 0 ? 1 : 0;
}

TETRODE_TARGET_END
