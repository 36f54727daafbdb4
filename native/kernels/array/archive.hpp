#pragma once

#include "kernels/array/matrix.hpp"

TETRODE_TARGET_BEGIN

/// Carries an object's fields from one call of a kernel to the next, as numbers that JavaScript holds. An
/// object lists its fields once, and the archive either saves or restores them.
class Archive {
 public:
  /// One that saves.
  Archive() = default;

  /// One that restores.
  explicit Archive(In<double> saved) : restoring_(true), left_(saved) {}

  const Vector& saved() const { return saved_; }

  void values(std::span<double> values) {
    if (!restoring_) {
      saved_.insert(saved_.end(), values.begin(), values.end());
      return;
    }
    require(values.size() <= left_.size(), "a saved state is too short");
    std::copy_n(left_.begin(), values.size(), values.begin());
    left_ = left_.subspan(values.size());
  }

  /// Doubles, counts, flags and enumerations.
  template <class... Numbers>
  void numbers(Numbers&... fields) {
    (number(fields), ...);
  }

  /// A vector that has `size` entries, or none yet.
  void vector(Vector& field, size_t size) {
    bool filled = !field.empty();
    number(filled);
    if (filled) field.resize(size);
    values(field);
  }

 private:
  template <class Number>
  void number(Number& field) {
    auto value = static_cast<double>(field);
    values({&value, 1});
    require(std::is_floating_point_v<Number> || (value >= 0 && value <= static_cast<double>(SIZE_MAX / 4)),
            "a saved count is out of range");
    field = static_cast<Number>(value);
  }

  bool restoring_ = false;
  In<double> left_;
  Vector saved_;
};

TETRODE_TARGET_END
