// The N-API binding. It describes each JavaScript value as it finds it, and leaves the checks to
// binding/call.hpp, so it knows nothing of any one kernel.
//
// A worker can be stopped at any moment, and then no call into JavaScript works, not even to make an error.
// So a kernel's call uses Node-API's status codes, where the wrapper's exceptions would end the process.
#define NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS
#include <napi.h>

#include <memory>
#include <new>

#include "addon/mailbox.hpp"
#include "addon/memory.hpp"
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

/// An element of `values` that is a typed array or a list of them.
Argument describe_element(napi_env env, napi_value values, size_t index, Mailbox& mailbox) {
  const auto element = [env](napi_value array, size_t at) {
    napi_value value = nullptr;
    check(napi_get_element(env, array, static_cast<uint32_t>(at), &value));
    return value;
  };
  napi_value value = element(values, index);
  uint32_t length = 0;
  if (napi_get_array_length(env, value, &length) != napi_ok) return describe_array(env, value);
  Argument* const items = mailbox.make_list(length);
  for (uint32_t i = 0; i < length; ++i) items[i] = describe_array(env, element(value, i));
  return {.data = items, .size = length, .kind = Argument::Kind::list};
}

/// Lets JavaScript make the long outputs: there a failed allocation is an exception, whereas
/// napi_create_arraybuffer would end the process.
class JavaScriptHost final : public Allocator, Watcher {
 public:
  JavaScriptHost(napi_env env, Mailbox& mailbox, napi_value allocate, napi_value watch)
      : env_(env), mailbox_(mailbox), allocate_(allocate), watch_(watch) {}

  void notify(double share) override { call_back(env_, watch_, share, 0); }

  void* allocate(size_t slot, Dtype dtype, double length) override {
    if (void* const data = mailbox_.allocate(slot, dtype, length)) return data;
    const Argument array =
        describe_array(env_, call_back(env_, allocate_, static_cast<double>(slot), length));
    require(array.dtype == dtype && static_cast<double>(array.size) == length,
            "the allocator returned the wrong array");
    void* data = const_cast<void*>(array.data);
    prefer_huge_pages(data, array.size * size_of(dtype));
    return data;
  }

 private:
  napi_env env_;
  Mailbox& mailbox_;
  napi_value allocate_;
  napi_value watch_;
};

/// One instance per JavaScript thread, destroyed with it.
class Addon : public Napi::Addon<Addon> {
 public:
  Addon(Napi::Env env, Napi::Object exports) {
    if (targets_.empty()) throw Napi::Error::New(env, "it was built for another CPU alone");
    target_ = targets_.back();
    Napi::Array levels = Napi::Array::New(env);
    for (const Target& target : targets_) levels.Set(levels.Length(), target.name);
    DefineAddon(exports,
                {InstanceValue("kernelNames", Napi::String::New(env, kernel_names)),
                 InstanceValue("simdLevels", levels), InstanceMethod<&Addon::configure>("configure"),
                 InstanceValue("preferHugePages", Napi::Function::New<advise>(env, "preferHugePages")),
                 InstanceValue("call", Napi::Function::New<call>(env, "call", this))});
  }

 private:
  /// configure(index in simdLevels, threads, bytes of memory)
  void configure(const Napi::CallbackInfo& info) {
    const uint32_t level = info[0].As<Napi::Number>().Uint32Value();
    const uint32_t threads = info[1].As<Napi::Number>().Uint32Value();
    if (level >= targets_.size() || threads == 0) {
      throw Napi::RangeError::New(info.Env(), "no such SIMD level or thread count");
    }
    memory_limit = info[2].As<Napi::Number>().DoubleValue();
    target_ = targets_[level];
    pool_ = threads > 1 ? std::make_unique<ThreadPool>(threads) : nullptr;
  }

  /// preferHugePages(typed array)
  static void advise(const Napi::CallbackInfo& info) {
    try {
      const Argument array = describe_array(info.Env(), info[0]);
      prefer_huge_pages(const_cast<void*>(array.data), array.size * size_of(array.dtype));
    } catch (const KernelError& error) {
      throw Napi::TypeError::New(info.Env(), error.what());
    }
  }

  /// call(index in kernelNames, mailbox, references, allocate, watch). Returns undefined, or why it failed:
  /// in words, or as the bytes that it could not get, which are NaN if that is not known.
  static Napi::Value call(const Napi::CallbackInfo& info) {
    napi_env env = info.Env();
    const Addon& addon = *static_cast<Addon*>(info.Data());
    napi_value failure = nullptr;
    try {
      uint32_t kernel = 0;
      require(napi_get_value_uint32(env, info[0], &kernel) == napi_ok, "expected a kernel's index");
      const In<double> words = detail::unpack(describe_array(env, info[1]), detail::Tag<In<double>>{});
      Mailbox mailbox({const_cast<double*>(words.data()), words.size()});
      const Argument all =
          mailbox.read([&](size_t index) { return describe_element(env, info[2], index, mailbox); });
      require(all.kind == Argument::Kind::list, "expected a list of arguments");

      JavaScriptHost host(env, mailbox, info[3], info[4]);
      const ThreadPool::Scope scope(addon.pool_.get());
      addon.target_.call(kernel, {static_cast<const Argument*>(all.data), all.size}, host);
      mailbox.close();
    } catch (const Interrupted&) {
      napi_create_string_utf8(env, "JavaScript could not be called", NAPI_AUTO_LENGTH, &failure);
    } catch (const KernelError& error) {
      napi_create_string_utf8(env, error.what(), NAPI_AUTO_LENGTH, &failure);
    } catch (const OutOfMemory& error) {
      napi_create_double(env, error.bytes, &failure);
    } catch (const std::bad_alloc&) {
      napi_create_double(env, not_a_number, &failure);
    } catch (const std::length_error&) {
      napi_create_double(env, not_a_number, &failure);
    }
    return {env, failure};
  }

  std::vector<Target> targets_ = supported_targets();
  Target target_{};
  std::unique_ptr<ThreadPool> pool_;
};

}  // namespace
}  // namespace tetrode

using tetrode::Addon;
NODE_API_ADDON(Addon)
