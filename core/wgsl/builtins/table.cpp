#include "wgsl/builtins/table.h"

#include <cmath>

#include "wgsl/builtins/signatures.h"
#include "wgsl/constant/folds.h"
#include "wgsl/constant/rules.h"
#include "wgsl/syntax/name_table.h"

namespace ngpu::wgsl {
namespace {

using namespace signatures;

// Each table is in the order of its enum.
constexpr Operation kUnaryOperators[] = {
    {"-", kSignedUnary, fold::negate},
    {"!", kBoolUnary, fold::logicalNot},
    {"~", kIntegerUnary, fold::complement},
};

constexpr Operation kBinaryOperators[] = {
    {"+", kSum, fold::add},
    {"-", kSum, fold::subtract},
    {"*", kProduct, fold::multiply},
    {"/", kQuotient, fold::divide, rule::divisor},
    {"%", kQuotient, fold::remainder, rule::divisor},
    {"&", kAndOr, fold::bitAnd},
    {"|", kAndOr, fold::bitOr},
    {"^", kXor, fold::bitXor},
    {"<<", kShift, fold::shiftLeft, rule::shiftCount},
    {">>", kShift, fold::shiftRight, rule::shiftCount},
    {"==", kEquality, fold::compare},
    {"!=", kEquality, fold::compare},
    {"<", kOrdering, fold::compare},
    {"<=", kOrdering, fold::compare},
    {">", kOrdering, fold::compare},
    {">=", kOrdering, fold::compare},
    {"&&", kShortCircuit, fold::bitAnd},
    {"||", kShortCircuit, fold::bitOr},
};

constexpr Operation kBuiltins[] = {
    {"all", kAllOrAny, fold::all},
    {"any", kAllOrAny, fold::any},
    {"select", kSelect, fold::select},
    {"abs", kNumberUnary, fold::abs},
    {"acos", kFloatUnary, fold::eachFloat<std::acos>},
    {"acosh", kFloatUnary, fold::eachFloat<std::acosh>},
    {"asin", kFloatUnary, fold::eachFloat<std::asin>},
    {"asinh", kFloatUnary, fold::eachFloat<std::asinh>},
    {"atan", kFloatUnary, fold::eachFloat<std::atan>},
    {"atanh", kFloatUnary, fold::eachFloat<std::atanh>},
    {"atan2", kFloatBinary, fold::atan2},
    {"ceil", kFloatUnary, fold::eachFloat<std::ceil>},
    {"clamp", kNumberTernary, fold::clamp, rule::clampBounds},
    {"cos", kFloatUnary, fold::eachFloat<std::cos>},
    {"cosh", kFloatUnary, fold::eachFloat<std::cosh>},
    {"countLeadingZeros", kWordUnary, fold::countLeadingZeros},
    {"countOneBits", kWordUnary, fold::countOneBits},
    {"countTrailingZeros", kWordUnary, fold::countTrailingZeros},
    {"cross", kCross, fold::cross},
    {"degrees", kFloatUnary, fold::eachFloat<fold::degrees>},
    {"determinant", kDeterminant, fold::determinant},
    {"distance", kDistance, fold::distance},
    {"dot", kDot, fold::dot},
    {"dot4U8Packed", kDotUnsigned, fold::dotPacked},
    {"dot4I8Packed", kDotSigned, fold::dotPacked},
    {"exp", kFloatUnary, fold::eachFloat<std::exp>},
    {"exp2", kFloatUnary, fold::eachFloat<std::exp2>},
    {"extractBits", kExtractBits, fold::extractBits, rule::bitField},
    {"faceForward", kFaceForward, fold::faceForward},
    {"firstLeadingBit", kWordUnary, fold::firstLeadingBit},
    {"firstTrailingBit", kWordUnary, fold::firstTrailingBit},
    {"floor", kFloatUnary, fold::eachFloat<std::floor>},
    {"fma", kFloatTernary, fold::fma},
    {"fract", kFloatUnary, fold::eachFloat<fold::fract>},
    {"frexp", kFrexp, fold::frexp},
    {"insertBits", kInsertBits, fold::insertBits, rule::bitField},
    {"inverseSqrt", kFloatUnary, fold::eachFloat<fold::inverseSqrt>},
    {"ldexp", kLdexp, fold::ldexp, rule::exponent},
    {"length", kLength, fold::length},
    {"log", kFloatUnary, fold::eachFloat<std::log>},
    {"log2", kFloatUnary, fold::eachFloat<std::log2>},
    {"max", kNumberBinary, fold::max},
    {"min", kNumberBinary, fold::min},
    {"mix", kMix, fold::mix},
    {"modf", kModf, fold::modf},
    {"normalize", kNormalize, fold::normalize},
    {"pow", kFloatBinary, fold::pow},
    {"quantizeToF16", kF32Unary, fold::quantizeToF16},
    {"radians", kFloatUnary, fold::eachFloat<fold::radians>},
    {"reflect", kReflect, fold::reflect},
    {"refract", kRefract, fold::refract},
    {"reverseBits", kWordUnary, fold::reverseBits},
    {"round", kFloatUnary, fold::eachFloat<std::nearbyint>},
    {"saturate", kFloatUnary, fold::eachFloat<fold::saturate>},
    {"sign", kSignedUnary, fold::sign},
    {"sin", kFloatUnary, fold::eachFloat<std::sin>},
    {"sinh", kFloatUnary, fold::eachFloat<std::sinh>},
    {"smoothstep", kFloatTernary, fold::smoothstep, rule::distinctEdges},
    {"sqrt", kFloatUnary, fold::eachFloat<std::sqrt>},
    {"step", kFloatBinary, fold::step},
    {"tan", kFloatUnary, fold::eachFloat<std::tan>},
    {"tanh", kFloatUnary, fold::eachFloat<std::tanh>},
    {"transpose", kTranspose, fold::transpose},
    {"trunc", kFloatUnary, fold::eachFloat<std::trunc>},
    {"bitcast", kBitcast, fold::bitcast},
    {"pack4x8snorm", kPack<Size::Four, F32>, fold::packSnorm},
    {"pack4x8unorm", kPack<Size::Four, F32>, fold::packUnorm},
    {"pack4xI8", kPack<Size::Four, I32>, fold::packLowBits},
    {"pack4xU8", kPack<Size::Four, U32>, fold::packLowBits},
    {"pack4xI8Clamp", kPack<Size::Four, I32>, fold::packClamped},
    {"pack4xU8Clamp", kPack<Size::Four, U32>, fold::packClamped},
    {"pack2x16snorm", kPack<Size::Two, F32>, fold::packSnorm},
    {"pack2x16unorm", kPack<Size::Two, F32>, fold::packUnorm},
    {"pack2x16float", kPack<Size::Two, F32>, fold::packHalves},
    {"unpack4x8snorm", kUnpack<Size::Four, F32>, fold::unpackSnorm},
    {"unpack4x8unorm", kUnpack<Size::Four, F32>, fold::unpackUnorm},
    {"unpack4xI8", kUnpack<Size::Four, I32>, fold::unpackIntegers},
    {"unpack4xU8", kUnpack<Size::Four, U32>, fold::unpackIntegers},
    {"unpack2x16snorm", kUnpack<Size::Two, F32>, fold::unpackSnorm},
    {"unpack2x16unorm", kUnpack<Size::Two, F32>, fold::unpackUnorm},
    {"unpack2x16float", kUnpack<Size::Two, F32>, fold::unpackHalves},
    {"arrayLength", kArrayLength},
    {"bufferView", kBufferView, {}, rule::bufferView},
    {"bufferArrayView", kBufferArrayView, {}, rule::bufferView},
    {"bufferLength", kBufferLength},
    {"dpdx", kF32Unary, {}, {}, Effect::Derivative},
    {"dpdxCoarse", kF32Unary, {}, {}, Effect::Derivative},
    {"dpdxFine", kF32Unary, {}, {}, Effect::Derivative},
    {"dpdy", kF32Unary, {}, {}, Effect::Derivative},
    {"dpdyCoarse", kF32Unary, {}, {}, Effect::Derivative},
    {"dpdyFine", kF32Unary, {}, {}, Effect::Derivative},
    {"fwidth", kF32Unary, {}, {}, Effect::Derivative},
    {"fwidthCoarse", kF32Unary, {}, {}, Effect::Derivative},
    {"fwidthFine", kF32Unary, {}, {}, Effect::Derivative},
    {"textureDimensions", kTextureDimensions},
    {"textureGather", kTextureGather, {}, rule::textureArguments},
    {"textureGatherCompare", kTextureCompare<Size::Four>, {}, rule::textureArguments},
    {"textureLoad", kTextureLoad},
    {"textureNumLayers", kTextureNumLayers},
    {"textureNumLevels", kTextureNumLevels},
    {"textureNumSamples", kTextureNumSamples},
    {"textureSample", kTextureSample, {}, rule::textureArguments, Effect::Derivative},
    {"textureSampleBias", kTextureSampleBias, {}, rule::textureArguments, Effect::Derivative},
    {"textureSampleCompare", kTextureCompare<Size::One>, {}, rule::textureArguments, Effect::Derivative},
    {"textureSampleCompareLevel", kTextureCompare<Size::One>, {}, rule::textureArguments},
    {"textureSampleGrad", kTextureSampleGrad, {}, rule::textureArguments},
    {"textureSampleLevel", kTextureSampleLevel, {}, rule::textureArguments},
    {"textureSampleBaseClampToEdge", kTextureSampleBase},
    {"textureStore", kTextureStore},
    {"atomicLoad", kAtomicLoad, {}, {}, Effect::Atomic},
    {"atomicStore", kAtomicStore, {}, {}, Effect::Atomic},
    {"atomicAdd", kAtomicUpdate, {}, {}, Effect::Atomic},
    {"atomicSub", kAtomicUpdate, {}, {}, Effect::Atomic},
    {"atomicMax", kAtomicUpdate, {}, {}, Effect::Atomic},
    {"atomicMin", kAtomicUpdate, {}, {}, Effect::Atomic},
    {"atomicAnd", kAtomicUpdate, {}, {}, Effect::Atomic},
    {"atomicOr", kAtomicUpdate, {}, {}, Effect::Atomic},
    {"atomicXor", kAtomicUpdate, {}, {}, Effect::Atomic},
    {"atomicExchange", kAtomicUpdate, {}, {}, Effect::Atomic},
    {"atomicCompareExchangeWeak", kAtomicCompareExchange, {}, {}, Effect::Atomic},
    {"atomicStoreMin", kWideAtomicStore, {}, {}, Effect::Atomic},
    {"atomicStoreMax", kWideAtomicStore, {}, {}, Effect::Atomic},
    {"storageBarrier", kBarrier, {}, {}, Effect::Barrier},
    {"textureBarrier", kBarrier, {}, {}, Effect::Barrier},
    {"workgroupBarrier", kBarrier, {}, {}, Effect::Barrier},
    {"workgroupUniformLoad", kUniformLoad, {}, {}, Effect::Barrier},
    {"subgroupAdd", kConcreteUnary, {}, {}, Effect::SubgroupWide},
    {"subgroupExclusiveAdd", kConcreteUnary, {}, {}, Effect::SubgroupVaried},
    {"subgroupInclusiveAdd", kConcreteUnary, {}, {}, Effect::SubgroupVaried},
    {"subgroupAll", kVote, {}, {}, Effect::SubgroupWide},
    {"subgroupAnd", kWordUnary, {}, {}, Effect::SubgroupWide},
    {"subgroupAny", kVote, {}, {}, Effect::SubgroupWide},
    {"subgroupBallot", kBallot, {}, {}, Effect::SubgroupWide},
    {"subgroupBroadcast", kFromInvocation, {}, rule::broadcastId, Effect::SubgroupWide},
    {"subgroupBroadcastFirst", kConcreteUnary, {}, {}, Effect::SubgroupWide},
    {"subgroupElect", kElect, {}, {}, Effect::SubgroupVaried},
    {"subgroupMax", kConcreteUnary, {}, {}, Effect::SubgroupWide},
    {"subgroupMin", kConcreteUnary, {}, {}, Effect::SubgroupWide},
    {"subgroupMul", kConcreteUnary, {}, {}, Effect::SubgroupWide},
    {"subgroupExclusiveMul", kConcreteUnary, {}, {}, Effect::SubgroupVaried},
    {"subgroupInclusiveMul", kConcreteUnary, {}, {}, Effect::SubgroupVaried},
    {"subgroupOr", kWordUnary, {}, {}, Effect::SubgroupWide},
    {"subgroupShuffle", kFromInvocation, {}, rule::invocationId, Effect::SubgroupVaried},
    {"subgroupShuffleDown", kFromNeighbour, {}, rule::invocationId, Effect::SubgroupShift},
    {"subgroupShuffleUp", kFromNeighbour, {}, rule::invocationId, Effect::SubgroupShift},
    {"subgroupShuffleXor", kFromNeighbour, {}, rule::invocationId, Effect::SubgroupShift},
    {"subgroupXor", kWordUnary, {}, {}, Effect::SubgroupWide},
    {"quadBroadcast", kFromInvocation, {}, rule::broadcastId, Effect::SubgroupVaried},
    {"quadSwapDiagonal", kConcreteUnary, {}, {}, Effect::SubgroupVaried},
    {"quadSwapX", kConcreteUnary, {}, {}, Effect::SubgroupVaried},
    {"quadSwapY", kConcreteUnary, {}, {}, Effect::SubgroupVaried},
    {"print", {}},
};
static_assert(std::size(kBuiltins) == kBuiltinCount);

constexpr NameTable kBuiltinTable(kBuiltins);

}  // namespace

const Operation& operationOf(UnaryOp op) { return kUnaryOperators[static_cast<size_t>(op)]; }
const Operation& operationOf(BinaryOp op) { return kBinaryOperators[static_cast<size_t>(op)]; }
const Operation& operationOf(Builtin builtin) { return kBuiltins[static_cast<size_t>(builtin)]; }

std::string_view nameOf(UnaryOp op) { return operationOf(op).name; }
std::string_view nameOf(BinaryOp op) { return operationOf(op).name; }
std::string_view nameOf(Builtin builtin) { return operationOf(builtin).name; }

std::optional<Builtin> findBuiltin(std::string_view name, uint32_t hash) {
  const Operation* row = kBuiltinTable.find(name, hash);
  if (!row) return std::nullopt;
  return static_cast<Builtin>(row - kBuiltins);
}

int findTextureArgument(const Expr& call, TextureRole role) {
  const Overload& overload = operationOf(call.builtin).overloads[call.index];
  for (int i = 0; i < call.operandCount; i++) {
    if (overload.parameters[i].role == role) return i;
  }
  return -1;
}

}  // namespace ngpu::wgsl
