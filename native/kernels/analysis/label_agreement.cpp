// How alike two labelings of the same rows are, whatever their classes are called: the adjusted Rand index
// (Hubert and Arabie 1985). It is 1 if they part the rows alike, and 0 on average if they are unrelated.
#include "kernels/table.hpp"

TETRODE_TARGET_BEGIN

void label_agreement(In<int32_t> codes, In<int32_t> sources, Out<double> agreement) {
  require(sources.size() <= codes.size(), "each row needs a code");
  require_indexable(codes.size());
  size_t classes = 0;
  for (const int32_t code : codes) {
    if (code >= 0) classes = std::max(classes, static_cast<size_t>(code) + 1);
  }

  // A list of the rows of each class spares a table of all pairs of classes.
  std::vector<int32_t> last(classes, -1);
  std::vector<int32_t> previous(sources.size());
  std::vector<double> own_sizes(classes);
  std::vector<double> other_sizes(classes);
  const auto other = [&](int32_t row) { return codes[sources[row]]; };
  // A row makes a pair with each row that its class had before it.
  double rows = 0;
  double pairs = 0;
  double own_pairs = 0;
  double other_pairs = 0;
  for (int32_t row = 0; row < static_cast<int32_t>(sources.size()); ++row) {
    require(static_cast<size_t>(sources[row]) < codes.size(), "a source is out of bounds");
    if (codes[row] < 0 || other(row) < 0) continue;
    previous[row] = last[codes[row]];
    last[codes[row]] = row;
    pairs += rows++;
    own_pairs += own_sizes[codes[row]]++;
    other_pairs += other_sizes[other(row)]++;
  }

  std::vector<double> shared_sizes(classes);
  double shared_pairs = 0;
  for (const int32_t start : last) {
    for (int32_t row = start; row >= 0; row = previous[row]) shared_pairs += shared_sizes[other(row)]++;
    for (int32_t row = start; row >= 0; row = previous[row]) shared_sizes[other(row)] = 0;
  }
  const double expected = own_pairs * (other_pairs / pairs);
  agreement.allocate(1)[0] = (shared_pairs - expected) / ((own_pairs + other_pairs) / 2 - expected);
}

TETRODE_TARGET_END
