// The N-API binding. It describes each JavaScript value as it finds it, and leaves the checks to
// binding/call.hpp, so it knows nothing of any one kernel.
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
Argument describe_array(Napi::Value value) {
  napi_typedarray_type type{};
  size_t size = 0;
  void* data = nullptr;
  const napi_status status =
      napi_get_typedarray_info(value.Env(), value, &type, &size, &data, nullptr, nullptr);
  require(status == napi_ok, "expected a typed array");
  return {.data = data, .size = size, .kind = Argument::Kind::array, .dtype = dtype_from(type)};
}

/// Lets JavaScript make the outputs: there a failed allocation is an exception, whereas
/// napi_create_arraybuffer would end the process.
class JavaScriptAllocator final : public Allocator {
 public:
  explicit JavaScriptAllocator(Napi::Function allocate) : allocate_(allocate) {}

  void* allocate(size_t slot, Dtype dtype, double length) override {
    const Napi::Env env = allocate_.Env();
    const Napi::Value made =
        allocate_.Call({Napi::Number::New(env, static_cast<double>(slot)), Napi::Number::New(env, length)});
    const Argument array = describe_array(made);
    require(array.dtype == dtype && static_cast<double>(array.size) == length,
            "the allocator returned the wrong array");
    constexpr size_t element_bytes[] = {1, 1, 2, 2, 4, 4, 4, 8};
    void* data = const_cast<void*>(array.data);
    prefer_huge_pages(data, array.size * element_bytes[static_cast<size_t>(dtype)]);
    return data;
  }

 private:
  Napi::Function allocate_;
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

  /// call(index in kernelNames, allocate, ...arguments). Returns undefined, or why it failed.
  Napi::Value call(const Napi::CallbackInfo& info) {
    const Napi::Env env = info.Env();
    try {
      std::vector<Argument> arguments;
      std::vector<std::vector<Argument>> lists;
      arguments.reserve(info.Length());
      for (size_t i = 2; i < info.Length(); ++i) arguments.push_back(describe(info[i], lists));

      JavaScriptAllocator allocator(info[1].As<Napi::Function>());
      const ThreadPool::Scope scope(pool_.get());
      target_.call(info[0].As<Napi::Number>().Uint32Value(), arguments, allocator);
      return env.Undefined();
    } catch (const KernelError& error) {
      return Napi::String::New(env, error.what());
    } catch (const std::bad_alloc&) {
      return Napi::String::New(env, out_of_memory);
    } catch (const std::length_error&) {
      return Napi::String::New(env, out_of_memory);
    }
  }

  static Argument describe(Napi::Value value, std::vector<std::vector<Argument>>& lists) {
    if (value.IsNumber()) return {.number = value.As<Napi::Number>().DoubleValue()};
    if (!value.IsArray()) return describe_array(value);

    const auto array = value.As<Napi::Array>();
    std::vector<Argument>& items = lists.emplace_back(array.Length());
    for (uint32_t i = 0; i < items.size(); ++i) items[i] = describe_array(array.Get(i));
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
