// CRC-32 with no special instruction. Its polynomial divides x^300 + x^155 + x^117 + x^89 + 1, and so the
// 64th power of that. A 64-bit word can therefore be moved onto the words 145, 183, 211 and 300 places later
// without changing the checksum, until only 300 are left for the table.
#include <array>

#include "kernels/table.hpp"
#include "simd/vec.hpp"

TETRODE_TARGET_BEGIN
namespace {

constexpr size_t crc_lags[] = {145, 183, 211, 300};
constexpr size_t crc_history = 300;
constexpr size_t crc_block = 2048;

constexpr auto crc_table = [] {
  std::array<uint32_t, 256> table{};
  for (uint32_t byte = 0; byte < 256; ++byte) {
    table[byte] = byte;
    for (int bit = 0; bit < 8; ++bit) table[byte] = table[byte] >> 1 ^ (table[byte] & 1) * 0xedb88320U;
  }
  return table;
}();

uint32_t crc_by_bytes(In<uint8_t> bytes, uint32_t state) {
  for (const uint8_t byte : bytes) state = crc_table[(state ^ byte) & 0xff] ^ state >> 8;
  return state;
}

TETRODE_INLINE Bits load_bits(const void* from) {
  Bits bits;
  std::memcpy(&bits, from, sizeof bits);
  return bits;
}

/// The state after `moved` words, a multiple of the lanes, and the `crc_history` that follow them.
uint32_t crc_by_words(const uint8_t* bytes, size_t moved, uint32_t state) {
  uint64_t window[crc_history + crc_block]{};
  uint64_t* const words = window + crc_history;
  // Only the first word draws on this place, so the state enters there.
  window[0] = state;
  for (size_t first = 0; first < moved; first += crc_block) {
    const size_t count = std::min(crc_block, moved - first);
    for (size_t i = 0; i < count; i += lanes) {
      prefetch(bytes + 8 * (first + i), 2048);
      Bits bits = load_bits(bytes + 8 * (first + i));
      TETRODE_UNROLL
      for (const size_t lag : crc_lags) bits ^= load_bits(words + i - lag);
      std::memcpy(words + i, &bits, sizeof bits);
    }
    std::memmove(window, window + count, 8 * crc_history);
  }
  std::memcpy(words, bytes + 8 * moved, 8 * crc_history);
  for (const size_t lag : crc_lags) {
    for (size_t i = 0; i < lag; ++i) words[i] ^= window[crc_history + i - lag];
  }
  return crc_by_bytes({reinterpret_cast<const uint8_t*>(words), 8 * crc_history}, 0);
}

}  // namespace

void crc32(In<uint8_t> bytes, double before, Out<double> crc) {
  require(before >= 0 && before <= UINT32_MAX, "a checksum has 32 bits");
  uint32_t state = ~static_cast<uint32_t>(before);
  if (bytes.size() / 8 > crc_history) {
    const size_t moved = (bytes.size() / 8 - crc_history) / lanes * lanes;
    state = crc_by_words(bytes.data(), moved, state);
    bytes = bytes.subspan(8 * (moved + crc_history));
  }
  crc.allocate(1)[0] = ~crc_by_bytes(bytes, state);
}

TETRODE_TARGET_END
