// Recorded commands: what an encoder or a render bundle holds until it is submitted.
//
// Every command is valid, with its defaults resolved. Empty copies, dispatches and draws and redundant state may be
// recorded. No usage information travels with a pass: the backend finds it in the commands. Whoever records keeps the
// objects that a list points at alive until the submit returns.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <new>
#include <span>
#include <type_traits>
#include <utility>

#include "vulkan/descriptors.h"

namespace ngpu::vulkan {

class CommandList;

// clang-format off
#define NGPU_COMMANDS(X) X(CopyBufferToBuffer) X(CopyBufferToTexture) X(CopyTextureToBuffer) X(CopyTextureToTexture) \
  X(ClearBuffer) X(ResolveQuerySet) X(PushDebugGroup) X(PopDebugGroup) X(InsertDebugMarker) X(BeginComputePass) \
  X(BeginRenderPass) X(EndPass) X(SetBindGroup) X(SetImmediates) X(SetComputePipeline) X(Dispatch) \
  X(DispatchIndirect) X(SetRenderPipeline) X(SetVertexBuffer) X(SetIndexBuffer) X(Draw) X(DrawIndexed) \
  X(DrawIndirect) X(SetViewport) X(SetScissorRect) X(SetBlendConstant) X(SetStencilReference) X(BeginOcclusionQuery) \
  X(EndOcclusionQuery) X(ExecuteBundle)
// clang-format on

struct TimestampWrites {
  static constexpr uint32_t kNone = UINT32_MAX;
  QuerySet* querySet = nullptr;
  uint32_t beginIndex = kNone;
  uint32_t endIndex = kNone;
};

struct ColorAttachment {
  TextureView* view = nullptr;  // Null for a hole.
  TextureView* resolveTarget = nullptr;
  uint32_t depthSlice = 0;
  LoadOp loadOp = LoadOp::Load;
  StoreOp storeOp = StoreOp::Store;
  std::array<double, 4> clearValue{};
};

// The members for an aspect that the format lacks are ignored, and so are the operations of a read-only aspect.
struct DepthStencilAttachment {
  TextureView* view = nullptr;  // Null when there is none.
  float depthClearValue = 0;
  uint32_t stencilClearValue = 0;
  LoadOp depthLoadOp = LoadOp::Load;
  StoreOp depthStoreOp = StoreOp::Store;
  bool depthReadOnly = false;
  LoadOp stencilLoadOp = LoadOp::Load;
  StoreOp stencilStoreOp = StoreOp::Store;
  bool stencilReadOnly = false;
};

// A command that names a `Tail` is followed by any number of those.
namespace cmd {

struct CopyBufferToBuffer {
  Buffer* source;
  uint64_t sourceOffset;
  Buffer* destination;
  uint64_t destinationOffset;
  uint64_t size;
};
struct CopyBufferToTexture {
  Buffer* source;
  TexelLayout layout;
  TexelPlace destination;
  Extent3D size;
};
struct CopyTextureToBuffer {
  TexelPlace source;
  Buffer* destination;
  TexelLayout layout;
  Extent3D size;
};
struct CopyTextureToTexture {
  TexelPlace source;
  TexelPlace destination;
  Extent3D size;
};
struct ClearBuffer {
  Buffer* buffer;
  uint64_t offset;
  uint64_t size;
};
struct ResolveQuerySet {
  QuerySet* querySet;
  uint32_t firstQuery;
  uint32_t queryCount;
  Buffer* destination;
  uint64_t destinationOffset;
};

struct PushDebugGroup {
  using Tail = char;
};
struct PopDebugGroup {};
struct InsertDebugMarker {
  using Tail = char;
};

struct BeginComputePass {
  TimestampWrites timestamps;
};
struct BeginRenderPass {
  using Tail = ColorAttachment;
  DepthStencilAttachment depthStencil;
  QuerySet* occlusionQuerySet;
  TimestampWrites timestamps;
};
struct EndPass {};

struct SetBindGroup {
  using Tail = uint32_t;  // The dynamic offsets.
  BindGroup* group;       // Null unsets.
  uint32_t index;
};
struct SetImmediates {
  using Tail = uint8_t;
  uint32_t offset;
};

struct SetComputePipeline {
  ComputePipeline* pipeline;
};
struct Dispatch {
  uint32_t x, y, z;
};
struct DispatchIndirect {
  Buffer* buffer;
  uint64_t offset;
};

struct SetRenderPipeline {
  RenderPipeline* pipeline;
};
struct SetVertexBuffer {
  Buffer* buffer;  // Null unsets.
  uint64_t offset;
  uint64_t size;
  uint32_t slot;
};
struct SetIndexBuffer {
  Buffer* buffer;
  uint64_t offset;
  uint64_t size;
  IndexFormat format;
};
struct Draw {
  uint32_t vertexCount, instanceCount, firstVertex, firstInstance;
};
struct DrawIndexed {
  uint32_t indexCount, instanceCount, firstIndex;
  int32_t baseVertex;
  uint32_t firstInstance;
};
struct DrawIndirect {
  Buffer* buffer;
  uint64_t offset;
  bool indexed;
};
struct SetViewport {
  float x, y, width, height, minDepth, maxDepth;
};
struct SetScissorRect {
  uint32_t x, y, width, height;
};
struct SetBlendConstant {
  std::array<float, 4> color;
};
struct SetStencilReference {
  uint32_t reference;
};
struct BeginOcclusionQuery {
  uint32_t index;
};
struct EndOcclusionQuery {};
struct ExecuteBundle {
  const CommandList* bundle;
};

}  // namespace cmd

#define NGPU_ENUMERATOR(Name) Name,
enum class CommandKind : uint32_t { NGPU_COMMANDS(NGPU_ENUMERATOR) };
#undef NGPU_ENUMERATOR

#define NGPU_KIND_OF(Name) \
  constexpr CommandKind kindOf(const cmd::Name&) { return CommandKind::Name; }
NGPU_COMMANDS(NGPU_KIND_OF)
#undef NGPU_KIND_OF

// The header of a command in a list. The command's own struct follows it, and then the tail.
struct alignas(8) Command {
  CommandKind kind;
  uint32_t bytes;  // Of all three, without the padding up to the next header.

  template <class T>
  const T& as() const {
    return *reinterpret_cast<const T*>(this + 1);
  }
  template <class T>
  std::span<const typename T::Tail> tail() const {
    return {reinterpret_cast<const typename T::Tail*>(&as<T>() + 1),
            (bytes - sizeof(Command) - sizeof(T)) / sizeof(typename T::Tail)};
  }
  const Command* next() const { return this + (bytes + sizeof(Command) - 1) / sizeof(Command); }
};

class CommandList {
 public:
  CommandList() = default;
  CommandList(CommandList&& other) noexcept { *this = std::move(other); }
  CommandList& operator=(CommandList&& other) noexcept {
    std::swap(begin_, other.begin_);
    std::swap(end_, other.end_);
    std::swap(limit_, other.limit_);
    return *this;
  }
  ~CommandList() { ::operator delete(begin_); }

  template <class T>
  void append(const T& command) {
    new (add(kindOf(command), sizeof(T))) T(command);
  }
  // A tail is shorter than 2 GiB.
  template <class T>
  void append(const T& command, std::span<const typename T::Tail> tail) {
    T* stored = new (add(kindOf(command), sizeof(T) + tail.size_bytes())) T(command);
    if (!tail.empty()) std::memcpy(static_cast<void*>(stored + 1), tail.data(), tail.size_bytes());
  }

  // Walk with Command::next().
  const Command* first() const { return begin_; }
  const Command* pastLast() const { return end_; }
  bool empty() const { return begin_ == end_; }
  size_t bytesReserved() const { return (limit_ - begin_) * sizeof(Command); }
  // Keeps the memory.
  void clear() { end_ = begin_; }

 private:
  void* add(CommandKind kind, size_t payload) {
    const size_t units = 1 + (payload + sizeof(Command) - 1) / sizeof(Command);
    if (static_cast<size_t>(limit_ - end_) < units) grow(units);
    Command* header = std::exchange(end_, end_ + units);
    *header = {kind, static_cast<uint32_t>(sizeof(Command) + payload)};
    return header + 1;
  }
  void grow(size_t units);

  Command* begin_ = nullptr;
  Command* end_ = nullptr;
  Command* limit_ = nullptr;
};

}  // namespace ngpu::vulkan
