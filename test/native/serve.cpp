// Runs kernels for test/support/served.ts, which sends calls to the standard input. So the whole test suite
// can drive a build that Node cannot load: one with sanitizers, or one for another CPU.
//
// A request is a Request and then a mailbox with every array in it. A reply is a sequence of [tag, number,
// bytes].
#include <cstdio>
#include <map>
#include <memory>

#include "addon/mailbox.hpp"
#include "addon/memory.hpp"
#include "binding/kernel_error.hpp"
#include "simd/dispatch.hpp"
#include "simd/thread_pool.hpp"

namespace tetrode {
namespace {

struct Request {
  double kernel;
  double threads;
  double memory;
  double words;
};

/// A tag that is not negative is an output's slot.
enum Reply : int8_t { done = -1, progress = -2, text = -3, out_of_memory = -4 };

void send(double tag, double number, const void* data = nullptr, size_t bytes = 0) {
  const double head[] = {tag, number};
  std::fwrite(head, sizeof head, 1, stdout);
  if (bytes > 0) std::fwrite(data, bytes, 1, stdout);
}

void send_text(const char* words) {
  send(text, static_cast<double>(std::strlen(words)), words, std::strlen(words));
}

/// Each array has a block of exactly its size, so that a sanitizer sees one element too many.
class Call final : public Allocator, Watcher {
 public:
  Argument isolate(Argument argument) {
    if (argument.kind == Argument::Kind::array) {
      const size_t bytes = argument.size * size_of(argument.dtype);
      // An empty typed array may have no address at all.
      argument.data = bytes == 0 ? nullptr : std::memcpy(block(bytes), argument.data, bytes);
    } else if (argument.kind == Argument::Kind::list) {
      auto* const items = static_cast<Argument*>(const_cast<void*>(argument.data));
      for (size_t i = 0; i < argument.size; ++i) items[i] = isolate(items[i]);
    }
    return argument;
  }

  void* allocate(size_t slot, Dtype dtype, double length) override {
    const double bytes = length * static_cast<double>(size_of(dtype));
    if (!(length <= INT32_MAX && bytes <= memory_limit)) {
      send(static_cast<double>(slot), -length);
      fail("the output was refused");
    }
    outputs_.push_back({slot, length, block(static_cast<size_t>(bytes)), static_cast<size_t>(bytes)});
    return outputs_.back().data;
  }

  /// As on WASM, each piece has a block of its own.
  void* open(size_t slot, Dtype dtype, double length) override {
    opened_[slot] = static_cast<char*>(allocate(slot, dtype, length));
    return nullptr;
  }

  void deliver(size_t slot, size_t first, AnyArray piece) override {
    const size_t element_bytes = size_of(piece.dtype);
    std::memcpy(opened_.at(slot) + first * element_bytes, piece.data, piece.size * element_bytes);
  }

  void notify(double share) override {
    if (!std::isnan(share)) send(progress, share);
  }

  void send_outputs() const {
    for (const Output& out : outputs_) send(static_cast<double>(out.slot), out.length, out.data, out.bytes);
  }

 private:
  struct Output {
    size_t slot;
    double length;
    void* data;
    size_t bytes;
  };

  void* block(size_t bytes) { return blocks_.emplace_back(new char[bytes]()).get(); }

  std::vector<std::unique_ptr<char[]>> blocks_;
  std::vector<Output> outputs_;
  std::map<size_t, char*> opened_;
};

void answer(const Target& target, size_t kernel, std::span<double> words) {
  try {
    Mailbox mailbox(words);
    Call call;
    const Argument all = call.isolate(mailbox.read([](size_t) -> Argument { fail("unexpected reference"); }));
    target.call(kernel, {static_cast<const Argument*>(all.data), all.size}, call);
    call.send_outputs();
  } catch (const KernelError& error) {
    send_text(error.what());
  } catch (const OutOfMemory& error) {
    send(out_of_memory, error.bytes);
  }
}

void serve() {
  const Target target = supported_targets().back();
  send_text(target.name);
  send_text(kernel_names);
  ThreadPool pool(2);
  for (Request request{}; std::fflush(stdout) == 0 && std::fread(&request, sizeof request, 1, stdin) == 1;) {
    std::vector<double> words(static_cast<size_t>(request.words));
    require(std::fread(words.data(), sizeof(double), words.size(), stdin) == words.size(),
            "the request is cut off");
    memory_limit = request.memory;
    const ThreadPool::Scope scope(request.threads > 1 ? &pool : nullptr);
    answer(target, static_cast<size_t>(request.kernel), words);
    send(done, 0);
  }
}

}  // namespace
}  // namespace tetrode

int main() { tetrode::serve(); }  // NOLINT(bugprone-exception-escape)
