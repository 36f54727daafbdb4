// The block test: a score test whose null comes from flipping the signs of the score's parts (Hemerik, Goeman
// and Finos 2020), in blocks of time. docs/conclusions.md has the method.
//
// The loss is taken to be quadratic around the given weights, so that every fit is linear algebra. With H its
// Hessian plus a ridge, H_b block b's part of that, and t the minimum, write C = inverse(H), M_b = inverse(H
// - H_b), and e_b for block b's score at t. Then for a set S of the coefficients:
//
//   the score at the fit without S, less what the others can take up, is about  inverse(C_SS) t_S;
//   block b's part of it, at the fit without S or that block, is  inverse(M_b,SS) (M_b e_b - t)_S +
//   inverse(C_SS) t_S.
//
// So one factor for each block serves all the sets.
#include "kernels/array/cholesky.hpp"
#include "kernels/models/inference/information.hpp"
#include "kernels/models/inference/joint_moments.hpp"
#include "kernels/models/inference/sign_flips.hpp"
#include "kernels/table.hpp"

TETRODE_TARGET_BEGIN
namespace {

using Set = std::vector<size_t>;

// Chosen: threads take whole neurons of a narrow design. Of a wide one they take one neuron's blocks, so that
// only its Hessians are held.
constexpr size_t most_narrow_features = 64;
constexpr size_t narrow_neurons_at_once = 16;

/// Whether neurons may have their Hessians made together. That is tuned for vectors of two lanes, on
/// WASM.
constexpr bool joins_neurons = !TETRODE_COMPACT && lanes == 2;

// Chosen: the neurons in such a group, and the most numbers in their Hessians and residuals.
constexpr size_t fewest_joint_neurons = 3;
constexpr size_t most_joint_neurons = 12;
constexpr double most_joint_numbers = 0x1p25;

/// The first row of each block, and the end. The blocks have equal weight.
std::vector<size_t> block_borders(const Design& design, size_t blocks) {
  std::vector<size_t> borders{0};
  double weight = 0;
  for (size_t row = 0; row < design.rows(); ++row) {
    if (!design.uses(row)) continue;
    const double place =
        (weight + design.weight(row) / 2) / design.total_weight() * static_cast<double>(blocks);
    while (borders.size() < blocks && place >= static_cast<double>(borders.size())) borders.push_back(row);
    weight += design.weight(row);
  }
  borders.resize(blocks + 1, design.rows());
  return borders;
}

/// What is kept of one block. Sums are over its rows, and divided by the number of all the rows.
struct TimeBlock {
  Matrix hessian;
  Vector score;          // At first at the given weights, and then e_b.
  Vector with_constant;  // The Hessian's row for the intercept.
  Vector left_out;       // For each set's members, inverse(M_b,SS) (M_b e_b - t)_S.
};

using TimeBlocks = std::vector<TimeBlock>;

std::vector<SampledRow> curved_rows(const Residuals& residuals, size_t begin, size_t end) {
  std::vector<SampledRow> rows;
  for (size_t row = begin; row < end; ++row) {
    if (residuals.curvatures[row] > 0) rows.push_back({row, residuals.curvatures[row]});
  }
  return rows;
}

/// One neuron's blocks, with their Hessians, and their gradients in place of the scores.
TimeBlocks blocks_of(const Problem& problem, const Design& design, const Residuals& residuals,
                     const std::vector<size_t>& borders) {
  TimeBlocks blocks(borders.size() - 1);
  parallel_for(blocks.size(), [&](size_t b) {
    blocks[b].hessian = sampled_hessian(problem, design, curved_rows(residuals, borders[b], borders[b + 1]),
                                        residuals.slopes, &blocks[b].score);
  });
  return blocks;
}

/// The same for several neurons.
[[maybe_unused]] std::vector<TimeBlocks> joint_blocks_of(const Problem& problem, const Design& design,
                                                         std::span<const Residuals> neurons,
                                                         const std::vector<size_t>& borders) {
  std::vector<TimeBlocks> blocks(neurons.size(), TimeBlocks(borders.size() - 1));
  const Vector origin = origin_of_moments(problem);
  parallel_for(borders.size() - 1, [&](size_t b) {
    std::vector<size_t> rows;
    for (size_t row = borders[b]; row < borders[b + 1]; ++row) {
      if (design.uses(row)) rows.push_back(row);
    }
    std::vector<Moments> moments = joint_moments(problem, design, origin, rows, neurons);
    for (size_t n = 0; n < neurons.size(); ++n) {
      const std::vector<SampledRow> own = curved_rows(neurons[n], borders[b], borders[b + 1]);
      TimeBlock& block = blocks[n][b];
      // A neuron whose curvature underflows has fewer rows.
      block.hessian =
          own.size() == rows.size()
              ? hessian_from(std::move(moments[n]), problem, origin, own, neurons[n].slopes, &block.score)
              : sampled_hessian(problem, design, own, neurons[n].slopes, &block.score);
    }
  });
  return blocks;
}

/// Into how many groups the neurons go to have their Hessians made together, or 0 if that does not pay.
[[maybe_unused]] size_t joint_groups(const Design& design, size_t blocks, size_t neurons) {
  const auto size = static_cast<double>(design.features() + 1);
  const double numbers = static_cast<double>(blocks) * size * size + 2 * static_cast<double>(design.rows());
  const auto most = static_cast<size_t>(std::min<double>(most_joint_neurons, most_joint_numbers / numbers));
  const bool pays =
      design.features() > most_narrow_features && std::min(most, neurons) >= fewest_joint_neurons;
  return pays ? ceil_div(neurons, most) : 0;
}

/// One neuron's quadratic model.
class BlockModel {
 public:
  BlockModel(const Penalty& penalty, TimeBlocks blocks, const Vector& point, const std::vector<Set>& sets)
      : penalty_(penalty), blocks_(std::move(blocks)), minimum_(point) {
    const size_t size = point.size();
    for (TimeBlock& block : blocks_) {
      for (size_t k = 0; k < size; ++k) block.score[k] = penalty.free[k] ? -block.score[k] : 0;
      block.with_constant.assign(block.hessian[size - 1], block.hessian[size - 1] + size);
    }

    std::vector<Matrix> total(1, Matrix(size, size));
    Vector step(size);
    parallel_for(size, [&](size_t k) {
      step[k] = -penalty.ridge[k] * point[k];
      for (const TimeBlock& block : blocks_) {
        add_scaled(total[0][k], 1, block.hessian[k], size);
        step[k] += block.score[k];
      }
    });
    const Matrix hessian = penalty.hessian(std::move(total));
    valid_ = factor_.factor(hessian);
    if (!valid_) return;
    factor_.solve(step);
    add_scaled(minimum_, 1, step);
    parallel_for(blocks_.size(), [&](size_t b) { leave_out(blocks_[b], hessian, step, sets); });
  }

  /// Writes each BlockFigure, `stride` apart, unless there is no answer:
  ///
  ///   statistic      the score statistic of the mean loss;
  ///   degrees        how many directions the data give the set;
  ///   flips          the p-value of the sign flips;
  ///   persistence    the correlation of the set's own mean in a block with that in the next;
  ///   slow_share     the share of the blocks' squared scores that is due to those means;
  ///   between_share  the share of the variance of the set's estimated effect that lies between blocks.
  void test(const Set& set, In<int32_t> codes, double* figures, size_t stride) const {
    if (!valid_ || set.empty()) return;
    const size_t size = minimum_.size();
    Matrix rows(set.size(), size);  // Those of C for the set.
    Matrix covariance(set.size(), set.size());
    for (size_t i = 0; i < set.size(); ++i) {
      Vector axis(size);
      axis[set[i]] = 1;
      factor_.solve(axis);
      std::copy(axis.begin(), axis.end(), rows[i]);
      for (size_t j = 0; j < set.size(); ++j) covariance[i][j] = axis[set[j]];
    }
    Cholesky whitener;
    if (!whitener.factor(covariance)) return;
    const Vector pull = whitener.solved(subvector(minimum_, set));

    // The ridge has a share in both the score and the information, which are to be the data's alone.
    Vector without = minimum_;
    for (size_t i = 0; i < set.size(); ++i) add_scaled(without.data(), -pull[i], rows[i], size);
    const auto ridge_pull = [&](Vector weights) {
      for (size_t k = 0; k < size; ++k) weights[k] *= penalty_.ridge[k];
      return whitener.solved(rows.times(weights));
    };
    Vector score = ridge_pull(without);
    add_scaled(score, 1, pull);
    double degrees = 0;
    for (size_t i = 0; i < set.size(); ++i) degrees += 1 - ridge_pull({rows[i], rows[i] + size})[i];

    // Beside each block's score, the mean of the term's own part there, and the sum of the residuals.
    std::vector<Vector> parts;
    Matrix products(blocks_.size(), blocks_.size());
    Vector previous_mean(set.size());
    double level = 0;
    double level_with_previous = 0;
    double from_levels = 0;
    double from_all = 0;
    double between = 0;
    for (const TimeBlock& block : blocks_) {
      const size_t b = parts.size();
      add_scaled(parts.emplace_back(subvector(block.left_out, set)), 1, pull);
      const Vector whitened = covariance.times(parts[b]);
      for (size_t c = 0; c <= b; ++c) products[b][c] = products[c][b] = dot(whitened, parts[c]);
      from_all += products[b][b];

      Vector mean = rows.times(block.with_constant);
      const double residual = block.score.back() + dot(mean, pull);
      for (double& value : mean) value = value == 0 ? 0 : value / block.with_constant.back();
      const Vector dual = whitener.solved(mean);
      level += dot(dual, mean);
      level_with_previous += dot(dual, previous_mean);
      from_levels += dot(dual, mean) * residual * residual;
      between += block.with_constant.back() * dot(mean, score) * dot(mean, score);
      previous_mean = std::move(mean);
    }

    const double statistic = dot(score, covariance.times(score));
    const auto put = [&](BlockFigure figure, double value) {
      figures[static_cast<size_t>(figure) * stride] = value;
    };
    put(BlockFigure::statistic, statistic);
    put(BlockFigure::degrees, degrees);
    put(BlockFigure::flips, sign_flip_test(products, codes, statistic));
    put(BlockFigure::persistence, level_with_previous / level);
    put(BlockFigure::slow_share, from_levels / from_all);
    put(BlockFigure::between_share, between / statistic);
  }

 private:
  void leave_out(TimeBlock& block, const Matrix& hessian, const Vector& step,
                 const std::vector<Set>& sets) const {
    const size_t size = step.size();
    Matrix others = std::move(block.hessian);
    for (size_t k = 0; k < size; ++k) {
      if (penalty_.free[k]) block.score[k] -= dot(others[k], step.data(), size);
      for (size_t j = 0; j <= k; ++j)
        others[k][j] = hessian[k][j] - (penalty_.free[k] && penalty_.free[j] ? others[k][j] : 0);
    }
    block.left_out.assign(size, not_a_number);
    Cholesky factor;
    if (!factor.factor(others)) return;
    const Vector move = difference(factor.solved(block.score), minimum_);
    factor.write_inverse_root(others);
    for (const Set& set : sets) {
      Matrix covariance(set.size(), set.size());
      for (size_t i = 0; i < set.size(); ++i) {
        for (size_t j = 0; j <= i; ++j)
          covariance[i][j] = dot(others[set[i]] + set[i], others[set[j]] + set[i], size - set[i]);
      }
      if (!factor.factor(covariance)) continue;
      const Vector part = factor.solved(subvector(move, set));
      for (size_t i = 0; i < set.size(); ++i) block.left_out[set[i]] = part[i];
    }
  }

  const Penalty& penalty_;
  TimeBlocks blocks_;
  Vector minimum_;
  Cholesky factor_;
  bool valid_;
};

}  // namespace

void block_test(Arrays x, size_t features, Arrays y, In<double> row_offsets, In<double> row_weights,
                In<double> family, In<uint8_t> mask, In<double> ridge, In<double> coef, In<double> intercept,
                In<int32_t> sets, In<int32_t> codes, Out<int32_t> fault, Out<double> figures,
                Out<double> dispersions) {
  const size_t neurons = intercept.size();
  require_ranges(sets, features);
  require_start(coef, intercept, features, neurons);
  require(!codes.empty(), "there are no blocks");
  const std::vector<int32_t> no_groups(mask.size(), -1);
  const PenaltyTable table{mask, ridge, no_groups, {}};
  const std::vector<Subproblem> subproblems = table.subproblems(features, neurons);
  const auto design = Design::make(x, features, y, neurons, Family::from(family), {row_offsets, row_weights});
  if (reported(design->fault(), fault)) return;
  const Problem problem(Statistics(*design), design->family(), ridge, Coordinates::standard);
  if (reported(problem.fault, fault)) return;
  const std::vector<size_t> borders = block_borders(*design, codes.size());
  const size_t count = sets.size() / 2;
  const std::span<double> out = figures.allocate(static_cast<size_t>(BlockFigure::count), count, neurons);
  const std::span<double> scales = dispersions.allocate(neurons);
  std::fill(out.begin(), out.end(), not_a_number);

  const auto is_fitted = [&](size_t n) {
    return !problem.null_models[n].silent && !std::isnan(intercept[n]);
  };
  const auto test_neuron = [&](size_t n, const Residuals& residuals, TimeBlocks blocks) {
    const Penalty penalty(problem, table, subproblems[n], true);
    std::vector<Set> members(count);
    for (size_t i = 0; i < count; ++i) members[i] = free_members(sets, i, penalty.free);
    scales[n] = residuals.dispersion();
    const BlockModel model(penalty, std::move(blocks), problem.to_point(coef, intercept, mask, n), members);
    parallel_for(count,
                 [&](size_t i) { model.test(members[i], codes, &out[i * neurons + n], count * neurons); });
  };

  if constexpr (joins_neurons) {
    std::vector<size_t> fitted;
    for (size_t n = 0; n < neurons; ++n) {
      if (is_fitted(n)) fitted.push_back(n);
    }
    if (const size_t groups = joint_groups(*design, codes.size(), fitted.size()); groups > 0) {
      parallel_with_progress(groups, 1, [&](size_t group) {
        const size_t first = fitted.size() * group / groups;
        std::vector<Residuals> residuals;
        for (size_t i = first; i < fitted.size() * (group + 1) / groups; ++i)
          residuals.emplace_back(*design, coef, intercept, fitted[i]);
        std::vector<TimeBlocks> blocks = joint_blocks_of(problem, *design, residuals, borders);
        for (size_t i = 0; i < blocks.size(); ++i)
          test_neuron(fitted[first + i], residuals[i], std::move(blocks[i]));
      });
      return;
    }
  }
  const size_t at_once = features <= most_narrow_features ? narrow_neurons_at_once : 1;
  parallel_with_progress(neurons, at_once, [&](size_t n) {
    if (!is_fitted(n)) return;
    const Residuals residuals(*design, coef, intercept, n);
    test_neuron(n, residuals, blocks_of(problem, *design, residuals, borders));
  });
}

TETRODE_TARGET_END
