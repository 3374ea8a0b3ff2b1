// Values on their way between JS and the core. Every argument is checked, and a wrong one throws a TypeError.
#pragma once

#include <napi.h>

#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "model/adapter_properties.h"

namespace ngpu::binding {

using Call = const Napi::CallbackInfo&;

// Defines a function of the addon. No C++ exception leaves it.
void define(Napi::Object exports, const char* name, Napi::Value (*function)(Call));

// What JS holds of a native object. Each T has a type tag of its own, so that one cannot be passed for another.
template <class T>
class Box {
 public:
  static Napi::Value wrap(Napi::Env env, T value) {
    auto owned = std::make_unique<T>(std::move(value));
    const auto external = Napi::External<T>::New(env, owned.get(), [](Napi::Env, T* held) { delete held; });
    static_cast<void>(owned.release());
    const napi_type_tag own = tag();
    external.TypeTag(&own);
    return external;
  }

  static T& unwrap(Napi::Value value) {
    const napi_type_tag own = tag();
    if (!value.IsExternal() || !value.As<Napi::External<T>>().CheckTypeTag(&own)) {
      throw Napi::TypeError::New(value.Env(), "An argument is not the native object that was expected.");
    }
    return *value.As<Napi::External<T>>().Data();
  }

 private:
  static napi_type_tag tag() {
    static char identity;
    return {0x6e61762d67707521, reinterpret_cast<uintptr_t>(&identity)};
  }
};

inline std::string textOf(Napi::Value value) { return value.As<Napi::String>().Utf8Value(); }
inline double numberOf(Napi::Value value) { return value.As<Napi::Number>().DoubleValue(); }
inline uint32_t u32Of(Napi::Value value) { return value.As<Napi::Number>().Uint32Value(); }
inline bool booleanOf(Napi::Value value) { return value.As<Napi::Boolean>().Value(); }
// Saturates.
uint64_t u64Of(Napi::Value value);
// Of an ArrayBuffer or a typed array; empty for undefined. Valid until JS next runs.
std::span<uint8_t> bytesOf(Napi::Value value);

template <IdlEnum Enum>
Enum enumOf(Napi::Value value) {
  if (const auto found = enumNamed<Enum>(textOf(value))) return *found;
  throw Napi::TypeError::New(value.Env(), "An argument is not a value of its enum.");
}

template <class Visit>
void forEachItem(Napi::Value value, Visit visit) {
  const auto list = value.As<Napi::Array>();
  for (uint32_t i = 0, length = list.Length(); i < length; i++) visit(list.Get(i));
}

FeatureSet featuresOf(Napi::Value names);

inline Napi::Value toJs(Napi::Env env, std::string_view text) {
  return Napi::String::New(env, text.data(), text.size());
}
inline Napi::Value toJs(Napi::Env env, double number) { return Napi::Number::New(env, number); }
Napi::Value toJs(Napi::Env env, FeatureSet features);
Napi::Value toJs(Napi::Env env, const Limits& limits);

// A plain object. Setters that a program has put on Object.prototype do not run.
Napi::Object objectOf(Napi::Env env, std::initializer_list<std::pair<const char*, Napi::Value>> members);

template <class Range, class Convert>
Napi::Array arrayOf(Napi::Env env, const Range& items, Convert convert) {
  Napi::Array array = Napi::Array::New(env);
  uint32_t index = 0;
  for (const auto& item : items) array.Set(index++, convert(item));
  return array;
}

template <class Item>
Napi::Value toJs(Napi::Env env, const std::vector<Item>& items) {
  return arrayOf(env, items, [&](const Item& item) { return toJs(env, item); });
}

}  // namespace ngpu::binding
