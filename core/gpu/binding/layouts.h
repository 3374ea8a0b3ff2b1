// GPUBindGroupLayout and GPUPipelineLayout.
//
// A layout that a pipeline made for itself has an `exclusiveTo` that is not 0, and matches only others with the same.
#pragma once

#include <array>

#include "gpu/binding/group_shape.h"

namespace ngpu::gpu {

class Pipeline;

class BindGroupLayout final : public ObjectOf<ObjectKind::BindGroupLayout> {
 public:
  using ObjectOf::ObjectOf;
  Status init(const GPUBindGroupLayoutDescriptor& descriptor);
  // getBindGroupLayout().
  Status init(const Pipeline& pipeline, uint32_t index);

  GroupShape& shape() const { return *shape_; }
  uint64_t exclusiveTo() const { return exclusiveTo_; }

 private:
  Ref<GroupShape> shape_;
  uint64_t exclusiveTo_ = 0;
};

class PipelineLayout final : public ObjectOf<ObjectKind::PipelineLayout> {
 public:
  using ObjectOf::ObjectOf;
  Status init(const GPUPipelineLayoutDescriptor& descriptor);
  // The layout 'auto'.
  Status initExclusive(std::vector<std::vector<LayoutEntry>> groups, uint32_t immediateSize);

  // One past the last group that has entries.
  uint32_t groupCount() const { return groupCount_; }
  // Counts the empty ones at the end too.
  uint32_t declaredGroupCount() const { return declaredGroupCount_; }
  // Null for a group without entries, which need not be set.
  GroupShape* shapeAt(uint32_t index) const { return index < groupCount_ ? shapes_[index].get() : nullptr; }
  uint64_t exclusiveTo() const { return exclusiveTo_; }
  uint32_t immediateSize() const { return immediateSize_; }
  bool hasWritableEntry() const { return hasWritableEntry_; }
  // Equal for layouts that the backend cannot tell apart.
  const Digest& key() const { return key_; }
  vulkan::PipelineLayout* backend() const { return backend_.get(); }

 private:
  void setGroup(uint32_t index, GroupShape& shape);
  Status finish(uint32_t declaredGroupCount, uint32_t immediateSize);

  std::array<Ref<GroupShape>, kMaxBindGroups> shapes_;
  uint32_t groupCount_ = 0;
  uint32_t declaredGroupCount_ = 0;
  uint32_t immediateSize_ = 0;
  bool hasWritableEntry_ = false;
  uint64_t exclusiveTo_ = 0;
  Digest key_;
  vulkan::Owned<vulkan::PipelineLayout> backend_;
};

}  // namespace ngpu::gpu
