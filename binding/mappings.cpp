// Mapped buffers. JS gets copies of their bytes, and never the driver's memory.
#include <sys/mman.h>

#include <cstring>

#include "base/math.h"
#include "environment.h"
#include "loop/parallel_copy.h"

namespace ngpu::binding {
namespace {

// Memory for large ranges. Touching fresh pages costs more than copying into them, so a buffer uses its pages again.
class Pages {
 public:
  explicit Pages(size_t size)
      : size_(size), start_(mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)) {
    if (start_ == MAP_FAILED) throw std::bad_alloc();
    madvise(start_, size, MADV_HUGEPAGE);
  }
  Pages(const Pages&) = delete;
  ~Pages() { munmap(start_, size_); }

  size_t size() const { return size_; }
  uint8_t* start() const { return static_cast<uint8_t*>(start_); }

 private:
  const size_t size_;
  void* const start_;
};

using MappedBox = Box<gpu::event::Mapped>;
// The pages are free when no ArrayBuffer shares this pointer.
using SparePages = std::shared_ptr<Pages>;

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

// (mapping, offset, size, spare): gives a new ArrayBuffer, or undefined in a runtime that forbids external ones.
Napi::Value readLargeMapping(Call call) {
  const uint64_t offset = u64Of(call[1]);
  const uint64_t size = u64Of(call[2]);
  const vulkan::Mapping& memory = checkedMemory(call, offset, size);
  SparePages& spare = Box<SparePages>::unwrap(call[3]);
  if (spare.use_count() != 1 || spare->size() < size) spare = std::make_shared<Pages>(size);
  loop::copyInParallel(spare->start(), memory.read(offset, size));

  auto* share = new SparePages(spare);
  const auto drop = [](napi_env, void*, void* held) { delete static_cast<SparePages*>(held); };
  napi_value bytes = nullptr;
  const napi_status status = napi_create_external_arraybuffer(call.Env(), spare->start(), size, drop, share, &bytes);
  if (status == napi_ok) return {call.Env(), bytes};
  // After any other failure Node may have taken the finalizer, and a small leak is the lesser harm.
  if (status != napi_no_external_buffers_allowed) throw Napi::Error::New(call.Env());
  delete share;
  return call.Env().Undefined();
}

Napi::Value releaseSparePages(Call call) {
  Box<SparePages>::unwrap(call[0]).reset();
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
  define(exports, "readLargeMapping", readLargeMapping);
  define(exports, "newSparePages", [](Call call) { return Box<SparePages>::wrap(call.Env(), nullptr); });
  define(exports, "releaseSparePages", releaseSparePages);
  define(exports, "writeMapping", writeMapping);
  define(exports, "releaseMapping", releaseMapping);
  define(exports, "detach", detach);
}

}  // namespace ngpu::binding
