#include "kernels/glm/gradient.hpp"

#include "kernels/glm/predictor.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// A row is drawn with probability leverage * (per_curvature * curvature + floor), at most 1. The
/// floor keeps rows whose rate has gone to zero, which may be all that a rare feature has.
struct Odds {
  double per_curvature = 0;
  double floor = 0;

  Odds(const Problem& problem, const Query& query) {
    const auto size = static_cast<double>(query.sample_size);
    if (query.sample_size >= problem.rows) {
      floor = std::numeric_limits<double>::max();
    } else if (query.sample_size > 0) {
      per_curvature = 0.9 * size / query.expected_mass;
      floor = 0.1 * size / problem.total_leverage;
    }
  }
};

/// What the neurons share about a tile's rows.
struct RowTerms {
  double leverage[tile_rows];
  /// Multiples of the golden ratio modulo 1, in place of random numbers: they are repeatable, and
  /// spread a sample more evenly through time.
  double draw[tile_rows];

  RowTerms(const Rows& rows, const Tile& tile) {
    for (size_t r = 0; r < tile_rows; ++r) {
      const auto row = static_cast<uint32_t>(rows.first + tile.first_row + r);
      leverage[r] = rows.leverage[tile.first_row + r];
      draw[r] = static_cast<int32_t>((row + 1) * 0x9e3779b9U >> 1) * 0x1p-31;
    }
  }
};

/// One neuron's sums over one block, lane by lane.
struct Sums {
  double loss[lanes]{};
  double residual[lanes]{};
  double mass[lanes]{};
  std::vector<SampledRow> sample;
};

struct BlockResult {
  std::vector<double> gradient;  // [strip, query, column in the strip]
  std::vector<Sums> sums;
};

/// Turns a tile's linear predictors into the slopes of their losses, and adds to the neuron's sums.
template <bool LogPoisson>
void add_terms(const Family& any_family, double* values, const double* counts, const Tile& tile,
               const RowTerms& rows, const Odds& odds, Curvature kind, Sums& sums) {
  // The commonest family is known to the compiler, and takes no branches.
  const Family family = LogPoisson ? Family{Distribution::poisson, Link::exp} : any_family;
  Vec loss = load(sums.loss);
  Vec residual = load(sums.residual);
  Vec mass = load(sums.mass);
  double curvature[tile_rows];
  double probability[tile_rows];
  uint64_t drawn = 0;
  for (size_t r = 0; r < tile_rows; r += lanes) {
    const Vec eta = load(values + r);
    const Vec y = load(counts + r);
    const Vec leverage = load(rows.leverage + r);
    const Mask used = leverage > 0;
    const Mean mean = family.mean(eta);
    const Terms terms = family.terms(eta, mean, y);
    const Vec slope = used ? terms.slope : Vec{};
    loss += used ? terms.loss : Vec{};
    residual += slope;
    store(values + r, slope);

    // Far from the optimum, Newton's step overshoots up the exponential. The mean of the curvatures
    // here and at rate = y gives a step like log(y / rate) instead.
    Vec weight = LogPoisson && kind == Curvature::far ? (terms.curvature + y) * 0.5 : terms.curvature;
    if (!LogPoisson && kind == Curvature::observed) weight = family.observed_curvature(mean, terms);
    weight = used ? weight : Vec{};
    mass = mul_add(leverage, weight, mass);
    const Vec chance = leverage * (weight * odds.per_curvature + odds.floor);
    store(curvature + r, weight);
    store(probability + r, chance);
    drawn |= uint64_t{bitmask(chance > load(rows.draw + r))} << r;
  }
  store(sums.loss, loss);
  store(sums.residual, residual);
  store(sums.mass, mass);

  while (drawn != 0) {
    const size_t r = pop_lowest_bit(drawn);
    sums.sample.push_back({tile.first_row + r, curvature[r] / std::min(probability[r], 1.0)});
  }
}

/// gradient += residuals * tile
void add_gradient(const double* residuals, size_t neurons, const Tile& tile, double* gradient) {
  for_each_panel(neurons, [&]<size_t Rows>(std::type_identity<Panel<Rows>>, size_t first) {
    for (size_t s = 0; s < tile.strips.size(); ++s) {
      if (first == 0) tile.prefetch_following(s);
      double* const sums = gradient + (tile.strips[s] * neurons + first) * strip;
      Panel<Rows> panel;
      panel.read(sums, strip);
      panel.accumulate(residuals + first * tile_rows, tile_rows, 1, tile.strip_values(s), strip, tile_rows);
      panel.write(sums, strip);
    }
  });
}

/// Adds up one query's blocks, and moves to the solver's coordinates.
Evaluation combine(const Problem& problem, size_t index, const std::vector<BlockResult>& blocks) {
  const size_t features = problem.features;
  Evaluation result;
  result.gradient.resize(problem.parameters());
  double residual = 0;
  for (const BlockResult& block : blocks) {
    const Sums& sums = block.sums[index];
    result.loss += sum(load(sums.loss));
    result.mass += sum(load(sums.mass));
    residual += sum(load(sums.residual));
    result.sample.insert(result.sample.end(), sums.sample.begin(), sums.sample.end());
    for (size_t k = 0; k < features; ++k) {
      result.gradient[k] += block.gradient[(k / strip * block.sums.size() + index) * strip + k % strip];
    }
  }

  const auto rows = static_cast<double>(problem.rows);
  result.loss /= rows;
  result.gradient[features] = residual / rows;
  for (size_t k = 0; k < features; ++k) {
    const double centered = result.gradient[k] - problem.center[k] * residual;
    result.gradient[k] = centered / rows * problem.scale[k];
  }
  return result;
}

}  // namespace

std::vector<Evaluation> evaluate(const Rows& rows, const std::vector<const Query*>& queries) {
  const Problem& problem = rows.problem;
  const Design& design = rows.design;
  const size_t neurons = queries.size();
  Weights weights(design, neurons);
  std::vector<Odds> odds;
  for (size_t q = 0; q < neurons; ++q) {
    weights.intercept[q] = problem.to_weights(queries[q]->point.data(), &weights.coef[q], neurons);
    odds.emplace_back(problem, *queries[q]);
  }

  const auto terms_of = problem.family.is_log_poisson() ? add_terms<true> : add_terms<false>;
  std::vector<BlockResult> blocks(design.blocks());
  parallel_for(blocks.size(), [&](size_t block) {
    BlockResult result{std::vector<double>(weights.coef.size()), std::vector<Sums>(neurons)};
    Predictor predict(design, weights);
    std::vector<double> counts(neurons * tile_rows);
    design.for_each_tile(block, [&](const Tile& tile) {
      for (size_t q = 0; q < neurons; ++q) {
        design.read_counts(tile, queries[q]->neuron, &counts[q * tile_rows]);
      }
      const RowTerms shared(rows, tile);
      double* const values = predict(tile);
      for (size_t q = 0; q < neurons; ++q) {
        terms_of(problem.family, values + q * tile_rows, &counts[q * tile_rows], tile, shared, odds[q],
                 queries[q]->curvature, result.sums[q]);
      }
      add_gradient(values, neurons, tile, result.gradient.data());
    });
    blocks[block] = std::move(result);
  });

  std::vector<Evaluation> results(neurons);
  parallel_for(neurons, [&](size_t q) { results[q] = combine(problem, q, blocks); });
  return results;
}

TETRODE_TARGET_END
