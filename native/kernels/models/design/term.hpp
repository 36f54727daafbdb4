// The columns of a basis, computed from its inputs at any rows. ts/basis/term.ts writes what is read here.
#pragma once

#include <memory>
#include <utility>

#include "kernels/array/matrix.hpp"

TETRODE_TARGET_BEGIN

/// Hands out a list of arrays, one after another.
class ArrayQueue {
 public:
  explicit ArrayQueue(std::span<const AnyArray> arrays) : left_(arrays) {}

  bool empty() const { return left_.empty(); }

  AnyArray next() {
    require(!empty(), "a design has too few arrays");
    return std::exchange(left_, left_.subspan(1)).front();
  }

 private:
  std::span<const AnyArray> left_;
};

class History;

class Term {
 public:
  /// Takes one term: the int32 header [TermKind, channels, functions], and then its own arrays or terms.
  static std::unique_ptr<const Term> read(ArrayQueue& arrays, size_t depth = 0);

  Term(const Term&) = delete;
  Term& operator=(const Term&) = delete;
  virtual ~Term() = default;

  size_t channels() const { return channels_; }
  size_t functions() const { return functions_; }
  size_t columns() const { return channels_ * functions_; }

  /// Writes [channel, function] at each of the inputs' `rows`, `stride` apart.
  virtual void write(In<int32_t> rows, double* out, size_t stride) const = 0;

  /// Itself, if it is one.
  virtual const History* as_history() const { return nullptr; }

 protected:
  Term(size_t channels, size_t functions) : channels_(channels), functions_(functions) {}

 private:
  size_t channels_;
  size_t functions_;
};

TETRODE_TARGET_END
