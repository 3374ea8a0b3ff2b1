// Mapped buffers. JS gets copies of their bytes, and never the driver's memory.
//
// A range is an external ArrayBuffer, which Node does not let postMessage() take away. Its memory is shared with its
// finalizer, so it lasts as long as any ArrayBuffer can reach it.
#include <sys/mman.h>

#include "base/math.h"
#include "environment.h"
#include "loop/parallel_copy.h"

namespace ngpu::binding {

// Zeroed memory.
class Block {
 public:
  explicit Block(size_t size) : size_(size), start_(static_cast<uint8_t*>(calloc(size, 1))) {
    constexpr size_t kHugePage = 2 << 20;
    if (!start_) throw std::bad_alloc();
    if (size < 2 * kHugePage) return;
    const size_t skipped = -reinterpret_cast<uintptr_t>(start_) % kHugePage;
    madvise(start_ + skipped, (size - skipped) / kHugePage * kHugePage, MADV_HUGEPAGE);
  }
  Block(const Block&) = delete;
  ~Block() { free(start_); }

  size_t size() const { return size_; }
  uint8_t* start() const { return start_; }

 private:
  const size_t size_;
  uint8_t* const start_;
};

// What one ArrayBuffer holds. Node runs its finalizer only in a later tick, so detaching lets go of the block sooner.
struct RangeShare {
  std::shared_ptr<Block> block;
  std::shared_ptr<LiveRanges> live;

  void release() {
    if (block) live->erase(block->start());
    block.reset();
  }
};

namespace {

using MappedBox = Box<gpu::event::Mapped>;
// A block that a buffer keeps between mappings, as touching fresh pages costs more than copying into them.
using SpareBox = Box<std::shared_ptr<Block>>;

const vulkan::Mapping& checkedMemory(Call call, uint64_t offset, uint64_t size) {
  const gpu::event::Mapped& mapped = MappedBox::unwrap(call[0]);
  if (mapped.memory && fitsWithin(offset, size, mapped.size)) return mapped.memory;
  throw Napi::RangeError::New(call.Env(), "The range is not mapped.");
}

// (size, spare): gives undefined in a runtime that forbids external ArrayBuffers. Zeroed, unless it is the spare.
Napi::Value newRange(Call call) {
  const uint64_t size = std::max<uint64_t>(u64Of(call[0]), 1);
  std::shared_ptr<Block> none;
  std::shared_ptr<Block>& block = call[1].IsUndefined() ? none : SpareBox::unwrap(call[1]);
  if (block.use_count() != 1 || block->size() < size) block = std::make_shared<Block>(size);

  auto* share = new RangeShare{block, Environment::of(call.Env()).liveRanges()};
  const auto finalize = [](napi_env, void*, void* held) {
    static_cast<RangeShare*>(held)->release();
    delete static_cast<RangeShare*>(held);
  };
  share->live->emplace(block->start(), share);
  napi_value range = nullptr;
  const napi_status status =
      napi_create_external_arraybuffer(call.Env(), block->start(), size, finalize, share, &range);
  if (status == napi_ok) return {call.Env(), range};
  // After any other failure Node may have taken the finalizer, and a leak is the lesser harm.
  if (status != napi_no_external_buffers_allowed) throw Napi::Error::New(call.Env());
  finalize(nullptr, nullptr, share);
  return call.Env().Undefined();
}

// (range, transfer). Where there is ArrayBuffer.prototype.transfer, it is given and used: Node-API's own way aborts the
// process on an ArrayBuffer that a program has marked as untransferable.
Napi::Value detach(Call call) {
  auto range = call[0].As<Napi::ArrayBuffer>();
  if (range.IsDetached()) return call.Env().Undefined();
  void* const start = range.Data();
  if (call[1].IsUndefined()) {
    range.Detach();
  } else {
    call[1].As<Napi::Function>().Call(range, {toJs(call.Env(), 0.0)});
  }
  const LiveRanges& live = *Environment::of(call.Env()).liveRanges();
  if (const auto found = live.find(start); found != live.end() && range.IsDetached()) found->second->release();
  return call.Env().Undefined();
}

// (mapping, offset, range): fills the range.
Napi::Value readMapping(Call call) {
  const uint64_t offset = u64Of(call[1]);
  const std::span<uint8_t> bytes = bytesOf(call[2]);
  const vulkan::Mapping& memory = checkedMemory(call, offset, bytes.size());
  if (!bytes.empty()) loop::copyInParallel(bytes.data(), memory.read(offset, bytes.size()));
  return call.Env().Undefined();
}

// (mapping, offset, range)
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

Napi::Value releaseSpare(Call call) {
  SpareBox::unwrap(call[0]).reset();
  return call.Env().Undefined();
}

}  // namespace

Napi::Value toJs(Napi::Env env, gpu::event::Mapped& mapped) { return MappedBox::wrap(env, std::move(mapped)); }

void defineMappingFunctions(Napi::Object exports) {
  define(exports, "newRange", newRange);
  define(exports, "detach", detach);
  define(exports, "readMapping", readMapping);
  define(exports, "writeMapping", writeMapping);
  define(exports, "releaseMapping", releaseMapping);
  define(exports, "newSpare", [](Call call) { return SpareBox::wrap(call.Env(), nullptr); });
  define(exports, "releaseSpare", releaseSpare);
}

}  // namespace ngpu::binding
