// What a checked module tells the API about itself. Plain data; names point into the Module that gave them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/enum_set.h"

namespace ngpu::wgsl {

enum class Stage : uint8_t { Vertex, Fragment, Compute };
// The abstract kinds exist only inside the checker.
enum class ScalarKind : uint8_t { Bool, I32, U32, F32, F16, AbstractInt, AbstractFloat };
enum class Access : uint8_t { Read, Write, ReadWrite };
enum class TextureDimension : uint8_t { D1, D2, D2Array, Cube, CubeArray, D3 };
enum class InterpolationType : uint8_t { Perspective, Linear, Flat };
enum class InterpolationSampling : uint8_t { Center, Centroid, Sample, First, Either };

enum class BuiltinValue : uint8_t {
  VertexIndex,
  InstanceIndex,
  ClipDistances,
  Position,
  FrontFacing,
  FragDepth,
  PrimitiveIndex,
  SampleIndex,
  SampleMask,
  LocalInvocationId,
  LocalInvocationIndex,
  GlobalInvocationId,
  GlobalInvocationIndex,
  WorkgroupId,
  WorkgroupIndex,
  NumWorkgroups,
  SubgroupInvocationId,
  SubgroupSize,
  SubgroupId,
  NumSubgroups,
};

// A user-defined input or output. Interpolation has its defaults filled in.
struct StageVariable {
  std::string_view name;
  uint32_t location = 0;
  std::optional<uint32_t> blendSource;
  ScalarKind scalar = ScalarKind::F32;
  uint32_t components = 1;
  InterpolationType interpolation = InterpolationType::Perspective;
  InterpolationSampling sampling = InterpolationSampling::Center;
};

enum class ResourceKind : uint8_t {
  UniformBuffer,
  StorageBuffer,
  Sampler,
  ComparisonSampler,
  SampledTexture,
  DepthTexture,
  StorageTexture,
  ExternalTexture,
};

struct Resource {
  std::string_view name;
  uint32_t group = 0;
  uint32_t binding = 0;
  ResourceKind kind = ResourceKind::UniformBuffer;
  Access access = Access::Read;  // Of storage buffers and storage textures.
  uint64_t minBindingSize = 0;
  TextureDimension dimension = TextureDimension::D2;
  ScalarKind sampledType = ScalarKind::F32;
  bool multisampled = false;
  std::string_view texelFormat;  // As WGSL spells it, which is as GPUTextureFormat does.
  bool usedWithTextureLoad = false;
};

// A texture and a sampler that meet in one builtin call, as indices into EntryPoint::resources.
struct SamplingPair {
  uint32_t texture = 0;
  uint32_t sampler = 0;
  bool operator==(const SamplingPair&) const = default;
};

// Everything here is what the entry point statically uses.
struct EntryPoint {
  std::string_view name;
  Stage stage = Stage::Compute;
  std::vector<StageVariable> inputs;
  std::vector<StageVariable> outputs;
  EnumSet<BuiltinValue> builtinInputs;
  EnumSet<BuiltinValue> builtinOutputs;
  uint32_t clipDistances = 0;
  std::vector<Resource> resources;
  std::vector<SamplingPair> samplingPairs;
  uint32_t immediateSize = 0;   // Of the var<immediate>, in bytes.
  uint64_t immediateSlots = 0;  // Bit i: bytes 4i to 4i + 3 of it are not padding.
  bool usesFineDerivatives = false;
};

enum class Severity : uint8_t { Error, Warning, Info };

// Positions are in UTF-16 units. Line and column count from 1, and are 0 when there is no place to point at.
struct Diagnostic {
  Severity severity = Severity::Error;
  std::string message;
  uint32_t line = 0;
  uint32_t column = 0;
  uint32_t offset = 0;
  uint32_t length = 0;
};

}  // namespace ngpu::wgsl
