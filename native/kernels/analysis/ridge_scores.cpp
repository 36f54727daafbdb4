// Held-out scores of a ridge classifier, in each time bin and under many labelings of the same trials.
//
// The classifier regresses each class's indicator on the standardized units, and guesses the class whose fit
// is highest. Those fits are linear in the labels: a test trial's is a weighted sum over the training trials,
// and the weights do not depend on the labels. So a bin takes one factorization, and all labelings one
// product.
#include "kernels/array/cholesky.hpp"
#include "kernels/table.hpp"
#include "simd/parallel.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Fits that differ by less are a tie, which goes to the first class. The fits of a trial add up to 1.
constexpr double tied_fits = 1e-10;

/// What halves the work of a product: only its lower triangle is needed, or its left matrix is triangular.
enum class Half : uint8_t { none, lower_result, upper_left, lower_left };

/// a' * b
[[gnu::noinline]] Matrix cross_product(const Matrix& a, const Matrix& b, Half half = Half::none) {
  if (TETRODE_COMPACT) half = Half::none;
  Matrix product(a.columns(), b.columns());
  for (size_t column = 0; column < b.columns(); column += strip) {
    checkpoint();
    const auto multiply = [&]<size_t Rows>(std::type_identity<Panel<Rows>>, size_t row) {
      if (half == Half::lower_result && row + Rows <= column) return;
      const size_t first = half == Half::lower_left ? row : 0;
      const size_t end = half == Half::upper_left ? row + Rows : a.rows();
      Panel<Rows> panel{};
      panel.accumulate(a[first] + row, 1, a.stride(), b[first] + column, b.stride(), end - first);
      panel.write(product[row] + column, product.stride());
    };
    if (TETRODE_COMPACT) {
      for (size_t row = 0; row < a.columns(); ++row) multiply(std::type_identity<Panel<1>>{}, row);
    } else {
      for_each_panel(a.columns(), multiply);
    }
  }
  return product;
}

/// (a' * a + alpha * I)^-1 * b
Matrix solve_ridge(const Matrix& a, double alpha, const Matrix& b) {
  Matrix gram = cross_product(a, a, Half::lower_result);
  for (size_t i = 0; i < gram.rows(); ++i) gram[i][i] += alpha;
  Cholesky cholesky;
  require(cholesky.factor(gram, 0), "the values are too large to decode");
  Matrix root(gram.rows(), gram.rows());
  cholesky.write_inverse_root(root);
  return cross_product(root.transposed(), cross_product(root, b, Half::upper_left), Half::lower_left);
}

/// The weight of each training trial in each test trial's fit, as [train, test]. The system that is solved
/// has a row for each unit or for each training trial, whichever are fewer.
Matrix trial_weights(const Matrix& train, const Matrix& test, double alpha) {
  const Matrix units = train.transposed();
  const Matrix targets = test.transposed();
  return train.columns() <= train.rows() ? cross_product(units, solve_ridge(train, alpha, targets))
                                         : solve_ridge(units, alpha, cross_product(units, targets));
}

/// Gives each unit a mean of 0 and a variance of 1 in the training trials, and scales the test trials alike.
void scale_by_training(Matrix& train, Matrix& test) {
  const auto count = static_cast<double>(train.rows());
  for (size_t unit = 0; unit < train.columns(); unit += lanes) {
    Vec mean{};
    Vec variance{};
    for (size_t i = 0; i < train.rows(); ++i) mean += load(train[i] + unit);
    mean /= count;
    for (size_t i = 0; i < train.rows(); ++i) {
      const Vec deviation = load(train[i] + unit) - mean;
      variance += deviation * deviation;
    }
    variance /= count;
    // A unit whose spread is no more than the rounding of its mean is constant, and has no say.
    const Vec rounding = mean * (count * std::numeric_limits<double>::epsilon());
    Vec scale{};
    for (size_t lane = 0; lane < lanes; ++lane) scale[lane] = 1 / std::sqrt(variance[lane]);
    scale = variance > rounding * rounding ? scale : Vec{};
    for (Matrix* const trials : {&train, &test}) {
      for (size_t i = 0; i < trials->rows(); ++i) {
        double* const values = (*trials)[i] + unit;
        store(values, (load(values) - mean) * scale);
      }
    }
  }
}

/// A fold's labels, with the labelings side by side. Class 0 has no columns: its fit is 1 less the others'.
class FoldLabels {
 public:
  FoldLabels(In<int32_t> codes, size_t trials, size_t classes, In<int32_t> train, In<int32_t> test)
      : classes_(classes),
        width_(round_up(codes.size() / trials, lanes)),
        indicators_(train.size(), (classes - 1) * width_),
        shares_(1, indicators_.columns()),
        truth_(test.size(), width_) {
    for (size_t labeling = 0; labeling < codes.size() / trials; ++labeling) {
      const int32_t* const own = &codes[labeling * trials];
      for (size_t i = 0; i < test.size(); ++i) truth_[i][labeling] = own[test[i]];
      for (size_t i = 0; i < train.size(); ++i) {
        const auto code = static_cast<size_t>(own[train[i]]);
        require(code < classes, "a class is out of bounds");
        if (code == 0) continue;
        const size_t column = (code - 1) * width_ + labeling;
        indicators_[i][column] = 1;
        ++shares_[0][column];
      }
    }
    for (size_t column = 0; column < shares_.columns(); ++column)
      shares_[0][column] /= static_cast<double>(train.size());
    for (size_t i = 0; i < train.size(); ++i) add_scaled(indicators_[i], -1, shares_[0], shares_.columns());
  }

  /// Writes each labeling's score.
  void score(const Matrix& weights, bool balanced, std::span<double> scores) const {
    Matrix fits = cross_product(weights, indicators_);
    for (size_t first = 0; first < scores.size(); first += lanes) {
      for (size_t i = 0; i < fits.rows(); ++i) store(fits[i] + first, guess(fits[i], first));
      const Vec score = grade(fits, first, balanced);
      for (size_t i = first; i < std::min(first + lanes, scores.size()); ++i) scores[i] = score[i - first];
    }
  }

 private:
  /// A trial's class under the labelings from `first` on. A class's share is the intercept of its fit.
  Vec guess(const double* fits, size_t first) const {
    const auto fit_of = [&](size_t code) {
      const size_t column = (code - 1) * width_ + first;
      return load(fits + column) + load(shares_[0] + column);
    };
    Vec highest = splat(1);
    for (size_t code = 1; code < classes_; ++code) highest -= fit_of(code);
    Vec best{};
    for (size_t code = 1; code < classes_; ++code) {
      const Mask higher = fit_of(code) > highest + tied_fits;
      best = higher ? splat(static_cast<double>(code)) : best;
      highest = higher ? fit_of(code) : highest;
    }
    return best;
  }

  /// The share of right guesses or, if `balanced`, its mean over the classes that the test trials have.
  Vec grade(const Matrix& guesses, size_t first, bool balanced) const {
    const Vec one = splat(1);
    Vec total{};
    Vec parts{};
    for (size_t code = 0; code < classes_; ++code) {
      Vec hits{};
      Vec size{};
      for (size_t i = 0; i < truth_.rows(); ++i) {
        const Vec truth = load(truth_[i] + first);
        const Vec member = truth == static_cast<double>(code) ? one : Vec{};
        size += member;
        hits += load(guesses[i] + first) == truth ? member : Vec{};
      }
      total += balanced ? hits / max(size, one) : hits;
      parts += balanced ? min(size, one) : size;
    }
    return total / parts;
  }

  size_t classes_;
  size_t width_;
  Matrix indicators_;  // [train, class and labeling], less the shares.
  Matrix shares_;
  Matrix truth_;  // [test, labeling]
};

}  // namespace

void ridge_scores(AnyArray values, size_t trials, size_t units, In<int32_t> train, In<int32_t> test,
                  In<int32_t> codes, size_t classes, double alpha, bool balanced, Out<double> scores) {
  require(trials > 0 && values.rows(units) % trials == 0 && codes.size() % trials == 0 && classes > 1 &&
              uint64_t{classes} * (codes.size() / trials + lanes) <= INT32_MAX,
          "each labeling needs a code for each trial");
  for (const In<int32_t> rows : {train, test}) {
    require(!rows.empty(), "a fold is empty");
    for (const int32_t row : rows) require(static_cast<size_t>(row) < trials, "a trial is out of bounds");
  }
  const size_t bins = values.rows(units) / trials;
  const size_t labelings = codes.size() / trials;
  const std::span<double> out = scores.allocate(bins, labelings);
  const FoldLabels labels(codes, trials, classes, train, test);
  parallel_for(bins, [&](size_t bin) {
    const auto read = [&](In<int32_t> rows) {
      Matrix taken(rows.size(), units);
      for (size_t i = 0; i < rows.size(); ++i)
        values.read((bin * trials + static_cast<size_t>(rows[i])) * units, units, taken[i]);
      return taken;
    };
    Matrix fitted = read(train);
    Matrix tested = read(test);
    scale_by_training(fitted, tested);
    labels.score(trial_weights(fitted, tested, alpha), balanced, out.subspan(bin * labelings, labelings));
  });
}

TETRODE_TARGET_END
