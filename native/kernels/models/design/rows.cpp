// A design's rows, for JavaScript.
#include <numeric>

#include "kernels/models/design/implicit.hpp"
#include "kernels/table.hpp"

TETRODE_TARGET_BEGIN

void design_values(Arrays x, size_t features, Out<double> values) {
  require(x.size() > 1, "the design is not implicit");
  const ImplicitDesign design(x, features, {}, 0, least_squares);
  const Sink<double> sink = values.open(design.rows(), features);
  parallel_blocks(design.rows(), Patch::most_rows, [&](size_t begin, size_t end) {
    std::vector<size_t> rows(end - begin);
    std::iota(rows.begin(), rows.end(), begin);
    sink.write(begin * features, rows.size() * features,
               [&](double* out) { design.read_rows(rows, out, features); });
  });
}

void complete_rows(Arrays x, size_t features, Out<int32_t> fault, Out<uint8_t> complete) {
  const auto design = Design::make(x, features, {}, 0, least_squares);
  if (reported(design->fault(), fault)) return;
  const std::span<uint8_t> out = complete.allocate(design->rows());
  for (size_t row = 0; row < out.size(); ++row) out[row] = design->uses(row);
}

TETRODE_TARGET_END
