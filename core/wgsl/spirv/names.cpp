#include "wgsl/spirv/names.h"

#include <spirv/unified1/GLSL.std.450.h>

#include <algorithm>

#include "base/assert.h"

namespace ngpu::wgsl::spirv {
namespace {

using namespace spv;

// Where an operation is the same for all kinds, or for both of the integers, the later ones are left out.
struct Opcodes {
  uint32_t forSigned = 0;
  uint32_t forUnsigned = forSigned;
  uint32_t forFloat = forSigned;
  uint32_t forBool = forSigned;

  uint32_t operator[](ScalarKind kind) const {
    if (isFloat(kind)) return forFloat;
    return kind == ScalarKind::Bool ? forBool : kind == ScalarKind::I32 ? forSigned : forUnsigned;
  }
};

template <class Key, class Facts>
struct Row {
  Key key;
  Facts facts;
};

struct BuiltinRow {
  Builtin key;
  Form form;
  Opcodes opcodes;
  Capability capability = CapabilityShader;
  uint32_t literal = kNoLiteral;
};

// A key without a row is one that a pass should have lowered.
template <class Table, class Key>
const auto& find(const Table& table, Key key) {
  const auto* row =
      std::find_if(std::begin(table), std::end(table), [key](const auto& each) { return each.key == key; });
  NGPU_ASSERT(row != std::end(table));
  return *row;
}

constexpr Row<ir::Space, StorageClass> kStorageClasses[] = {
    {ir::Space::Function, StorageClassFunction},      {ir::Space::Private, StorageClassPrivate},
    {ir::Space::Workgroup, StorageClassWorkgroup},    {ir::Space::Uniform, StorageClassUniform},
    {ir::Space::Storage, StorageClassStorageBuffer},  {ir::Space::Immediate, StorageClassPushConstant},
    {ir::Space::Handle, StorageClassUniformConstant}, {ir::Space::Input, StorageClassInput},
    {ir::Space::Output, StorageClassOutput},          {ir::Space::Physical, StorageClassPhysicalStorageBuffer},
};

constexpr Row<TextureDimension, Dim> kDims[] = {
    {TextureDimension::D1, Dim1D},     {TextureDimension::D2, Dim2D},          {TextureDimension::D2Array, Dim2D},
    {TextureDimension::Cube, DimCube}, {TextureDimension::CubeArray, DimCube}, {TextureDimension::D3, Dim3D},
};

constexpr Capability kExtended = CapabilityStorageImageExtendedFormats;
constexpr Row<TexelFormat, spirv::ImageFormat> kImageFormats[] = {
    {TexelFormat::Rgba8Unorm, {ImageFormatRgba8}},
    {TexelFormat::Rgba8Snorm, {ImageFormatRgba8Snorm}},
    {TexelFormat::Rgba8Uint, {ImageFormatRgba8ui}},
    {TexelFormat::Rgba8Sint, {ImageFormatRgba8i}},
    {TexelFormat::Rgba16Unorm, {ImageFormatRgba16, kExtended}},
    {TexelFormat::Rgba16Snorm, {ImageFormatRgba16Snorm, kExtended}},
    {TexelFormat::Rgba16Uint, {ImageFormatRgba16ui}},
    {TexelFormat::Rgba16Sint, {ImageFormatRgba16i}},
    {TexelFormat::Rgba16Float, {ImageFormatRgba16f}},
    {TexelFormat::Rg8Unorm, {ImageFormatRg8, kExtended}},
    {TexelFormat::Rg8Snorm, {ImageFormatRg8Snorm, kExtended}},
    {TexelFormat::Rg8Uint, {ImageFormatRg8ui, kExtended}},
    {TexelFormat::Rg8Sint, {ImageFormatRg8i, kExtended}},
    {TexelFormat::Rg16Unorm, {ImageFormatRg16, kExtended}},
    {TexelFormat::Rg16Snorm, {ImageFormatRg16Snorm, kExtended}},
    {TexelFormat::Rg16Uint, {ImageFormatRg16ui, kExtended}},
    {TexelFormat::Rg16Sint, {ImageFormatRg16i, kExtended}},
    {TexelFormat::Rg16Float, {ImageFormatRg16f, kExtended}},
    {TexelFormat::R32Uint, {ImageFormatR32ui}},
    {TexelFormat::R32Sint, {ImageFormatR32i}},
    {TexelFormat::R32Float, {ImageFormatR32f}},
    {TexelFormat::Rg32Uint, {ImageFormatRg32ui, kExtended}},
    {TexelFormat::Rg32Sint, {ImageFormatRg32i, kExtended}},
    {TexelFormat::Rg32Float, {ImageFormatRg32f, kExtended}},
    {TexelFormat::Rgba32Uint, {ImageFormatRgba32ui}},
    {TexelFormat::Rgba32Sint, {ImageFormatRgba32i}},
    {TexelFormat::Rgba32Float, {ImageFormatRgba32f}},
    {TexelFormat::Bgra8Unorm, {ImageFormatRgba8}},
    {TexelFormat::R8Unorm, {ImageFormatR8, kExtended}},
    {TexelFormat::R8Snorm, {ImageFormatR8Snorm, kExtended}},
    {TexelFormat::R8Uint, {ImageFormatR8ui, kExtended}},
    {TexelFormat::R8Sint, {ImageFormatR8i, kExtended}},
    {TexelFormat::R16Unorm, {ImageFormatR16, kExtended}},
    {TexelFormat::R16Snorm, {ImageFormatR16Snorm, kExtended}},
    {TexelFormat::R16Uint, {ImageFormatR16ui, kExtended}},
    {TexelFormat::R16Sint, {ImageFormatR16i, kExtended}},
    {TexelFormat::R16Float, {ImageFormatR16f, kExtended}},
    {TexelFormat::Rgb10A2Unorm, {ImageFormatRgb10A2, kExtended}},
    {TexelFormat::Rgb10A2Uint, {ImageFormatRgb10a2ui, kExtended}},
    {TexelFormat::Rg11B10Ufloat, {ImageFormatR11fG11fB10f, kExtended}},
};

constexpr Row<BuiltinValue, spirv::BuiltIn> kBuiltIns[] = {
    {BuiltinValue::VertexIndex, {BuiltInVertexIndex}},
    {BuiltinValue::InstanceIndex, {BuiltInInstanceIndex}},
    {BuiltinValue::ClipDistances, {BuiltInClipDistance, CapabilityClipDistance}},
    {BuiltinValue::Position, {BuiltInPosition}},
    {BuiltinValue::FrontFacing, {BuiltInFrontFacing}},
    {BuiltinValue::FragDepth, {BuiltInFragDepth}},
    {BuiltinValue::PrimitiveIndex, {BuiltInPrimitiveId, CapabilityGeometry}},
    {BuiltinValue::SampleIndex, {BuiltInSampleId, CapabilitySampleRateShading}},
    {BuiltinValue::SampleMask, {BuiltInSampleMask}},
    {BuiltinValue::LocalInvocationId, {BuiltInLocalInvocationId}},
    {BuiltinValue::LocalInvocationIndex, {BuiltInLocalInvocationIndex}},
    {BuiltinValue::GlobalInvocationId, {BuiltInGlobalInvocationId}},
    {BuiltinValue::WorkgroupId, {BuiltInWorkgroupId}},
    {BuiltinValue::NumWorkgroups, {BuiltInNumWorkgroups}},
    {BuiltinValue::SubgroupInvocationId, {BuiltInSubgroupLocalInvocationId, CapabilityGroupNonUniform}},
    {BuiltinValue::SubgroupSize, {BuiltInSubgroupSize, CapabilityGroupNonUniform}},
    {BuiltinValue::SubgroupId, {BuiltInSubgroupId, CapabilityGroupNonUniform}},
    {BuiltinValue::NumSubgroups, {BuiltInNumSubgroups, CapabilityGroupNonUniform}},
};

constexpr Row<UnaryOp, Opcodes> kUnaryOps[] = {
    {UnaryOp::Negate, {OpSNegate, OpSNegate, OpFNegate}},
    {UnaryOp::Not, {OpLogicalNot}},
    {UnaryOp::Complement, {OpNot}},
};

constexpr Row<BinaryOp, Opcodes> kBinaryOps[] = {
    {BinaryOp::Add, {OpIAdd, OpIAdd, OpFAdd}},
    {BinaryOp::Subtract, {OpISub, OpISub, OpFSub}},
    {BinaryOp::Multiply, {OpIMul, OpIMul, OpFMul}},
    {BinaryOp::Divide, {OpSDiv, OpUDiv, OpFDiv}},
    {BinaryOp::Remainder, {OpSRem, OpUMod, OpFRem}},
    {BinaryOp::And, {.forSigned = OpBitwiseAnd, .forBool = OpLogicalAnd}},
    {BinaryOp::Or, {.forSigned = OpBitwiseOr, .forBool = OpLogicalOr}},
    {BinaryOp::Xor, {OpBitwiseXor}},
    {BinaryOp::ShiftLeft, {OpShiftLeftLogical}},
    {BinaryOp::ShiftRight, {OpShiftRightArithmetic, OpShiftRightLogical}},
    {BinaryOp::Equal, {OpIEqual, OpIEqual, OpFOrdEqual, OpLogicalEqual}},
    {BinaryOp::NotEqual, {OpINotEqual, OpINotEqual, OpFUnordNotEqual, OpLogicalNotEqual}},
    {BinaryOp::Less, {OpSLessThan, OpULessThan, OpFOrdLessThan}},
    {BinaryOp::LessEqual, {OpSLessThanEqual, OpULessThanEqual, OpFOrdLessThanEqual}},
    {BinaryOp::Greater, {OpSGreaterThan, OpUGreaterThan, OpFOrdGreaterThan}},
    {BinaryOp::GreaterEqual, {OpSGreaterThanEqual, OpUGreaterThanEqual, OpFOrdGreaterThanEqual}},
};

constexpr BuiltinRow kBuiltins[] = {
    {Builtin::All, Form::Core, {OpAll}},
    {Builtin::Any, Form::Core, {OpAny}},
    {Builtin::Select, Form::Core, {OpSelect}},
    {Builtin::Dot, Form::Core, {OpDot}},
    {Builtin::QuantizeToF16, Form::Core, {OpQuantizeToF16}},
    {Builtin::Transpose, Form::Core, {OpTranspose}},
    {Builtin::Bitcast, Form::Core, {OpBitcast}},
    {Builtin::CountOneBits, Form::Core, {OpBitCount}},
    {Builtin::ReverseBits, Form::Core, {OpBitReverse}},
    {Builtin::InsertBits, Form::Core, {OpBitFieldInsert}},
    {Builtin::ExtractBits, Form::Core, {OpBitFieldSExtract, OpBitFieldUExtract}},
    {Builtin::Abs, Form::Extended, {GLSLstd450SAbs, GLSLstd450SAbs, GLSLstd450FAbs}},
    {Builtin::Sign, Form::Extended, {GLSLstd450SSign, GLSLstd450SSign, GLSLstd450FSign}},
    {Builtin::Max, Form::Extended, {GLSLstd450SMax, GLSLstd450UMax, GLSLstd450FMax}},
    {Builtin::Min, Form::Extended, {GLSLstd450SMin, GLSLstd450UMin, GLSLstd450FMin}},
    {Builtin::Clamp, Form::Extended, {GLSLstd450SClamp, GLSLstd450UClamp, GLSLstd450NClamp}},
    {Builtin::FirstLeadingBit, Form::Extended, {GLSLstd450FindSMsb, GLSLstd450FindUMsb}},
    {Builtin::FirstTrailingBit, Form::Extended, {GLSLstd450FindILsb}},
    {Builtin::Frexp, Form::Extended, {GLSLstd450FrexpStruct}},
    {Builtin::Modf, Form::Extended, {GLSLstd450ModfStruct}},
    {Builtin::Mix, Form::Extended, {GLSLstd450FMix}},
    {Builtin::Round, Form::Extended, {GLSLstd450RoundEven}},
    {Builtin::Acos, Form::Extended, {GLSLstd450Acos}},
    {Builtin::Acosh, Form::Extended, {GLSLstd450Acosh}},
    {Builtin::Asin, Form::Extended, {GLSLstd450Asin}},
    {Builtin::Asinh, Form::Extended, {GLSLstd450Asinh}},
    {Builtin::Atan, Form::Extended, {GLSLstd450Atan}},
    {Builtin::Atanh, Form::Extended, {GLSLstd450Atanh}},
    {Builtin::Atan2, Form::Extended, {GLSLstd450Atan2}},
    {Builtin::Ceil, Form::Extended, {GLSLstd450Ceil}},
    {Builtin::Cos, Form::Extended, {GLSLstd450Cos}},
    {Builtin::Cosh, Form::Extended, {GLSLstd450Cosh}},
    {Builtin::Cross, Form::Extended, {GLSLstd450Cross}},
    {Builtin::Degrees, Form::Extended, {GLSLstd450Degrees}},
    {Builtin::Determinant, Form::Extended, {GLSLstd450Determinant}},
    {Builtin::Distance, Form::Extended, {GLSLstd450Distance}},
    {Builtin::Exp, Form::Extended, {GLSLstd450Exp}},
    {Builtin::Exp2, Form::Extended, {GLSLstd450Exp2}},
    {Builtin::FaceForward, Form::Extended, {GLSLstd450FaceForward}},
    {Builtin::Floor, Form::Extended, {GLSLstd450Floor}},
    {Builtin::Fma, Form::Extended, {GLSLstd450Fma}},
    {Builtin::Fract, Form::Extended, {GLSLstd450Fract}},
    {Builtin::InverseSqrt, Form::Extended, {GLSLstd450InverseSqrt}},
    {Builtin::Ldexp, Form::Extended, {GLSLstd450Ldexp}},
    {Builtin::Length, Form::Extended, {GLSLstd450Length}},
    {Builtin::Log, Form::Extended, {GLSLstd450Log}},
    {Builtin::Log2, Form::Extended, {GLSLstd450Log2}},
    {Builtin::Normalize, Form::Extended, {GLSLstd450Normalize}},
    {Builtin::Pow, Form::Extended, {GLSLstd450Pow}},
    {Builtin::Radians, Form::Extended, {GLSLstd450Radians}},
    {Builtin::Reflect, Form::Extended, {GLSLstd450Reflect}},
    {Builtin::Refract, Form::Extended, {GLSLstd450Refract}},
    {Builtin::Sin, Form::Extended, {GLSLstd450Sin}},
    {Builtin::Sinh, Form::Extended, {GLSLstd450Sinh}},
    {Builtin::Sqrt, Form::Extended, {GLSLstd450Sqrt}},
    {Builtin::Step, Form::Extended, {GLSLstd450Step}},
    {Builtin::Tan, Form::Extended, {GLSLstd450Tan}},
    {Builtin::Tanh, Form::Extended, {GLSLstd450Tanh}},
    {Builtin::Trunc, Form::Extended, {GLSLstd450Trunc}},
    {Builtin::Pack4x8snorm, Form::Extended, {GLSLstd450PackSnorm4x8}},
    {Builtin::Pack4x8unorm, Form::Extended, {GLSLstd450PackUnorm4x8}},
    {Builtin::Pack2x16snorm, Form::Extended, {GLSLstd450PackSnorm2x16}},
    {Builtin::Pack2x16unorm, Form::Extended, {GLSLstd450PackUnorm2x16}},
    {Builtin::Pack2x16float, Form::Extended, {GLSLstd450PackHalf2x16}},
    {Builtin::Unpack4x8snorm, Form::Extended, {GLSLstd450UnpackSnorm4x8}},
    {Builtin::Unpack4x8unorm, Form::Extended, {GLSLstd450UnpackUnorm4x8}},
    {Builtin::Unpack2x16snorm, Form::Extended, {GLSLstd450UnpackSnorm2x16}},
    {Builtin::Unpack2x16unorm, Form::Extended, {GLSLstd450UnpackUnorm2x16}},
    {Builtin::Unpack2x16float, Form::Extended, {GLSLstd450UnpackHalf2x16}},
    {Builtin::Dot4U8Packed, Form::Packed, {OpUDot}, CapabilityDotProduct},
    {Builtin::Dot4I8Packed, Form::Packed, {OpSDot}, CapabilityDotProduct},
    {Builtin::Dpdx, Form::Core, {OpDPdx}},
    {Builtin::DpdxCoarse, Form::Core, {OpDPdxCoarse}, CapabilityDerivativeControl},
    {Builtin::DpdxFine, Form::Core, {OpDPdxFine}, CapabilityDerivativeControl},
    {Builtin::Dpdy, Form::Core, {OpDPdy}},
    {Builtin::DpdyCoarse, Form::Core, {OpDPdyCoarse}, CapabilityDerivativeControl},
    {Builtin::DpdyFine, Form::Core, {OpDPdyFine}, CapabilityDerivativeControl},
    {Builtin::Fwidth, Form::Core, {OpFwidth}},
    {Builtin::FwidthCoarse, Form::Core, {OpFwidthCoarse}, CapabilityDerivativeControl},
    {Builtin::FwidthFine, Form::Core, {OpFwidthFine}, CapabilityDerivativeControl},
    {Builtin::AtomicLoad, Form::Atomic, {OpAtomicLoad}},
    {Builtin::AtomicStore, Form::Atomic, {OpAtomicStore}},
    {Builtin::AtomicAdd, Form::Atomic, {OpAtomicIAdd}},
    {Builtin::AtomicSub, Form::Atomic, {OpAtomicISub}},
    {Builtin::AtomicMax, Form::Atomic, {OpAtomicSMax, OpAtomicUMax}},
    {Builtin::AtomicMin, Form::Atomic, {OpAtomicSMin, OpAtomicUMin}},
    {Builtin::AtomicAnd, Form::Atomic, {OpAtomicAnd}},
    {Builtin::AtomicOr, Form::Atomic, {OpAtomicOr}},
    {Builtin::AtomicXor, Form::Atomic, {OpAtomicXor}},
    {Builtin::AtomicExchange, Form::Atomic, {OpAtomicExchange}},
    {Builtin::AtomicCompareExchangeWeak, Form::Atomic, {OpAtomicCompareExchange}},
    {Builtin::AtomicStoreMin, Form::Atomic, {OpAtomicUMin}},
    {Builtin::AtomicStoreMax, Form::Atomic, {OpAtomicUMax}},
    {Builtin::StorageBarrier, Form::Barrier, {OpControlBarrier}, CapabilityShader, MemorySemanticsUniformMemoryMask},
    {Builtin::TextureBarrier, Form::Barrier, {OpControlBarrier}, CapabilityShader, MemorySemanticsImageMemoryMask},
    {Builtin::WorkgroupBarrier,
     Form::Barrier,
     {OpControlBarrier},
     CapabilityShader,
     MemorySemanticsWorkgroupMemoryMask},
    {Builtin::SubgroupAdd,
     Form::Subgroup,
     {OpGroupNonUniformIAdd, OpGroupNonUniformIAdd, OpGroupNonUniformFAdd},
     CapabilityGroupNonUniformArithmetic,
     GroupOperationReduce},
    {Builtin::SubgroupExclusiveAdd,
     Form::Subgroup,
     {OpGroupNonUniformIAdd, OpGroupNonUniformIAdd, OpGroupNonUniformFAdd},
     CapabilityGroupNonUniformArithmetic,
     GroupOperationExclusiveScan},
    {Builtin::SubgroupInclusiveAdd,
     Form::Subgroup,
     {OpGroupNonUniformIAdd, OpGroupNonUniformIAdd, OpGroupNonUniformFAdd},
     CapabilityGroupNonUniformArithmetic,
     GroupOperationInclusiveScan},
    {Builtin::SubgroupMul,
     Form::Subgroup,
     {OpGroupNonUniformIMul, OpGroupNonUniformIMul, OpGroupNonUniformFMul},
     CapabilityGroupNonUniformArithmetic,
     GroupOperationReduce},
    {Builtin::SubgroupExclusiveMul,
     Form::Subgroup,
     {OpGroupNonUniformIMul, OpGroupNonUniformIMul, OpGroupNonUniformFMul},
     CapabilityGroupNonUniformArithmetic,
     GroupOperationExclusiveScan},
    {Builtin::SubgroupInclusiveMul,
     Form::Subgroup,
     {OpGroupNonUniformIMul, OpGroupNonUniformIMul, OpGroupNonUniformFMul},
     CapabilityGroupNonUniformArithmetic,
     GroupOperationInclusiveScan},
    {Builtin::SubgroupMax,
     Form::Subgroup,
     {OpGroupNonUniformSMax, OpGroupNonUniformUMax, OpGroupNonUniformFMax},
     CapabilityGroupNonUniformArithmetic,
     GroupOperationReduce},
    {Builtin::SubgroupMin,
     Form::Subgroup,
     {OpGroupNonUniformSMin, OpGroupNonUniformUMin, OpGroupNonUniformFMin},
     CapabilityGroupNonUniformArithmetic,
     GroupOperationReduce},
    {Builtin::SubgroupAnd,
     Form::Subgroup,
     {OpGroupNonUniformBitwiseAnd},
     CapabilityGroupNonUniformArithmetic,
     GroupOperationReduce},
    {Builtin::SubgroupOr,
     Form::Subgroup,
     {OpGroupNonUniformBitwiseOr},
     CapabilityGroupNonUniformArithmetic,
     GroupOperationReduce},
    {Builtin::SubgroupXor,
     Form::Subgroup,
     {OpGroupNonUniformBitwiseXor},
     CapabilityGroupNonUniformArithmetic,
     GroupOperationReduce},
    {Builtin::SubgroupAll, Form::Subgroup, {OpGroupNonUniformAll}, CapabilityGroupNonUniformVote},
    {Builtin::SubgroupAny, Form::Subgroup, {OpGroupNonUniformAny}, CapabilityGroupNonUniformVote},
    {Builtin::SubgroupBallot, Form::Subgroup, {OpGroupNonUniformBallot}, CapabilityGroupNonUniformBallot},
    {Builtin::SubgroupBroadcast, Form::Subgroup, {OpGroupNonUniformBroadcast}, CapabilityGroupNonUniformBallot},
    {Builtin::SubgroupBroadcastFirst,
     Form::Subgroup,
     {OpGroupNonUniformBroadcastFirst},
     CapabilityGroupNonUniformBallot},
    {Builtin::SubgroupElect, Form::Subgroup, {OpGroupNonUniformElect}, CapabilityGroupNonUniform},
    {Builtin::SubgroupShuffle, Form::Subgroup, {OpGroupNonUniformShuffle}, CapabilityGroupNonUniformShuffle},
    {Builtin::SubgroupShuffleXor, Form::Subgroup, {OpGroupNonUniformShuffleXor}, CapabilityGroupNonUniformShuffle},
    {Builtin::SubgroupShuffleDown,
     Form::Subgroup,
     {OpGroupNonUniformShuffleDown},
     CapabilityGroupNonUniformShuffleRelative},
    {Builtin::SubgroupShuffleUp,
     Form::Subgroup,
     {OpGroupNonUniformShuffleUp},
     CapabilityGroupNonUniformShuffleRelative},
    {Builtin::QuadBroadcast, Form::Subgroup, {OpGroupNonUniformQuadBroadcast}, CapabilityGroupNonUniformQuad},
    {Builtin::QuadSwapX, Form::QuadSwap, {OpGroupNonUniformQuadSwap}, CapabilityGroupNonUniformQuad, 0},
    {Builtin::QuadSwapY, Form::QuadSwap, {OpGroupNonUniformQuadSwap}, CapabilityGroupNonUniformQuad, 1},
    {Builtin::QuadSwapDiagonal, Form::QuadSwap, {OpGroupNonUniformQuadSwap}, CapabilityGroupNonUniformQuad, 2},
};

}  // namespace

StorageClass storageClassOf(ir::Space space) { return find(kStorageClasses, space).facts; }
Dim dimOf(TextureDimension dimension) { return find(kDims, dimension).facts; }
spirv::ImageFormat imageFormatOf(TexelFormat format) { return find(kImageFormats, format).facts; }

spirv::BuiltIn builtInOf(BuiltinValue value, Stage stage) {
  if (value == BuiltinValue::Position && stage == Stage::Fragment) return {BuiltInFragCoord};
  return find(kBuiltIns, value).facts;
}

spv::Op opcodeOf(UnaryOp op, ScalarKind kind) { return static_cast<spv::Op>(find(kUnaryOps, op).facts[kind]); }
spv::Op opcodeOf(BinaryOp op, ScalarKind kind) { return static_cast<spv::Op>(find(kBinaryOps, op).facts[kind]); }

spv::Op conversionOpcode(ScalarKind from, ScalarKind to) {
  if (isFloat(to)) return static_cast<spv::Op>(Opcodes{OpConvertSToF, OpConvertUToF, OpFConvert}[from]);
  return isFloat(from) ? static_cast<spv::Op>(Opcodes{OpConvertFToS, OpConvertFToU}[to]) : OpBitcast;
}

Instruction instructionOf(Builtin builtin, ScalarKind kind) {
  const BuiltinRow& row = find(kBuiltins, builtin);
  return {row.form, row.opcodes[kind], row.capability, row.literal};
}

}  // namespace ngpu::wgsl::spirv
