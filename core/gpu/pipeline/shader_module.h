// GPUShaderModule.
#pragma once

#include "gpu/object.h"
#include "gpu/pipeline/collector_weight.h"
#include "gpu/shader_cache.h"
#include "model/adapter_properties.h"
#include "protocol/events.h"

namespace ngpu::gpu {

class ShaderModule final : public ObjectOf<ObjectKind::ShaderModule> {
 public:
  using ObjectOf::ObjectOf;
  Status init(const GPUShaderModuleDescriptor& descriptor);

  const CheckedModule& checked() const { return checked_; }
  // The specification's "get the entry point".
  Result<const wgsl::EntryPoint*> findEntryPoint(wgsl::Stage stage, std::optional<std::string_view> name) const;

  // Commands.
  Status getCompilationInfo(Request request);

 private:
  CheckedModule checked_;
  CollectorWeight weight_;
};

EnumSet<wgsl::Extension> extensionsOf(FeatureSet features);
protocol::event::Messages messagesOf(const wgsl::Module& module);

}  // namespace ngpu::gpu
