#include "values.h"

namespace ngpu::binding {
namespace {

void defineMember(Napi::Object object, const char* name, Napi::Value value) {
  object.DefineProperty(Napi::PropertyDescriptor::Value(name, value, napi_default_jsproperty));
}

}  // namespace

void define(Napi::Object exports, const char* name, Napi::Value (*function)(Call)) {
  const auto guarded = [function](Call call) {
    try {
      return function(call);
    } catch (const Napi::Error&) {
      throw;
    } catch (const std::bad_alloc&) {
      throw Napi::RangeError::New(call.Env(), "navigator-gpu ran out of memory.");
    } catch (const std::exception& exception) {
      throw Napi::Error::New(call.Env(), exception.what());
    }
  };
  defineMember(exports, name, Napi::Function::New(exports.Env(), guarded, name));
}

uint64_t u64Of(Napi::Value value) {
  const double number = numberOf(value);
  if (!(number > 0)) return 0;
  return number < 0x1p64 ? static_cast<uint64_t>(number) : UINT64_MAX;
}

std::span<uint8_t> bytesOf(Napi::Value value) {
  if (value.IsUndefined()) return {};
  if (value.IsArrayBuffer()) {
    auto buffer = value.As<Napi::ArrayBuffer>();
    return {static_cast<uint8_t*>(buffer.Data()), buffer.ByteLength()};
  }
  // Asks for no ArrayBuffer, as that behind the view may be a shared one.
  napi_typedarray_type type{};
  size_t length = 0;
  void* data = nullptr;
  const napi_status status = napi_get_typedarray_info(value.Env(), value, &type, &length, &data, nullptr, nullptr);
  if (status != napi_ok || (type != napi_uint8_array && type != napi_uint32_array)) {
    throw Napi::TypeError::New(value.Env(), "An argument is not an ArrayBuffer, a Uint8Array or a Uint32Array.");
  }
  return {static_cast<uint8_t*>(data), length * (type == napi_uint32_array ? sizeof(uint32_t) : 1)};
}

FeatureSet featuresOf(Napi::Value names) {
  FeatureSet features;
  forEachItem(names, [&](Napi::Value name) { features.add(enumOf<FeatureName>(name)); });
  return features;
}

Napi::Value toJs(Napi::Env env, FeatureSet features) {
  std::vector<std::string_view> names;
  for (size_t i = 0; i < kEnumCount<FeatureName>; i++) {
    if (features.has(static_cast<FeatureName>(i))) names.push_back(nameOf(static_cast<FeatureName>(i)));
  }
  return arrayOf(env, names, [&](std::string_view name) { return toJs(env, name); });
}

Napi::Value toJs(Napi::Env env, const Limits& limits) {
  const Napi::Object object = Napi::Object::New(env);
  for (const LimitInfo& limit : kLimits) defineMember(object, limit.name.data(), toJs(env, limits.*limit.member));
  return object;
}

Napi::Object objectOf(Napi::Env env, std::initializer_list<std::pair<const char*, Napi::Value>> members) {
  const Napi::Object object = Napi::Object::New(env);
  for (const auto& [name, value] : members) defineMember(object, name, value);
  return object;
}

}  // namespace ngpu::binding
