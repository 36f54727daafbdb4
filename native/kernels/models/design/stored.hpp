#pragma once

#include "kernels/models/design/design.hpp"

TETRODE_TARGET_BEGIN

/// A matrix of any dtype, read in place. The scan notes which strips each tile occupies, and later passes
/// touch only those.
class StoredDesign final : public Design {
 public:
  StoredDesign(AnyArray x, size_t features, Arrays y, size_t neurons, Family family);

  double pass_cost() const override;
  void read_rows(std::span<const size_t> rows, double* out, size_t stride) const override;

 private:
  Matrix multiply_share(const Pass& pass, const Share& share) const override;
  void load_tile(Tile& tile, Matrix& scratch) const override;
  std::optional<Fault> scan_tile(size_t first_row, size_t rows, uint32_t& used, Matrix& scratch) override;

  AnyArray x_;
  size_t words_;                    // Of `occupied_`, per tile.
  std::vector<uint64_t> occupied_;  // A bit for each strip of each tile.
};

TETRODE_TARGET_END
