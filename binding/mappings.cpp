// Mapped buffers. JS gets a copy of their bytes, or a loan of memory that holds a copy: never the buffer's own memory.
//
// A range is an external ArrayBuffer, which Node does not let postMessage() take away. Its memory is shared with its
// finalizer, so it lasts as long as any ArrayBuffer can reach it.
#include <cstdlib>
#include <cstring>

#include "environment.h"
#include "platform/memory.h"

namespace ngpu::binding {

// Zeroed memory.
class Block {
 public:
  explicit Block(size_t size) : size_(size), start_(static_cast<uint8_t*>(calloc(size, 1))) {
    if (!start_) throw std::bad_alloc();
    platform::preferHugePages({start_, size});
  }
  Block(const Block&) = delete;
  ~Block() { free(start_); }

  size_t size() const { return size_; }
  uint8_t* start() const { return start_; }

 private:
  const size_t size_;
  uint8_t* const start_;
};

// What one ArrayBuffer holds. Node runs its finalizer only in a later tick, so detaching lets go of the memory sooner.
struct RangeShare {
  protocol::LentBytes memory;
  std::shared_ptr<LiveRanges> live;

  void release() {
    if (memory.owner) live->erase(memory.bytes.data());
    memory = {};
  }
};

namespace {

// A hold on the block of a range. It keeps the bytes of a range that a program detaches. A buffer also keeps one
// between mappings, as touching fresh pages costs more than copying into them.
using BlockBox = Box<std::shared_ptr<Block>>;

// Gives undefined in a runtime that forbids external ArrayBuffers.
Napi::Value rangeOver(Napi::Env env, const protocol::LentBytes& memory) {
  auto* share = new RangeShare{memory, Environment::of(env).liveRanges()};
  const auto finalize = [](napi_env, void*, void* held) {
    static_cast<RangeShare*>(held)->release();
    delete static_cast<RangeShare*>(held);
  };
  share->live->emplace(memory.bytes.data(), share);
  napi_value range = nullptr;
  const napi_status status =
      napi_create_external_arraybuffer(env, memory.bytes.data(), memory.bytes.size(), finalize, share, &range);
  if (status == napi_ok) return {env, range};
  // After any other failure Node may have taken the finalizer, and a leak is the lesser harm.
  if (status != napi_no_external_buffers_allowed) throw Napi::Error::New(env);
  finalize(nullptr, nullptr, share);
  return env.Undefined();
}

// (size, block): zeroed, unless the block was used before. May give undefined.
Napi::Value newRange(Call call) {
  const uint64_t size = std::max<uint64_t>(u64Of(call[0]), 1);
  std::shared_ptr<Block> none;
  std::shared_ptr<Block>& block = call[1].IsUndefined() ? none : BlockBox::unwrap(call[1]);
  if (block.use_count() != 1 || block->size() < size) block = std::make_shared<Block>(size);
  const Napi::Value range = rangeOver(call.Env(), {{block->start(), size}, block});
  if (range.IsUndefined()) block.reset();
  return range;
}

// (device, mapping, offset, size): a range that needs no filling, or undefined.
Napi::Value borrowRange(Call call) {
  const protocol::LentBytes lent = deviceOf(call[0]).lendMapping(u32Of(call[1]), u64Of(call[2]), u64Of(call[3]));
  return lent.bytes.empty() ? call.Env().Undefined() : rangeOver(call.Env(), lent);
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

// (device, mapping, offset, size)
Napi::Value expectMapping(Call call) {
  protocol::DeviceService& device = deviceOf(call[0]);
  const loop::Interruption interruption = abandonOnTermination(call, device);
  device.expectMapping(u32Of(call[1]), u64Of(call[2]), u64Of(call[3]));
  return call.Env().Undefined();
}

// (device, mapping, offset, range): fills the range.
Napi::Value readMapping(Call call) {
  if (deviceOf(call[0]).readMapping(u32Of(call[1]), u64Of(call[2]), bytesOf(call[3]))) return call.Env().Undefined();
  throw Napi::RangeError::New(call.Env(), "The range is not mapped.");
}

// (device, mapping, offset, range)
Napi::Value writeMapping(Call call) {
  protocol::DeviceService& device = deviceOf(call[0]);
  const loop::Interruption interruption = abandonOnTermination(call, device);
  if (device.writeMapping(u32Of(call[1]), u64Of(call[2]), bytesOf(call[3]))) return call.Env().Undefined();
  throw Napi::RangeError::New(call.Env(), "The range is not mapped.");
}

// (device, mapping)
Napi::Value releaseMapping(Call call) {
  deviceOf(call[0]).releaseMapping(u32Of(call[1]));
  return call.Env().Undefined();
}

// (block, size): gives undefined when it holds no such bytes.
Napi::Value copyBlock(Call call) {
  const std::shared_ptr<Block>& block = BlockBox::unwrap(call[0]);
  const uint64_t size = u64Of(call[1]);
  if (!block || block->size() < size) return call.Env().Undefined();
  auto copy = Napi::ArrayBuffer::New(call.Env(), size);
  std::memcpy(copy.Data(), block->start(), size);
  return copy;
}

Napi::Value releaseBlock(Call call) {
  BlockBox::unwrap(call[0]).reset();
  return call.Env().Undefined();
}

}  // namespace

void defineMappingFunctions(Napi::Object exports) {
  define(exports, "newRange", newRange);
  define(exports, "borrowRange", borrowRange);
  define(exports, "detach", detach);
  define(exports, "expectMapping", expectMapping);
  define(exports, "readMapping", readMapping);
  define(exports, "writeMapping", writeMapping);
  define(exports, "releaseMapping", releaseMapping);
  define(exports, "newBlock", [](Call call) { return BlockBox::wrap(call.Env(), nullptr); });
  define(exports, "copyBlock", copyBlock);
  define(exports, "releaseBlock", releaseBlock);
}

}  // namespace ngpu::binding
