// What passes and bundle encoders share: bind groups and immediate data, and their check against a pipeline.
#pragma once

#include <array>

#include "gpu/binding/bind_group.h"
#include "gpu/encoding/command_encoder.h"
#include "gpu/resources/query_set.h"

namespace ngpu::gpu {

class BindingEncoder : public Encoder {
 public:
  using Encoder::Encoder;

  // Commands.
  Status setBindGroup(uint32_t index, BindGroup* group, std::span<const uint32_t> dynamicOffsets);
  Status setImmediates(uint32_t rangeOffset, Bytes data);

 protected:
  // For a pass. False when it can record nothing.
  bool beginPass(CommandEncoder& parent, const char* call);
  // `lateError` counts only when the pass had no other.
  Status endPass(const char* call, Status lateError);

  Status bindPipeline(Pipeline& pipeline);
  Pipeline* pipeline() const { return pipeline_; }
  BindGroup* groupAt(uint32_t index) const { return groups_[index].group; }
  // One past the highest index that is set.
  uint32_t groupsInUse() const;
  // Whether validateBindings() could give another answer than it last did.
  bool bindingsChanged() const { return changed_; }
  // The specification's "validate encoder bind groups" and "validate immediate data".
  Status validateBindings();
  void forgetBindings();
  // For an indirect draw or dispatch whose arguments are `words` u32 values.
  Status useIndirectArguments(Buffer& buffer, uint64_t offset, uint32_t words);
  // Gives none for a pass without timestampWrites.
  template <class Writes>
  Result<vulkan::TimestampWrites> useTimestampWrites(const std::optional<Writes>& writes) {
    if (!writes) return vulkan::TimestampWrites{};
    use(*writes->querySet);
    return writes->querySet->timestampWrites(writes->beginningOfPassWriteIndex, writes->endOfPassWriteIndex);
  }

 private:
  struct BoundGroup {
    BindGroup* group = nullptr;
    std::vector<uint32_t> dynamicOffsets;
  };
  struct BoundSlot;

  Status checkGroup(uint32_t index, const GroupShape& wanted) const;
  Status checkAliasing() const;
  Status checkViewsInCompatibilityMode() const;
  template <class Visit>
  void forEachSlot(Visit visit) const;

  Ref<CommandEncoder> parent_;
  // The recording holds what these point at.
  Pipeline* pipeline_ = nullptr;
  std::array<BoundGroup, kMaxBindGroups> groups_;
  uint64_t immediateSlots_ = 0;
  bool changed_ = true;
};

}  // namespace ngpu::gpu
