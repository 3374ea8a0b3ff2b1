// The overloads that the rows of table.cpp refer to. Nothing else includes this file.
#pragma once

#include "wgsl/builtins/table.h"

namespace ngpu::wgsl::signatures {

using enum ScalarKind;
using enum TextureShape;
using Kinds = EnumSet<ScalarKind>;

constexpr Kinds kNone = {};
constexpr Kinds kBool = {Bool};
constexpr Kinds kF32 = {F32};
constexpr Kinds kFloats = {AbstractFloat, F32, F16};
constexpr Kinds kIntegers = {AbstractInt, I32, U32};
constexpr Kinds kWords = {I32, U32};
constexpr Kinds kSigned = {AbstractInt, AbstractFloat, I32, F32, F16};
constexpr Kinds kNumbers = {AbstractInt, AbstractFloat, I32, U32, F32, F16};
constexpr Kinds kConcreteNumbers = {I32, U32, F32, F16};
constexpr Kinds kScalars = {AbstractInt, AbstractFloat, I32, U32, F32, F16, Bool};
constexpr Kinds kTexels = {I32, U32, F32};

constexpr Pattern vec(Size width) { return {.form = Form::Numeric, .rows = width}; }
constexpr Pattern vec(Size width, ScalarKind kind) { return {Form::Numeric, KindSource::Fixed, kind, width}; }
constexpr Pattern scalar(ScalarKind kind) { return vec(Size::One, kind); }
constexpr Pattern integers(Size width) { return {.form = Form::Numeric, .source = KindSource::Integer, .rows = width}; }
constexpr Pattern mat(Size columns, Size rows) { return {.form = Form::Numeric, .rows = rows, .columns = columns}; }

constexpr Pattern S = vec(Size::One);
// S or a vector of it, and the type of the same width and another kind.
constexpr Pattern T = vec(Size::OneOrN);
constexpr Pattern likeT(ScalarKind kind) { return vec(Size::OneOrN, kind); }
constexpr Pattern kVecN = vec(Size::N);
constexpr Pattern kVec3 = vec(Size::Three);
constexpr Pattern kVec4 = vec(Size::Four);
constexpr Pattern kMatrix = mat(Size::C, Size::R);
constexpr Pattern kU32 = scalar(U32);
constexpr Pattern kInteger = integers(Size::One);
constexpr Pattern kNothing = {};

// Each row: what S may be, the result, the parameters.
constexpr Overload kSignedUnary[] = {{kSigned, T, {T}}};
constexpr Overload kBoolUnary[] = {{kBool, T, {T}}};
constexpr Overload kIntegerUnary[] = {{kIntegers, T, {T}}};
constexpr Overload kNumberUnary[] = {{kNumbers, T, {T}}};
constexpr Overload kFloatUnary[] = {{kFloats, T, {T}}};
constexpr Overload kF32Unary[] = {{kF32, T, {T}}};
constexpr Overload kWordUnary[] = {{kWords, T, {T}}};
constexpr Overload kConcreteUnary[] = {{kConcreteNumbers, T, {T}}};
constexpr Overload kNumberBinary[] = {{kNumbers, T, {T, T}}};
constexpr Overload kFloatBinary[] = {{kFloats, T, {T, T}}};
constexpr Overload kNumberTernary[] = {{kNumbers, T, {T, T, T}}};
constexpr Overload kFloatTernary[] = {{kFloats, T, {T, T, T}}};

constexpr Overload kSum[] = {
    {kNumbers, T, {T, T}},
    {kNumbers, kVecN, {kVecN, S}},
    {kNumbers, kVecN, {S, kVecN}},
    {kFloats, kMatrix, {kMatrix, kMatrix}},
};
constexpr Overload kProduct[] = {
    {kNumbers, T, {T, T}},
    {kNumbers, kVecN, {kVecN, S}},
    {kNumbers, kVecN, {S, kVecN}},
    {kFloats, vec(Size::R), {kMatrix, vec(Size::C)}},
    {kFloats, vec(Size::C), {vec(Size::R), kMatrix}},
    {kFloats, kMatrix, {mat(Size::K, Size::R), mat(Size::C, Size::K)}},
    {kFloats, kMatrix, {kMatrix, S}},
    {kFloats, kMatrix, {S, kMatrix}},
};
constexpr Overload kQuotient[] = {{kNumbers, T, {T, T}}, {kNumbers, kVecN, {kVecN, S}}, {kNumbers, kVecN, {S, kVecN}}};
constexpr Overload kAndOr[] = {{{AbstractInt, I32, U32, Bool}, T, {T, T}}};
constexpr Overload kXor[] = {{kIntegers, T, {T, T}}};
constexpr Overload kShift[] = {{kIntegers, T, {T, likeT(U32)}}};
constexpr Overload kEquality[] = {{kScalars, likeT(Bool), {T, T}}};
constexpr Overload kOrdering[] = {{kNumbers, likeT(Bool), {T, T}}};
constexpr Overload kShortCircuit[] = {{kNone, scalar(Bool), {scalar(Bool), scalar(Bool)}}};

constexpr Overload kAllOrAny[] = {{kBool, S, {T}}};
constexpr Overload kSelect[] = {{kScalars, T, {T, T, scalar(Bool)}},
                                {kScalars, kVecN, {kVecN, kVecN, vec(Size::N, Bool)}}};
constexpr Overload kCross[] = {{kFloats, kVec3, {kVec3, kVec3}}};
constexpr Overload kDeterminant[] = {{kFloats, S, {mat(Size::C, Size::C)}}};
constexpr Overload kDistance[] = {{kFloats, S, {T, T}}};
constexpr Overload kDot[] = {{kNumbers, S, {kVecN, kVecN}}};
constexpr Overload kDotUnsigned[] = {{kNone, kU32, {kU32, kU32}}};
constexpr Overload kDotSigned[] = {{kNone, scalar(I32), {kU32, kU32}}};
constexpr Overload kExtractBits[] = {{kWords, T, {T, kU32, kU32}}};
constexpr Overload kFaceForward[] = {{kFloats, kVecN, {kVecN, kVecN, kVecN}}};
constexpr Overload kFrexp[] = {{kFloats, {Form::FrexpResult}, {T}}};
constexpr Overload kInsertBits[] = {{kWords, T, {T, T, kU32, kU32}}};
// The specification makes an abstract float concrete beside an i32, but its conformance suite requires otherwise.
constexpr Overload kLdexp[] = {{{AbstractFloat}, T, {T, likeT(AbstractInt)}}, {kFloats, T, {T, likeT(I32)}}};
constexpr Overload kLength[] = {{kFloats, S, {T}}};
constexpr Overload kMix[] = {{kFloats, T, {T, T, T}}, {kFloats, kVecN, {kVecN, kVecN, S}}};
constexpr Overload kModf[] = {{kFloats, {Form::ModfResult}, {T}}};
constexpr Overload kNormalize[] = {{kFloats, kVecN, {kVecN}}};
constexpr Overload kReflect[] = {{kFloats, kVecN, {kVecN, kVecN}}};
constexpr Overload kRefract[] = {{kFloats, kVecN, {kVecN, kVecN, S}}};
constexpr Overload kTranspose[] = {{kFloats, mat(Size::R, Size::C), {kMatrix}}};
constexpr Overload kBitcast[] = {{kConcreteNumbers, {Form::TemplateType}, {T}}};

template <Size Width, ScalarKind Kind>
constexpr Overload kPack[] = {{kNone, kU32, {vec(Width, Kind)}}};
template <Size Width, ScalarKind Kind>
constexpr Overload kUnpack[] = {{kNone, vec(Width, Kind), {kU32}}};

constexpr Pattern kBuffer = {Form::BufferPointer};
constexpr Overload kArrayLength[] = {{kNone, kU32, {Pattern{Form::ArrayPointer}}}};
constexpr Overload kBufferView[] = {{kNone, {Form::TemplatePointer}, {kBuffer, kInteger}}};
constexpr Overload kBufferArrayView[] = {{kNone, {Form::TemplatePointer}, {kBuffer, kInteger, kInteger}}};
constexpr Overload kBufferLength[] = {{kNone, kU32, {kBuffer}}};

constexpr Pattern kAtomic = {Form::AtomicPointer};
constexpr Overload kAtomicLoad[] = {{kWords, S, {kAtomic}}};
constexpr Overload kAtomicStore[] = {{kWords, kNothing, {kAtomic, S}}};
constexpr Overload kAtomicUpdate[] = {{kWords, S, {kAtomic, S}}};
constexpr Overload kWideAtomicStore[] = {{kNone, kNothing, {Pattern{Form::WideAtomicPointer}, vec(Size::Two, U32)}}};
constexpr Overload kAtomicCompareExchange[] = {{kWords, {Form::CompareExchangeResult}, {kAtomic, S, S}}};
constexpr Overload kBarrier[] = {{kNone, kNothing, {}}};
constexpr Overload kUniformLoad[] = {
    {kNone, {Form::Pointee}, {Pattern{Form::WorkgroupPointer}}},
    {kWords, S, {Pattern{Form::WorkgroupAtomicPointer}}},
};

constexpr Overload kVote[] = {{kNone, scalar(Bool), {scalar(Bool)}}};
constexpr Overload kBallot[] = {{kNone, vec(Size::Four, U32), {scalar(Bool)}}};
constexpr Overload kElect[] = {{kNone, scalar(Bool), {}}};
constexpr Overload kFromInvocation[] = {{kConcreteNumbers, T, {T, kInteger}}};
constexpr Overload kFromNeighbour[] = {{kConcreteNumbers, T, {T, kU32}}};

constexpr Pattern as(TextureRole role, Pattern pattern, bool isOptional = false) {
  pattern.role = role;
  pattern.isOptional = isOptional;
  return pattern;
}

template <class... Shapes>
constexpr Pattern texture(Shapes... shapes) {
  return {.form = Form::Texture, .role = TextureRole::Texture, .textures = ((1u << static_cast<int>(shapes)) | ...)};
}

constexpr Pattern storage(Form access, TextureShape shape) {
  Pattern pattern = texture(shape);
  pattern.form = access;
  return pattern;
}

constexpr Pattern kSampler = as(TextureRole::Sampler, {Form::Sampler});
constexpr Pattern kComparer = as(TextureRole::Sampler, {Form::ComparisonSampler});
constexpr Pattern kU = as(TextureRole::Coords, scalar(F32));
constexpr Pattern kUv = as(TextureRole::Coords, vec(Size::Two, F32));
constexpr Pattern kUvw = as(TextureRole::Coords, vec(Size::Three, F32));
constexpr Pattern kX = as(TextureRole::Coords, kInteger);
constexpr Pattern kXy = as(TextureRole::Coords, integers(Size::Two));
constexpr Pattern kXyz = as(TextureRole::Coords, integers(Size::Three));
constexpr Pattern kComponent = as(TextureRole::Component, kInteger);
constexpr Pattern kLayer = as(TextureRole::ArrayIndex, kInteger);
constexpr Pattern kLevel = as(TextureRole::Level, kInteger);
constexpr Pattern kOptionalLevel = as(TextureRole::Level, kInteger, true);
constexpr Pattern kFloatLevel = as(TextureRole::Level, scalar(F32));
constexpr Pattern kSample = as(TextureRole::SampleIndex, kInteger);
constexpr Pattern kBias = as(TextureRole::Bias, scalar(F32));
constexpr Pattern kReference = as(TextureRole::DepthRef, scalar(F32));
constexpr Pattern kDdx2 = as(TextureRole::Ddx, kUv);
constexpr Pattern kDdy2 = as(TextureRole::Ddy, kUv);
constexpr Pattern kDdx3 = as(TextureRole::Ddx, kUvw);
constexpr Pattern kDdy3 = as(TextureRole::Ddy, kUvw);
constexpr Pattern kOffset2 = as(TextureRole::Offset, vec(Size::Two, I32), true);
constexpr Pattern kOffset3 = as(TextureRole::Offset, vec(Size::Three, I32), true);
constexpr Pattern kTexel = as(TextureRole::Texel, kVec4);

constexpr Overload kTextureDimensions[] = {
    {kTexels,
     vec(Size::Two, U32),
     {texture(Sampled2d, Sampled2dArray, SampledCube, SampledCubeArray, Depth2d, Depth2dArray, DepthCube,
              DepthCubeArray),
      kOptionalLevel}},
    {kTexels, vec(Size::Two, U32), {texture(Multisampled, DepthMultisampled, Storage2d, Storage2dArray, External)}},
    {kTexels, kU32, {texture(Sampled1d), kOptionalLevel}},
    {kTexels, kU32, {texture(Storage1d)}},
    {kTexels, vec(Size::Three, U32), {texture(Sampled3d), kOptionalLevel}},
    {kTexels, vec(Size::Three, U32), {texture(Storage3d)}},
};
constexpr Overload kTextureGather[] = {
    {kTexels, kVec4, {kComponent, texture(Sampled2d), kSampler, kUv, kOffset2}},
    {kTexels, kVec4, {kComponent, texture(Sampled2dArray), kSampler, kUv, kLayer, kOffset2}},
    {kTexels, kVec4, {kComponent, texture(SampledCube), kSampler, kUvw}},
    {kTexels, kVec4, {kComponent, texture(SampledCubeArray), kSampler, kUvw, kLayer}},
    {kF32, kVec4, {texture(Depth2d), kSampler, kUv, kOffset2}},
    {kF32, kVec4, {texture(Depth2dArray), kSampler, kUv, kLayer, kOffset2}},
    {kF32, kVec4, {texture(DepthCube), kSampler, kUvw}},
    {kF32, kVec4, {texture(DepthCubeArray), kSampler, kUvw, kLayer}},
};
template <Size Width>
constexpr Overload kTextureCompare[] = {
    {kF32, vec(Width), {texture(Depth2d), kComparer, kUv, kReference, kOffset2}},
    {kF32, vec(Width), {texture(Depth2dArray), kComparer, kUv, kLayer, kReference, kOffset2}},
    {kF32, vec(Width), {texture(DepthCube), kComparer, kUvw, kReference}},
    {kF32, vec(Width), {texture(DepthCubeArray), kComparer, kUvw, kLayer, kReference}},
};
constexpr Overload kTextureLoad[] = {
    {kTexels, kVec4, {texture(Sampled2d), kXy, kLevel}},
    {kTexels, kVec4, {texture(Sampled1d), kX, kLevel}},
    {kTexels, kVec4, {texture(Sampled2dArray), kXy, kLayer, kLevel}},
    {kTexels, kVec4, {texture(Sampled3d), kXyz, kLevel}},
    {kTexels, kVec4, {texture(Multisampled), kXy, kSample}},
    {kF32, S, {texture(Depth2d), kXy, kLevel}},
    {kF32, S, {texture(Depth2dArray), kXy, kLayer, kLevel}},
    {kF32, S, {texture(DepthMultisampled), kXy, kSample}},
    {kF32, kVec4, {texture(External), kXy}},
    {kTexels, kVec4, {storage(Form::ReadableTexture, Storage1d), kX}},
    {kTexels, kVec4, {storage(Form::ReadableTexture, Storage2d), kXy}},
    {kTexels, kVec4, {storage(Form::ReadableTexture, Storage2dArray), kXy, kLayer}},
    {kTexels, kVec4, {storage(Form::ReadableTexture, Storage3d), kXyz}},
};
constexpr Overload kTextureNumLayers[] = {
    {kTexels, kU32, {texture(Sampled2dArray, SampledCubeArray, Depth2dArray, DepthCubeArray, Storage2dArray)}},
};
constexpr Overload kTextureNumLevels[] = {
    {kTexels, kU32, {texture(Sampled1d, Sampled2d, Sampled2dArray, Sampled3d, SampledCube, SampledCubeArray)}},
    {kF32, kU32, {texture(Depth2d, Depth2dArray, DepthCube, DepthCubeArray)}},
};
constexpr Overload kTextureNumSamples[] = {{kTexels, kU32, {texture(Multisampled, DepthMultisampled)}}};
constexpr Overload kTextureSample[] = {
    {kF32, kVec4, {texture(Sampled2d), kSampler, kUv, kOffset2}},
    {kF32, kVec4, {texture(Sampled1d), kSampler, kU}},
    {kF32, kVec4, {texture(Sampled2dArray), kSampler, kUv, kLayer, kOffset2}},
    {kF32, kVec4, {texture(Sampled3d), kSampler, kUvw, kOffset3}},
    {kF32, kVec4, {texture(SampledCube), kSampler, kUvw}},
    {kF32, kVec4, {texture(SampledCubeArray), kSampler, kUvw, kLayer}},
    {kF32, S, {texture(Depth2d), kSampler, kUv, kOffset2}},
    {kF32, S, {texture(Depth2dArray), kSampler, kUv, kLayer, kOffset2}},
    {kF32, S, {texture(DepthCube), kSampler, kUvw}},
    {kF32, S, {texture(DepthCubeArray), kSampler, kUvw, kLayer}},
};
constexpr Overload kTextureSampleBias[] = {
    {kF32, kVec4, {texture(Sampled2d), kSampler, kUv, kBias, kOffset2}},
    {kF32, kVec4, {texture(Sampled2dArray), kSampler, kUv, kLayer, kBias, kOffset2}},
    {kF32, kVec4, {texture(Sampled3d), kSampler, kUvw, kBias, kOffset3}},
    {kF32, kVec4, {texture(SampledCube), kSampler, kUvw, kBias}},
    {kF32, kVec4, {texture(SampledCubeArray), kSampler, kUvw, kLayer, kBias}},
};
constexpr Overload kTextureSampleGrad[] = {
    {kF32, kVec4, {texture(Sampled2d), kSampler, kUv, kDdx2, kDdy2, kOffset2}},
    {kF32, kVec4, {texture(Sampled2dArray), kSampler, kUv, kLayer, kDdx2, kDdy2, kOffset2}},
    {kF32, kVec4, {texture(Sampled3d), kSampler, kUvw, kDdx3, kDdy3, kOffset3}},
    {kF32, kVec4, {texture(SampledCube), kSampler, kUvw, kDdx3, kDdy3}},
    {kF32, kVec4, {texture(SampledCubeArray), kSampler, kUvw, kLayer, kDdx3, kDdy3}},
};
constexpr Overload kTextureSampleLevel[] = {
    {kF32, kVec4, {texture(Sampled2d), kSampler, kUv, kFloatLevel, kOffset2}},
    {kF32, kVec4, {texture(Sampled1d), kSampler, kU, kFloatLevel}},
    {kF32, kVec4, {texture(Sampled2dArray), kSampler, kUv, kLayer, kFloatLevel, kOffset2}},
    {kF32, kVec4, {texture(Sampled3d), kSampler, kUvw, kFloatLevel, kOffset3}},
    {kF32, kVec4, {texture(SampledCube), kSampler, kUvw, kFloatLevel}},
    {kF32, kVec4, {texture(SampledCubeArray), kSampler, kUvw, kLayer, kFloatLevel}},
    {kF32, S, {texture(Depth2d), kSampler, kUv, kLevel, kOffset2}},
    {kF32, S, {texture(Depth2dArray), kSampler, kUv, kLayer, kLevel, kOffset2}},
    {kF32, S, {texture(DepthCube), kSampler, kUvw, kLevel}},
    {kF32, S, {texture(DepthCubeArray), kSampler, kUvw, kLayer, kLevel}},
};
constexpr Overload kTextureSampleBase[] = {{kF32, kVec4, {texture(Sampled2d, External), kSampler, kUv}}};
constexpr Overload kTextureStore[] = {
    {kTexels, kNothing, {storage(Form::WritableTexture, Storage2d), kXy, kTexel}},
    {kTexels, kNothing, {storage(Form::WritableTexture, Storage1d), kX, kTexel}},
    {kTexels, kNothing, {storage(Form::WritableTexture, Storage2dArray), kXy, kLayer, kTexel}},
    {kTexels, kNothing, {storage(Form::WritableTexture, Storage3d), kXyz, kTexel}},
};

}  // namespace ngpu::wgsl::signatures
