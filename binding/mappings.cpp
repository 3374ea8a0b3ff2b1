// Mapped buffers. JS gets copies of their bytes, and never the driver's memory.
#include <cstring>

#include "base/math.h"
#include "environment.h"

namespace ngpu::binding {
namespace {

using MappedBox = Box<gpu::event::Mapped>;

const vulkan::Mapping& checkedMemory(Call call, uint64_t offset, uint64_t size) {
  const gpu::event::Mapped& mapped = MappedBox::unwrap(call[0]);
  if (mapped.memory && fitsWithin(offset, size, mapped.size)) return mapped.memory;
  throw Napi::RangeError::New(call.Env(), "The range is not mapped.");
}

// (mapping, offset, bytes): fills the bytes.
Napi::Value readMapping(Call call) {
  const uint64_t offset = u64Of(call[1]);
  const std::span<uint8_t> bytes = bytesOf(call[2]);
  const vulkan::Mapping& memory = checkedMemory(call, offset, bytes.size());
  if (!bytes.empty()) std::memcpy(bytes.data(), memory.read(offset, bytes.size()).data(), bytes.size());
  return call.Env().Undefined();
}

// (mapping, offset, bytes)
Napi::Value writeMapping(Call call) {
  const uint64_t offset = u64Of(call[1]);
  const std::span<uint8_t> bytes = bytesOf(call[2]);
  const vulkan::Mapping& memory = checkedMemory(call, offset, bytes.size());
  if (!bytes.empty()) memory.write(offset, bytes);
  return call.Env().Undefined();
}

Napi::Value releaseMapping(Call call) {
  MappedBox::unwrap(call[0]).memory = {};
  return call.Env().Undefined();
}

Napi::Value detach(Call call) {
  auto buffer = call[0].As<Napi::ArrayBuffer>();
  if (!buffer.IsDetached()) buffer.Detach();
  return call.Env().Undefined();
}

}  // namespace

Napi::Value toJs(Napi::Env env, gpu::event::Mapped& mapped) { return MappedBox::wrap(env, std::move(mapped)); }

void defineMappingFunctions(Napi::Object exports) {
  define(exports, "readMapping", readMapping);
  define(exports, "writeMapping", writeMapping);
  define(exports, "releaseMapping", releaseMapping);
  define(exports, "detach", detach);
}

}  // namespace ngpu::binding
