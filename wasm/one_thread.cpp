// The build for pages without shared memory. After a failure, JavaScript discards the instance, heap and all.
#include <cstdlib>

#include "host.hpp"
#include "simd/parallel.hpp"

void* take(size_t bytes) {
  void* block = std::malloc(bytes);
  if (block == nullptr) host_out_of_memory(bytes);
  return block;
}

void release(void* block) { std::free(block); }

namespace tetrode {

void wasm::deliver(const Piece& piece) { host_deliver(piece.slot, piece.first, piece.elements, piece.count); }

void wasm::on_growth(size_t /*pages*/) { host_grew(); }

void fail(const char* message) { host_fail(message); }

void fail_to_allocate(double bytes) { host_out_of_memory(bytes); }

// The engine can stop WASM anywhere.
void checkpoint() {}

void report_progress(double share) { host_progress(share); }

void run_tasks(size_t count, Task task) {
  for (size_t index = 0; index < count; ++index) task.run(task.context, index);
}

}  // namespace tetrode
