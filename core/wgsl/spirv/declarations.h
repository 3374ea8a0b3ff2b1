// Everything of a SPIR-V module that is outside its functions: capabilities, types, constants and global variables.
// Each is written when it is first asked for, and only once.
//
// Vulkan wants offsets and strides on arrays and structures in buffers and forbids them elsewhere, so one WGSL type can
// be two here. Values always have the plain one.
#pragma once

#include <string>
#include <unordered_map>

#include "wgsl/ir/ir.h"
#include "wgsl/spirv/section.h"

namespace ngpu::wgsl::spirv {

enum class Layout : uint8_t { Plain, Explicit };

Layout layoutOf(ir::Space space);
// A buffer must be a structure of its own, so most are wrapped in one, as its only member.
bool isWrapped(const ir::Node& global);

class Declarations {
 public:
  explicit Declarations(const ir::Module& module);

  Id newId() { return bound_++; }
  Id bound() const { return bound_; }
  void require(spv::Capability capability);
  bool isRequired(spv::Capability capability) const;

  // Null gives void.
  Id type(const Type* type, Layout layout = Layout::Plain);
  // Of the node's result, which may be a pointer.
  Id typeOf(const ir::Node& node);
  Id functionType(const ir::Function& function);
  Id sampledImageType(const Type* texture) { return internType(spv::OpTypeSampledImage, {type(texture)}); }
  Id constant(const Value& value);
  Id zero(const Type* of) { return intern(spv::OpConstantNull, type(of), {}); }
  Id u32(uint32_t value);
  Id variable(const ir::Node& global);

  const Section& capabilities() const { return capabilities_; }
  const Section& decorations() const { return decorations_; }
  const Section& definitions() const { return definitions_; }

 private:
  Id intern(spv::Op op, Id resultType, std::span<const uint32_t> operands);
  Id internType(spv::Op op, std::initializer_list<uint32_t> operands) { return intern(op, 0, operands); }
  Id defineType(const Type* type, Layout layout);
  Id arrayType(const Type* type, Layout layout);
  Id structType(std::span<const Member> members, Layout layout);
  Id imageType(const Type* type);
  Id pointerType(ir::Space space, Id pointee);
  Id numericConstant(const Type* type, const Lane* lanes);
  void decorateResource(Id id, const ir::Node& global);
  void decorateStageVariable(Id id, const ir::Node& global);

  Stage stage_;
  // Whether invocations can order their accesses to buffers, and to textures, with a barrier.
  bool hasStorageBarrier_ = false;
  bool hasTextureBarrier_ = false;
  Id bound_ = 1;
  Section capabilities_;
  Section decorations_;
  Section definitions_;
  std::vector<spv::Capability> required_;
  Id sharedTypes_[kSharedTypeCount] = {};
  std::unordered_map<const Type*, Id> otherTypes_[2];  // By Layout.
  std::unordered_map<const Value*, Id> composites_;
  std::unordered_map<std::u32string, Id> interned_;
  std::u32string key_;
};

}  // namespace ngpu::wgsl::spirv
