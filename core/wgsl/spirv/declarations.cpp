#include "wgsl/spirv/declarations.h"

#include <algorithm>

#include "wgsl/spirv/names.h"

namespace ngpu::wgsl::spirv {
namespace {

using ir::Space;

// Matrices get their stride from the member that holds them, through any arrays.
const Type* innermost(const Type* type) {
  while (type->kind == TypeKind::Array) type = type->element;
  return type;
}

}  // namespace

Layout layoutOf(Space space) {
  const bool isInBuffer = space == Space::Uniform || space == Space::Storage || space == Space::Physical;
  return isInBuffer || space == Space::Immediate ? Layout::Explicit : Layout::Plain;
}

bool isWrapped(const ir::Node& global) {
  const bool isOwnStructure = global.type->kind == TypeKind::Struct && global.type->is(Trait::RuntimeSized);
  return layoutOf(global.space) == Layout::Explicit && !isOwnStructure;
}

Declarations::Declarations(const ir::Module& module) : stage_(module.stage()) {
  require(spv::CapabilityShader);
  for (const ir::Function* function : module.functions) {
    for (const ir::Node* node : function->code) {
      hasStorageBarrier_ |= node->is(Builtin::StorageBarrier);
      hasTextureBarrier_ |= node->is(Builtin::TextureBarrier);
    }
  }
}

bool Declarations::isRequired(spv::Capability capability) const {
  return std::find(required_.begin(), required_.end(), capability) != required_.end();
}

void Declarations::require(spv::Capability capability) {
  if (isRequired(capability)) return;
  required_.push_back(capability);
  capabilities_.add(spv::OpCapability, {capability});
}

// A type has no result type, so that is 0 for one.
Id Declarations::intern(spv::Op op, Id resultType, std::span<const uint32_t> operands) {
  key_ = {static_cast<char32_t>(op), resultType};
  for (const uint32_t operand : operands) key_.push_back(operand);
  Id& id = interned_[key_];
  if (id) return id;
  id = newId();
  if (resultType) {
    definitions_.add(op, {resultType, id}, operands);
  } else {
    definitions_.add(op, {id}, operands);
  }
  return id;
}

Id Declarations::type(const Type* type, Layout layout) {
  if (!type) return internType(spv::OpTypeVoid, {});
  Id& id = type->lanes ? sharedTypes_[type->id] : otherTypes_[static_cast<size_t>(layout)][type];
  if (!id) id = defineType(type, layout);
  return id;
}

Id Declarations::defineType(const Type* source, Layout layout) {
  switch (source->kind) {
    case TypeKind::Scalar:
      if (source->scalar == ScalarKind::Bool) return internType(spv::OpTypeBool, {});
      if (source->scalar == ScalarKind::F16) require(spv::CapabilityFloat16);
      if (isFloat(source->scalar)) return internType(spv::OpTypeFloat, {source->size * 8});
      return internType(spv::OpTypeInt, {32, source->scalar == ScalarKind::I32});
    case TypeKind::Vector:
      return internType(spv::OpTypeVector, {type(source->element), source->count});
    case TypeKind::Matrix:
      return internType(spv::OpTypeMatrix, {type(source->element), source->count});
    case TypeKind::Atomic:
      if (source->element->isScalar()) return type(source->element);
      require(spv::CapabilityInt64);
      require(spv::CapabilityInt64Atomics);
      return internType(spv::OpTypeInt, {64, 0});
    case TypeKind::Array:
      return arrayType(source, layout);
    case TypeKind::Struct: {
      const Id id = structType(source->members, layout);
      if (source->is(Trait::RuntimeSized)) decorations_.add(spv::OpDecorate, {id, spv::DecorationBlock});
      return id;
    }
    case TypeKind::Texture:
      return imageType(source);
    default:  // The passes leave no pointers or buffers as types.
      return internType(spv::OpTypeSampler, {});
  }
}

Id Declarations::arrayType(const Type* array, Layout layout) {
  const Id element = type(array->element, layout);
  if (layout == Layout::Plain) return internType(spv::OpTypeArray, {element, u32(array->count)});
  const Id id = newId();
  if (array->count) {
    definitions_.add(spv::OpTypeArray, {id, element, u32(array->count)});
  } else {
    definitions_.add(spv::OpTypeRuntimeArray, {id, element});
  }
  decorations_.add(spv::OpDecorate, {id, spv::DecorationArrayStride, array->stride});
  return id;
}

Id Declarations::structType(std::span<const Member> members, Layout layout) {
  Words memberTypes;
  memberTypes.reserve(members.size());
  for (const Member& member : members) memberTypes.push_back(type(member.type, layout));
  const Id id = newId();
  definitions_.add(spv::OpTypeStruct, {id}, memberTypes);
  for (uint32_t i = 0; layout == Layout::Explicit && i < members.size(); i++) {
    decorations_.add(spv::OpMemberDecorate, {id, i, spv::DecorationOffset, members[i].offset});
    if (const Type* inner = innermost(members[i].type); inner->isMatrix()) {
      decorations_.add(spv::OpMemberDecorate, {id, i, spv::DecorationColMajor});
      decorations_.add(spv::OpMemberDecorate, {id, i, spv::DecorationMatrixStride, inner->stride});
    }
  }
  return id;
}

// Vulkan ignores the Depth operand, so a depth texture is an image like any other.
Id Declarations::imageType(const Type* texture) {
  const bool isStorage = texture->textureKind == TextureKind::Storage;
  const TextureDimension dimension = texture->dimension;
  const bool isArrayed = dimension == TextureDimension::D2Array || dimension == TextureDimension::CubeArray;
  if (dimension == TextureDimension::D1) require(isStorage ? spv::CapabilityImage1D : spv::CapabilitySampled1D);
  if (dimension == TextureDimension::CubeArray) require(spv::CapabilitySampledCubeArray);
  const ImageFormat format = isStorage ? imageFormatOf(texture->format) : ImageFormat();
  require(format.capability);
  return internType(spv::OpTypeImage, {type(scalarType(texture->scalar)), dimOf(dimension), 0, isArrayed,
                                       texture->multisampled, isStorage ? 2u : 1u, format.format});
}

Id Declarations::pointerType(Space space, Id pointee) {
  if (space == Space::Physical) require(spv::CapabilityPhysicalStorageBufferAddresses);
  return internType(spv::OpTypePointer, {storageClassOf(space), pointee});
}

Id Declarations::typeOf(const ir::Node& node) {
  return node.isPointer() ? pointerType(node.space, type(node.type, layoutOf(node.space))) : type(node.type);
}

Id Declarations::functionType(const ir::Function& function) {
  Words signature = {type(function.returnType)};
  for (const ir::Node* parameter : function.parameters) signature.push_back(typeOf(*parameter));
  return intern(spv::OpTypeFunction, 0, signature);
}

Id Declarations::u32(uint32_t value) { return intern(spv::OpConstant, type(scalarType(ScalarKind::U32)), {&value, 1}); }

Id Declarations::numericConstant(const Type* shape, const Lane* lanes) {
  if (shape->isScalar()) {
    const uint32_t bits = bitsOf(shape->scalar, *lanes);
    if (shape->scalar != ScalarKind::Bool) return intern(spv::OpConstant, type(shape), {&bits, 1});
    return intern(bits ? spv::OpConstantTrue : spv::OpConstantFalse, type(shape), {});
  }
  Id parts[4];
  for (uint32_t i = 0; i < shape->count; i++)
    parts[i] = numericConstant(shape->element, lanes + i * shape->element->lanes);
  return intern(spv::OpConstantComposite, type(shape), {parts, shape->count});
}

Id Declarations::constant(const Value& value) {
  if (value.type->lanes) return numericConstant(value.type, value.lanes);
  if (!value.parts) return zero(value.type);
  Id& id = composites_[&value];
  if (id) return id;
  Words parts(value.type->count);
  for (size_t i = 0; i < parts.size(); i++) parts[i] = constant(*value.parts[i]);
  return id = intern(spv::OpConstantComposite, type(value.type), parts);
}

Id Declarations::variable(const ir::Node& global) {
  const Space space = global.space;
  Id pointee = type(global.type, layoutOf(space));
  if (isWrapped(global)) {
    const Member content = {.type = global.type};
    pointee = structType({&content, 1}, Layout::Explicit);
    decorations_.add(spv::OpDecorate, {pointee, spv::DecorationBlock});
  }
  Words initializer;
  if (const Value* value = global.global->initializer) {
    // Workgroup memory takes only this spelling of zero.
    initializer = {space == Space::Workgroup ? zero(global.type) : constant(*value)};
  }
  const Id id = newId();
  definitions_.add(spv::OpVariable, {pointerType(space, pointee), id, storageClassOf(space)}, initializer);
  if (space == Space::Uniform || space == Space::Storage || space == Space::Handle) decorateResource(id, global);
  if (space == Space::Input || space == Space::Output) decorateStageVariable(id, global);
  return id;
}

void Declarations::decorateResource(Id id, const ir::Node& global) {
  decorations_.add(spv::OpDecorate, {id, spv::DecorationDescriptorSet, global.global->group});
  decorations_.add(spv::OpDecorate, {id, spv::DecorationBinding, global.global->binding});
  const Type* content = global.type;
  const bool isStorageBuffer = global.space == Space::Storage;
  if (global.space != Space::Handle && (content->is(Trait::HasF16) || content->scalar == ScalarKind::F16)) {
    require(isStorageBuffer ? spv::CapabilityStorageBuffer16BitAccess
                            : spv::CapabilityUniformAndStorageBuffer16BitAccess);
  }
  const bool isStorageTexture = content->kind == TypeKind::Texture && content->textureKind == TextureKind::Storage;
  if (!isStorageBuffer && !isStorageTexture) return;
  if (global.global->isReadOnly) {
    decorations_.add(spv::OpDecorate, {id, spv::DecorationNonWritable});
  } else if (isStorageTexture && content->access == Access::Write) {
    decorations_.add(spv::OpDecorate, {id, spv::DecorationNonReadable});
  } else if (isStorageBuffer ? hasStorageBarrier_ : hasTextureBarrier_) {
    // A barrier orders only coherent accesses. Without one WGSL promises nothing, and caches may stay on.
    decorations_.add(spv::OpDecorate, {id, spv::DecorationCoherent});
  }
}

void Declarations::decorateStageVariable(Id id, const ir::Node& global) {
  const auto decorate = [&](spv::Decoration decoration) { decorations_.add(spv::OpDecorate, {id, decoration}); };
  const IoAttributes& io = global.global->io;
  const bool isFragmentInput = stage_ == Stage::Fragment && global.space == Space::Input;
  if (global.global->isPointSize) {
    return decorations_.add(spv::OpDecorate, {id, spv::DecorationBuiltIn, spv::BuiltInPointSize});
  }
  if (io.builtin) {
    const BuiltIn builtIn = builtInOf(*io.builtin, stage_);
    require(builtIn.capability);
    decorations_.add(spv::OpDecorate, {id, spv::DecorationBuiltIn, builtIn.builtIn});
    if (io.invariant) decorate(spv::DecorationInvariant);
    if (isFragmentInput && global.type == scalarType(ScalarKind::U32)) decorate(spv::DecorationFlat);
    return;
  }
  decorations_.add(spv::OpDecorate, {id, spv::DecorationLocation, *io.location});
  if (io.blendSource) decorations_.add(spv::OpDecorate, {id, spv::DecorationIndex, *io.blendSource});
  // Vulkan goes by the fragment shader's interpolation alone.
  if (!isFragmentInput) return;
  if (io.interpolation == InterpolationType::Flat) decorate(spv::DecorationFlat);
  if (io.interpolation == InterpolationType::Linear) decorate(spv::DecorationNoPerspective);
  if (io.sampling == InterpolationSampling::Centroid) decorate(spv::DecorationCentroid);
  if (io.sampling == InterpolationSampling::Sample) {
    require(spv::CapabilitySampleRateShading);
    decorate(spv::DecorationSample);
  }
}

}  // namespace ngpu::wgsl::spirv
