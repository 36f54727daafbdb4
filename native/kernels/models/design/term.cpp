#include "kernels/models/design/term.hpp"

#include "kernels/models/design/history.hpp"
#include "kernels/table.hpp"

TETRODE_TARGET_BEGIN
namespace {

/// Chosen: more than any basis needs, and few enough for the stack of a WASM module.
constexpr size_t deepest_term = 64;
/// Derived: a patch of so many columns can be indexed in 32 bits.
constexpr int64_t widest_term = int64_t{1} << 20;

/// Some consecutive rows of a dense input. Its arrays are [first row] and the values.
class DenseInput {
 public:
  DenseInput(ArrayQueue& arrays, size_t width) : width_(width) {
    const In<int32_t> first = arrays.next().as<int32_t>();
    require(first.size() == 1, "an input has no first row");
    first_ = first[0];
    values_ = arrays.next();
    rows_ = static_cast<int64_t>(values_.rows(width));
  }

  void read(In<int32_t> rows, double* out, size_t stride) const {
    for (size_t i = 0; i < rows.size(); ++i) {
      const int64_t row = rows[i] - first_;
      require(row >= 0 && row < rows_, "an input has no such row");
      values_.read(static_cast<size_t>(row) * width_, width_, out + i * stride);
    }
  }

  Vector gather(In<int32_t> rows) const {
    Vector values(rows.size() * width_);
    read(rows, values.data(), width_);
    return values;
  }

 private:
  size_t width_;
  int64_t first_;
  int64_t rows_;
  AnyArray values_;
};

/// Takes the output of a basis's own kernel, so that stored and implicit designs have the same values.
class KernelOutput final : Allocator {
 public:
  Out<double> out() { return {*this, 0}; }

  void copy_rows(size_t rows, size_t width, double* out, size_t stride) const {
    require(values_.size() == rows * width, "a basis has another number of columns");
    for (size_t i = 0; i < rows; ++i) std::copy_n(&values_[i * width], width, out + i * stride);
  }

 private:
  void* allocate(size_t /*slot*/, Dtype /*dtype*/, double length) override {
    if (length > static_cast<double>(values_.max_size())) fail_to_allocate(length * sizeof(double));
    values_.resize(static_cast<size_t>(length));
    return values_.data();
  }

  Vector values_;
};

/// Values that only JavaScript can compute.
class TableTerm final : public Term {
 public:
  TableTerm(ArrayQueue& arrays, size_t channels, size_t functions)
      : Term(channels, functions), values_(arrays, columns()) {}

  void write(In<int32_t> rows, double* out, size_t stride) const override { values_.read(rows, out, stride); }

 private:
  DenseInput values_;
};

/// `basis_values`. After the input come its arrays, and then [outside, shape] and [fill].
class CurvesTerm final : public Term {
 public:
  CurvesTerm(ArrayQueue& arrays, size_t channels, size_t functions)
      : Term(channels, functions),
        input_(arrays, channels),
        lows_(arrays.next().as<double>()),
        highs_(arrays.next().as<double>()),
        settings_(arrays.next().as<double>()),
        choices_(arrays.next().as<uint8_t>()),
        fill_(arrays.next().as<double>()) {
    require(choices_.size() == 2 && fill_.size() == 1, "the settings do not suit the basis");
  }

  void write(In<int32_t> rows, double* out, size_t stride) const override {
    const Vector x = input_.gather(rows);
    KernelOutput values;
    basis_values({x.data(), x.size()}, lows_, highs_, choices_[0], fill_[0], choices_[1], functions(),
                 settings_, values.out());
    values.copy_rows(rows.size(), columns(), out, stride);
  }

 private:
  DenseInput input_;
  In<double> lows_;
  In<double> highs_;
  In<double> settings_;
  In<uint8_t> choices_;
  In<double> fill_;
};

/// `fourier_values`. After its arrays come the inputs, one for each row of `lows`.
class FourierTerm final : public Term {
 public:
  FourierTerm(ArrayQueue& arrays, size_t channels, size_t functions)
      : Term(channels, functions),
        lows_(arrays.next().as<double>()),
        highs_(arrays.next().as<double>()),
        waves_(arrays.next().as<double>()) {
    for (size_t i = 0; i < lows_.size(); i += channels) inputs_.emplace_back(arrays, channels);
  }

  void write(In<int32_t> rows, double* out, size_t stride) const override {
    std::vector<Vector> points;
    points.reserve(inputs_.size());
    for (const DenseInput& input : inputs_) points.push_back(input.gather(rows));
    // Each wave has a cosine and a sine, but for the constant one.
    const size_t first_sine = functions() % 2;
    KernelOutput values;
    fourier_values({points.begin(), points.end()}, lows_, highs_, waves_, first_sine, values.out());
    values.copy_rows(rows.size(), columns(), out, stride);
  }

 private:
  In<double> lows_;
  In<double> highs_;
  In<double> waves_;
  std::vector<DenseInput> inputs_;
};

/// Two terms' functions side by side, or all their products, channel by channel.
class CompositeTerm final : public Term {
 public:
  CompositeTerm(ArrayQueue& arrays, size_t channels, size_t functions, bool product, size_t depth)
      : Term(channels, functions),
        product_(product),
        first_(read(arrays, depth)),
        second_(read(arrays, depth)) {
    const uint64_t a = first_->functions();
    const uint64_t b = second_->functions();
    require(first_->channels() == channels && second_->channels() == channels &&
                functions == (product ? a * b : a + b),
            "the parts of a term do not match");
  }

  void write(In<int32_t> rows, double* out, size_t stride) const override {
    Matrix first(rows.size(), first_->columns());
    Matrix second(rows.size(), second_->columns());
    first_->write(rows, first[0], first.stride());
    second_->write(rows, second[0], second.stride());
    for (size_t i = 0; i < rows.size(); ++i) {
      double* next = out + i * stride;
      for (size_t channel = 0; channel < channels(); ++channel) {
        const In<double> a(first[i] + channel * first_->functions(), first_->functions());
        const In<double> b(second[i] + channel * second_->functions(), second_->functions());
        if (!product_) {
          next = std::copy(b.begin(), b.end(), std::copy(a.begin(), a.end(), next));
          continue;
        }
        for (const double factor : a) {
          for (const double value : b) *next++ = factor * value;
        }
      }
    }
  }

 private:
  bool product_;
  std::unique_ptr<const Term> first_;
  std::unique_ptr<const Term> second_;
};

}  // namespace

std::unique_ptr<const Term> Term::read(ArrayQueue& arrays, size_t depth) {
  const In<int32_t> header = arrays.next().as<int32_t>();
  require(
      header.size() == 3 && header[1] > 0 && header[2] > 0 && int64_t{header[1]} * header[2] <= widest_term,
      "a term has no columns, or too many");
  require(depth < deepest_term, "a basis is nested too deeply");
  const auto channels = static_cast<size_t>(header[1]);
  const auto functions = static_cast<size_t>(header[2]);
  switch (const auto kind = static_cast<TermKind>(header[0])) {
    case TermKind::table: return std::make_unique<TableTerm>(arrays, channels, functions);
    case TermKind::curves: return std::make_unique<CurvesTerm>(arrays, channels, functions);
    case TermKind::fourier: return std::make_unique<FourierTerm>(arrays, channels, functions);
    case TermKind::history: return std::make_unique<History>(arrays, channels, functions);
    case TermKind::sum:
    case TermKind::product:
      return std::make_unique<CompositeTerm>(arrays, channels, functions, kind == TermKind::product,
                                             depth + 1);
  }
  fail("no such kind of term");
}

TETRODE_TARGET_END
