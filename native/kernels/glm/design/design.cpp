#include "kernels/glm/design/design.hpp"

#include "kernels/glm/design/implicit.hpp"
#include "kernels/glm/design/stored.hpp"

TETRODE_TARGET_BEGIN
namespace {

// Chosen, not tuned: enough blocks for a large server's threads, each long enough to repay its own gradient.
constexpr size_t most_blocks = 64;
constexpr size_t least_block_tiles = 32;

}  // namespace

std::unique_ptr<const Design> Design::make(Arrays x, size_t features, Arrays y, size_t neurons,
                                           Family family) {
  require(!x.empty(), "there is no design");
  std::unique_ptr<Design> design;
  if (x.size() == 1) {
    design = std::make_unique<StoredDesign>(x[0], features, y, neurons, family);
  } else {
    design = std::make_unique<ImplicitDesign>(x, features, y, neurons, family);
  }
  design->scan();
  return design;
}

Design::Design(size_t rows, size_t features, Arrays y, size_t neurons, Family family)
    : rows_(rows),
      features_(features),
      observations_(y, rows, neurons),
      family_(family),
      used_(ceil_div(rows, tile_rows)),
      block_tiles_(std::max(least_block_tiles, ceil_div(used_.size(), most_blocks))) {
  require_indexable(rows);
}

void Design::scan() {
  std::vector<std::optional<Fault>> faults(blocks());
  parallel_for(blocks(), [&](size_t block) { faults[block] = scan_block(block); });
  for (const auto& fault : faults) {
    if (!fault_) fault_ = fault;
  }
  for (const uint16_t bits : used_) used_rows_ += static_cast<size_t>(__builtin_popcount(bits));
  if (!fault_ && neurons() > 0 && used_rows_ == 0) fault_ = Fault{Fault::no_rows};
}

std::optional<Fault> Design::scan_block(size_t block) {
  const size_t width = neurons();
  Matrix y_scratch(std::min(tile_rows, rows_), width);
  Matrix x_scratch;
  for (size_t first = first_row_of(block); first < first_row_of(block + 1); first += tile_rows) {
    const size_t rows = std::min(tile_rows, rows_ - first);
    uint32_t used = (1U << rows) - 1;
    const double* const y = observations_.view_rows(first, rows, y_scratch[0]);
    const bool supported = all_pass(y, rows * width, [&](Vec v) { return family_.supports(v); });
    for (size_t i = 0; !supported && i < rows * width; ++i) {
      if (std::isnan(y[i])) {
        used &= ~(1U << i / width);
      } else if (!any(family_.supports(splat(y[i])))) {
        return Fault{Fault::unsupported_response, first + i / width, i % width};
      }
    }
    if (auto fault = scan_tile(first, rows, used, x_scratch)) return fault;
    used_[first / tile_rows] = static_cast<uint16_t>(used);
  }
  return std::nullopt;
}

Matrix Design::multiply(const Pass& pass) const {
  const size_t neurons = pass.weights.neurons();
  const size_t width = neurons_per_task(neurons);
  const size_t groups = ceil_div(neurons, width);
  // Tasks that follow each other read the same rows, which are then in the shared cache.
  std::vector<Matrix> parts(blocks() * groups);
  parallel_for(parts.size(), [&](size_t task) {
    const size_t first = task % groups * width;
    const size_t count = std::min(width, neurons - first);
    const Observations::Reader observed(
        observations_, pass.observed.empty() ? pass.observed : pass.observed.subspan(first, count));
    Matrix part = multiply_share(pass, {task / groups, first, count, observed});
    if (pass.wants_gradient) parts[task] = std::move(part);
  });
  if (!pass.wants_gradient) return {};

  Matrix gradient(neurons, features_);
  parallel_for(neurons, [&](size_t n) {
    for (size_t task = n / width; task < parts.size(); task += groups)
      add_scaled(gradient[n], 1, parts[task][n % width], features_);
  });
  return gradient;
}

TETRODE_TARGET_END
