// The built-in functions and the operators. Value constructors are expressions of their own.
#pragma once

#include <cstdint>
#include <string_view>

namespace ngpu::wgsl {

enum class UnaryOp : uint8_t { Negate, Not, Complement };

enum class BinaryOp : uint8_t {
  Add,
  Subtract,
  Multiply,
  Divide,
  Remainder,
  And,  // Of integers or booleans, as is Or.
  Or,
  Xor,
  ShiftLeft,
  ShiftRight,
  Equal,
  NotEqual,
  Less,
  LessEqual,
  Greater,
  GreaterEqual,
  LogicalAnd,
  LogicalOr,
};

constexpr bool isOrdering(BinaryOp op) {
  return op == BinaryOp::Less || op == BinaryOp::LessEqual || op == BinaryOp::Greater || op == BinaryOp::GreaterEqual;
}
constexpr bool isComparison(BinaryOp op) { return isOrdering(op) || op == BinaryOp::Equal || op == BinaryOp::NotEqual; }
constexpr bool isShortCircuiting(BinaryOp op) { return op == BinaryOp::LogicalAnd || op == BinaryOp::LogicalOr; }

// The functions below the enum take a group to be a run of it, so a new builtin goes inside its group.
enum class Builtin : uint8_t {
  // Logical and numeric: all are @const.
  All,
  Any,
  Select,
  Abs,
  Acos,
  Acosh,
  Asin,
  Asinh,
  Atan,
  Atanh,
  Atan2,
  Ceil,
  Clamp,
  Cos,
  Cosh,
  CountLeadingZeros,
  CountOneBits,
  CountTrailingZeros,
  Cross,
  Degrees,
  Determinant,
  Distance,
  Dot,
  Dot4U8Packed,
  Dot4I8Packed,
  Exp,
  Exp2,
  ExtractBits,
  FaceForward,
  FirstLeadingBit,
  FirstTrailingBit,
  Floor,
  Fma,
  Fract,
  Frexp,
  InsertBits,
  InverseSqrt,
  Ldexp,
  Length,
  Log,
  Log2,
  Max,
  Min,
  Mix,
  Modf,
  Normalize,
  Pow,
  QuantizeToF16,
  Radians,
  Reflect,
  Refract,
  ReverseBits,
  Round,
  Saturate,
  Sign,
  Sin,
  Sinh,
  Smoothstep,
  Sqrt,
  Step,
  Tan,
  Tanh,
  Transpose,
  Trunc,
  // Reinterpreting, packing and unpacking: all are @const. The result type of bitcast is the expression's.
  Bitcast,
  Pack4x8snorm,
  Pack4x8unorm,
  Pack4xI8,
  Pack4xU8,
  Pack4xI8Clamp,
  Pack4xU8Clamp,
  Pack2x16snorm,
  Pack2x16unorm,
  Pack2x16float,
  Unpack4x8snorm,
  Unpack4x8unorm,
  Unpack4xI8,
  Unpack4xU8,
  Unpack2x16snorm,
  Unpack2x16unorm,
  Unpack2x16float,
  // Memory views. A view's type is the one that the expression points to.
  ArrayLength,
  BufferView,
  BufferArrayView,
  BufferLength,
  // Derivatives.
  Dpdx,
  DpdxCoarse,
  DpdxFine,
  Dpdy,
  DpdyCoarse,
  DpdyFine,
  Fwidth,
  FwidthCoarse,
  FwidthFine,
  // Textures.
  TextureDimensions,
  TextureGather,
  TextureGatherCompare,
  TextureLoad,
  TextureNumLayers,
  TextureNumLevels,
  TextureNumSamples,
  TextureSample,
  TextureSampleBias,
  TextureSampleCompare,
  TextureSampleCompareLevel,
  TextureSampleGrad,
  TextureSampleLevel,
  TextureSampleBaseClampToEdge,
  TextureStore,
  // Atomics.
  AtomicLoad,
  AtomicStore,
  AtomicAdd,
  AtomicSub,
  AtomicMax,
  AtomicMin,
  AtomicAnd,
  AtomicOr,
  AtomicXor,
  AtomicExchange,
  AtomicCompareExchangeWeak,
  AtomicStoreMin,
  AtomicStoreMax,
  // Synchronisation.
  StorageBarrier,
  TextureBarrier,
  WorkgroupBarrier,
  WorkgroupUniformLoad,
  // Subgroups and quads.
  SubgroupAdd,
  SubgroupExclusiveAdd,
  SubgroupInclusiveAdd,
  SubgroupAll,
  SubgroupAnd,
  SubgroupAny,
  SubgroupBallot,
  SubgroupBroadcast,
  SubgroupBroadcastFirst,
  SubgroupElect,
  SubgroupMax,
  SubgroupMin,
  SubgroupMul,
  SubgroupExclusiveMul,
  SubgroupInclusiveMul,
  SubgroupOr,
  SubgroupShuffle,
  SubgroupShuffleDown,
  SubgroupShuffleUp,
  SubgroupShuffleXor,
  SubgroupXor,
  QuadBroadcast,
  QuadSwapDiagonal,
  QuadSwapX,
  QuadSwapY,
  // Not of the standard: see Extension::Print.
  Print,
};

constexpr uint32_t kBuiltinCount = static_cast<uint32_t>(Builtin::Print) + 1;

constexpr bool isTextureBuiltin(Builtin builtin) {
  return builtin >= Builtin::TextureDimensions && builtin <= Builtin::TextureStore;
}

constexpr bool isAtomicBuiltin(Builtin builtin) {
  return builtin >= Builtin::AtomicLoad && builtin <= Builtin::AtomicStoreMax;
}

constexpr bool isSubgroupBuiltin(Builtin builtin) {
  return builtin >= Builtin::SubgroupAdd && builtin <= Builtin::QuadSwapY;
}

// As WGSL spells them.
std::string_view nameOf(UnaryOp op);
std::string_view nameOf(BinaryOp op);
std::string_view nameOf(Builtin builtin);

}  // namespace ngpu::wgsl
