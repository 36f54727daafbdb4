// The N-API binding. It describes each JavaScript value as it finds it, and leaves the checks to
// binding/call.hpp, so it knows nothing of any one kernel.
//
// A worker can be stopped at any moment, and then no call into JavaScript works, not even to make an error.
// So a kernel's call uses Node-API's status codes, where the wrapper's exceptions would end the process.
#define NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS
#include <napi.h>

#include <memory>
#include <new>
#include <string>

#include "binding/kernel_error.hpp"
#include "simd/dispatch.hpp"
#include "simd/huge_pages.hpp"
#include "simd/thread_pool.hpp"

namespace tetrode {
namespace {

/// JavaScript has thrown, or is being stopped. Either way it knows why.
struct Interrupted {};

void check(napi_status status) {
  if (status != napi_ok) throw Interrupted{};
}

napi_value call_back(napi_env env, napi_value function, double first, double second) {
  napi_value receiver = nullptr;
  napi_value arguments[2]{};
  napi_value result = nullptr;
  check(napi_get_undefined(env, &receiver));
  check(napi_create_double(env, first, &arguments[0]));
  check(napi_create_double(env, second, &arguments[1]));
  check(napi_call_function(env, receiver, function, 2, arguments, &result));
  return result;
}

Dtype dtype_from(napi_typedarray_type type) {
  switch (type) {
    case napi_int8_array: return Dtype::int8;
    case napi_uint8_array: return Dtype::uint8;
    case napi_int16_array: return Dtype::int16;
    case napi_uint16_array: return Dtype::uint16;
    case napi_int32_array: return Dtype::int32;
    case napi_uint32_array: return Dtype::uint32;
    case napi_float32_array: return Dtype::float32;
    case napi_float64_array: return Dtype::float64;
    default: fail("unsupported kind of typed array");
  }
}

/// A typed array, in place.
Argument describe_array(napi_env env, napi_value value) {
  napi_typedarray_type type{};
  size_t size = 0;
  void* data = nullptr;
  const napi_status status = napi_get_typedarray_info(env, value, &type, &size, &data, nullptr, nullptr);
  require(status == napi_ok, "expected a typed array");
  return {.data = data, .size = size, .kind = Argument::Kind::array, .dtype = dtype_from(type)};
}

/// Lets JavaScript make the outputs: there a failed allocation is an exception, whereas
/// napi_create_arraybuffer would end the process.
class JavaScriptHost final : public Allocator, Watcher {
 public:
  JavaScriptHost(napi_env env, napi_value allocate, napi_value watch)
      : env_(env), allocate_(allocate), watch_(watch) {}

  void notify(double share) override { call_back(env_, watch_, share, 0); }

  void* allocate(size_t slot, Dtype dtype, double length) override {
    const Argument array =
        describe_array(env_, call_back(env_, allocate_, static_cast<double>(slot), length));
    require(array.dtype == dtype && static_cast<double>(array.size) == length,
            "the allocator returned the wrong array");
    constexpr size_t element_bytes[] = {1, 1, 2, 2, 4, 4, 4, 8};
    void* data = const_cast<void*>(array.data);
    prefer_huge_pages(data, array.size * element_bytes[static_cast<size_t>(dtype)]);
    return data;
  }

 private:
  napi_env env_;
  napi_value allocate_;
  napi_value watch_;
};

/// One instance per JavaScript thread, destroyed with it.
class Addon : public Napi::Addon<Addon> {
 public:
  Addon(Napi::Env env, Napi::Object exports) {
    Napi::Array levels = Napi::Array::New(env);
    for (const Target& target : targets_) levels.Set(levels.Length(), target.name);
    DefineAddon(exports, {InstanceValue("kernelNames", Napi::String::New(env, kernel_names)),
                          InstanceValue("simdLevels", levels), InstanceMethod<&Addon::configure>("configure"),
                          InstanceMethod<&Addon::call>("call")});
  }

 private:
  /// configure(index in simdLevels, threads)
  void configure(const Napi::CallbackInfo& info) {
    const uint32_t level = info[0].As<Napi::Number>().Uint32Value();
    const uint32_t threads = info[1].As<Napi::Number>().Uint32Value();
    if (level >= targets_.size() || threads == 0) {
      throw Napi::RangeError::New(info.Env(), "no such SIMD level or thread count");
    }
    target_ = targets_[level];
    pool_ = threads > 1 ? std::make_unique<ThreadPool>(threads) : nullptr;
  }

  /// call(index in kernelNames, allocate, watch, ...arguments). Returns undefined, or why it failed.
  Napi::Value call(const Napi::CallbackInfo& info) {
    napi_env env = info.Env();
    const auto reason = [env](const char* text) {
      napi_value value = nullptr;
      napi_create_string_utf8(env, text, NAPI_AUTO_LENGTH, &value);
      return Napi::Value(env, value);
    };
    try {
      uint32_t kernel = 0;
      require(napi_get_value_uint32(env, info[0], &kernel) == napi_ok, "expected a kernel's index");
      std::vector<Argument> arguments;
      std::vector<std::vector<Argument>> lists;
      arguments.reserve(info.Length());
      for (size_t i = 3; i < info.Length(); ++i) arguments.push_back(describe(env, info[i], lists));

      JavaScriptHost host(env, info[1], info[2]);
      const ThreadPool::Scope scope(pool_.get());
      target_.call(kernel, arguments, host);
      return {};
    } catch (const Interrupted&) {
      return reason("JavaScript could not be called");
    } catch (const KernelError& error) {
      return reason(error.what());
    } catch (const std::bad_alloc&) {
      return reason(out_of_memory);
    } catch (const std::length_error&) {
      return reason(out_of_memory);
    }
  }

  static Argument describe(napi_env env, napi_value value, std::vector<std::vector<Argument>>& lists) {
    double number = 0;
    if (napi_get_value_double(env, value, &number) == napi_ok) return {.number = number};
    uint32_t length = 0;
    if (napi_get_array_length(env, value, &length) != napi_ok) return describe_array(env, value);

    std::vector<Argument>& items = lists.emplace_back(length);
    for (uint32_t i = 0; i < length; ++i) {
      napi_value item = nullptr;
      check(napi_get_element(env, value, i, &item));
      items[i] = describe_array(env, item);
    }
    return {.data = items.data(), .size = items.size(), .kind = Argument::Kind::list};
  }

  static constexpr const char* out_of_memory = "out of memory";

  std::vector<Target> targets_ = supported_targets();
  Target target_ = targets_.back();
  std::unique_ptr<ThreadPool> pool_;
};

}  // namespace
}  // namespace tetrode

using tetrode::Addon;
NODE_API_ADDON(Addon)
