#pragma once

#include <memory>

#include "kernels/kernel.hpp"
#include "simd/huge_pages.hpp"

namespace tetrode {

/// Working memory as long as a signal. Unlike a vector, it is not zeroed and it asks for huge pages.
template <class T>
class Buffer {
 public:
  explicit Buffer(size_t size = 0) : size_(size) {
    if (size > PTRDIFF_MAX / sizeof(T)) fail_to_allocate(static_cast<double>(size) * sizeof(T));
    data_.reset(new T[size]);
    prefer_huge_pages(data_.get(), size * sizeof(T));
  }

  T* data() const { return data_.get(); }
  size_t size() const { return size_; }
  T* begin() const { return data(); }
  T* end() const { return data() + size_; }
  T& operator[](size_t index) const { return data_[index]; }
  std::span<T> span() const { return {data(), size_}; }

  void shrink(size_t size) { size_ = std::min(size, size_); }

 private:
  std::unique_ptr<T[]> data_;
  size_t size_;
};

}  // namespace tetrode
