// Splits lines into cells, and reads the plain numbers among them. Each line is read on its own, so threads
// need not know where quotes began. What a cell or a line means beyond that is for ts/io/csv/ to say.
#include "kernels/table.hpp"
#include "kernels/text/census.hpp"
#include "kernels/text/decimal.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// What the payload of a quiet NaN has room for, beside 32 bits of position.
constexpr ptrdiff_t longest_cell = (1 << 19) - 1;

/// Stores a NaN that says where a cell lies.
TETRODE_INLINE void point_to_cell(double* value, ptrdiff_t begin, ptrdiff_t length) {
  const uint64_t bits =
      uint64_t{0x7ff8} << 48 | static_cast<uint64_t>(length) << 32 | static_cast<uint64_t>(begin);
  std::memcpy(value, &bits, sizeof bits);
}

/// The first byte that is `a`, `b` or a line feed.
TETRODE_INLINE_NATIVELY const uint8_t* find_in_line(const uint8_t* at, uint8_t a, uint8_t b) {
  while (*at != a && *at != b && *at != '\n') {
    if constexpr (TETRODE_COMPACT) {
      ++at;
    } else {
      // A borrow spoils only the bytes after one that matches.
      const auto matches = [word = load_word(at)](uint8_t byte) {
        const uint64_t unlike = word ^ in_each_byte(byte);
        return (unlike - in_each_byte(1)) & ~unlike & in_each_byte(0x80);
      };
      const uint64_t found = matches(a) | matches(b) | matches('\n');
      if (found != 0) return at + __builtin_ctzll(found) / 8;
      at += 8;
    }
  }
  return at;
}

/// The first byte that is not `a`, `b` or a carriage return.
TETRODE_INLINE_NATIVELY const uint8_t* skip_blanks(const uint8_t* at, uint8_t a, uint8_t b) {
  while (*at <= ' ' && (*at == a || *at == b || *at == '\r')) ++at;
  return at;
}

struct LineReader {
  const uint8_t* text;
  In<int32_t> slots;
  size_t numbers;
  size_t kept;
  uint8_t delimiter;
  uint8_t mark;
  const DecimalReader* decimals;

  /// Fills `row` from the line at `at`, and returns its width as `read_cells` does. `at` stays within the
  /// line.
  TETRODE_INLINE int32_t read(const uint8_t*& at, double* row) const {
    const bool spaced = delimiter == ' ';
    const uint8_t other_delimiter = spaced ? '\t' : delimiter;
    const uint8_t padding = spaced ? '\r' : ' ';
    size_t column = 0;
    bool has_text = false;
    for (;; ++at) {
      if (spaced) {
        at = skip_blanks(at, ' ', '\t');
        if (*at == '\n') break;
      }
      const bool extra = column >= slots.size();
      const size_t slot = extra ? kept : static_cast<size_t>(slots[column]);
      ++column;
      const bool quoted = *at == '"';
      if (quoted) ++at;
      const uint8_t* const begin = at;

      at = skip_blanks(at, padding, padding);
      const bool decided =
          slot < numbers && decimals->read(at, quoted || mark != delimiter ? mark : 0, row[slot]);
      if constexpr (!TETRODE_COMPACT) {
        if (decided && !quoted && *at == delimiter) continue;
      }
      const uint8_t* const understood = skip_blanks(at, padding, padding);
      at = quoted ? find_in_line(understood, '"', '"') : find_in_line(understood, delimiter, other_delimiter);
      if (extra && at != understood) return 0;
      if (slot < kept && !(decided && at == understood)) {
        if (at - begin > longest_cell) return 0;
        point_to_cell(row + slot, begin - text, at - begin);
        has_text = true;
      }

      if (quoted) {
        // A doubled quote stands for one, so a cell that has any is not a stretch of the text.
        while (slot >= kept && !extra && at[0] == '"' && at[1] == '"') at = find_in_line(at + 2, '"', '"');
        if (*at == '\n') return 0;
        at = skip_blanks(at + 1, '\r', '\r');
        if (*at != delimiter && *at != other_delimiter && *at != '\n') return 0;
      }
      if (*at == '\n') break;
    }
    for (size_t absent = column; absent < slots.size(); ++absent) {
      if (static_cast<size_t>(slots[absent]) < kept) point_to_cell(row + slots[absent], 0, 0);
    }
    const auto width = static_cast<int32_t>(column);
    return has_text || column < slots.size() ? -width : width;
  }
};

/// Mostly blank lines under a wide header would make the values far larger than the text.
constexpr size_t most_cells_per_byte = 2;

}  // namespace

void read_cells(In<uint8_t> text, size_t delimiter, size_t mark, In<int32_t> slots, size_t numbers,
                size_t kept, Out<double> values, Out<int32_t> ends, Out<int32_t> widths) {
  require(numbers <= kept && kept > 0 && (delimiter | mark) <= UINT8_MAX && delimiter != '\n' && mark != '\n',
          "the cells cannot be read so");
  const Buffer<Census> before = take_census(text);
  const size_t blocks = before.size() - 1;
  const size_t lines = before[blocks].lines;
  if (lines / most_cells_per_byte > text.size() / kept) return;

  const Sink<double> rows = values.open(lines, kept);
  int32_t* const line_ends = ends.allocate(lines).data();
  int32_t* const line_widths = widths.allocate(lines).data();
  const DecimalReader decimals;
  // A block takes the lines that end in it.
  parallel_for(blocks, [&](size_t block) {
    const size_t first = before[block].lines;
    const size_t last = before[block + 1].lines;
    rows.write(first * kept, (last - first) * kept, [&](double* row) {
      const LineReader reader{
          text.data(), slots, numbers, kept, static_cast<uint8_t>(delimiter), static_cast<uint8_t>(mark),
          &decimals};
      const uint8_t* at = text.data() + block * text_block;
      while (at > text.data() && at[-1] != '\n') --at;
      for (size_t line = first; line < last; ++line, row += kept) {
        line_widths[line] = reader.read(at, row);
        at = find_in_line(at, '\n', '\n') + 1;
        line_ends[line] = static_cast<int32_t>(at - text.data());
      }
    });
  });
}

TETRODE_TARGET_END
