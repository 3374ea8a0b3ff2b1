// The passes that close the gaps between WGSL and SPIR-V for Vulkan. Each has a file of its name, which says why it
// exists. compile.cpp has their order.
#pragma once

#include "wgsl/ir/ir.h"

namespace ngpu::wgsl::ir {

void lowerStageIo(Module& module);
void embedSalt(Module& module);
void specializePointers(Module& module);
void unpackHalfImmediates(Module& module);
void lowerBufferViews(Module& module);
void clampFragDepth(Module& module);
void zeroVariables(Module& module);
void splitLargeStores(Module& module);
void preservePadding(Module& module);
void spillIndexedValues(Module& module);
void findRanges(Module& module);
void guardLoops(Module& module);
void clampIndices(Module& module);
void addressBuffers(Module& module);
void boundTexels(Module& module);
void lowerTextures(Module& module);
void defineIntegers(Module& module);
void tameHyperbolics(Module& module);
void expandOperations(Module& module);
void wrapSignedIntegers(Module& module);
void editSignBits(Module& module);
void removeDeadCode(Module& module);
void budgetUnrolling(Module& module);
void flattenControlFlow(Module& module);

class Builder;
// The number of values that an argument of a texture call may have.
Node* extentOf(Builder& b, const Node& call, TextureRole role);

// How deep a driver may nest control flow, at most, once it has inlined calls and turned jumps into branches.
uint32_t estimateNesting(const Module& module);

// How much stack the values of one invocation take on SwiftShader, at most. The inlined size must have been checked.
uint64_t estimateBytesOfValues(const Module& module);

// After every step: fails for a shader that has grown too large to go on with, and may have been left half made.
Status checkGrowth(const Module& module);
// Before the passes: fails for a shader that is small as written, but too large with every call inlined.
Status checkInlinedSize(const Module& module);
// After them: the same, and fails for one that is still nested too deep, or has values or arrays that are too large.
Status checkLoweredLimits(const Module& module);

}  // namespace ngpu::wgsl::ir
