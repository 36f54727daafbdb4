// Node-API takes longer to describe or make a typed array than a kernel takes on a short one. So numbers and
// short arrays cross as copies, in one array of doubles. ts/backend/native.ts is the other half.
#pragma once

#include <cstring>

#include "binding/call.hpp"

namespace tetrode {

/// A sequence of records, each a tag, a number and any contents. The arguments come first, and then the
/// outputs.
class Mailbox {
 public:
  /// An argument with a Dtype for its tag is a short array: its length, then its elements.
  enum Tag : uint8_t { number = 8, list, reference };
  static constexpr size_t longest_bytes = 2048;

  explicit Mailbox(std::span<double> words) : words_(words) {}

  /// The next argument. `resolve(index)` describes a value that has stayed in JavaScript.
  template <class Resolve>
  Argument read(const Resolve& resolve) {
    const double* const record = take(2);
    if (record[0] == double{number}) return {.number = record[1]};
    const size_t tag = to_size(record[0], reference);
    const size_t size = to_size(record[1], words_.size_bytes());
    if (tag == reference) return resolve(size);
    if (tag == list) {
      Argument* const items = make_list(size);
      for (size_t i = 0; i < size; ++i) items[i] = read(resolve);
      return {.data = items, .size = size, .kind = Argument::Kind::list};
    }
    const auto dtype = static_cast<Dtype>(tag);
    return {0, take(ceil_div(size * size_of(dtype), sizeof(double))), size, Argument::Kind::array, dtype};
  }

  /// Room for a list's items, which lasts as long as the mailbox.
  Argument* make_list(size_t size) {
    if (size > std::size(nearby_) - nearby_used_) return lists_.emplace_back(size).data();
    nearby_used_ += size;
    return nearby_ + nearby_used_ - size;
  }

  /// A zeroed output, tagged with its slot. It is null if the array is not short, or there is no room.
  void* allocate(size_t slot, Dtype dtype, double length) {
    if (!(length * static_cast<double>(size_of(dtype)) <= longest_bytes)) return nullptr;
    const size_t count = ceil_div(static_cast<size_t>(length) * size_of(dtype), sizeof(double));
    if (count + 3 > words_.size() - used_) return nullptr;
    double* const record = take(count + 2);
    record[0] = static_cast<double>(slot);
    record[1] = length;
    return std::memset(record + 2, 0, count * sizeof(double));
  }

  /// Marks the end of the outputs.
  void close() { *take(1) = -1; }

 private:
  static size_t to_size(double value, size_t most) {
    require(value >= 0 && value <= static_cast<double>(most), "the mailbox is corrupt");
    return static_cast<size_t>(value);
  }

  double* take(size_t count) {
    require(count <= words_.size() - used_, "the mailbox is too short");
    used_ += count;
    return words_.data() + used_ - count;
  }

  std::span<double> words_;
  size_t used_ = 0;
  Argument nearby_[24];
  size_t nearby_used_ = 0;
  std::vector<std::vector<Argument>> lists_;
};

}  // namespace tetrode
