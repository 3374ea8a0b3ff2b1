// What SPIR-V calls the things that it has in common with the lowered IR. Tables only.
#pragma once

#include <spirv/unified1/spirv.hpp>

#include "wgsl/ir/ir.h"

namespace ngpu::wgsl::spirv {

struct ImageFormat {
  spv::ImageFormat format = spv::ImageFormatUnknown;
  spv::Capability capability = spv::CapabilityShader;
};

struct BuiltIn {
  spv::BuiltIn builtIn;
  spv::Capability capability = spv::CapabilityShader;
};

// How the operands of an instruction follow from the arguments of a builtin.
enum class Form : uint8_t {
  Core,      // The arguments.
  Extended,  // The same, for an instruction of GLSL.std.450.
  Atomic,    // The pointer, a scope, memory semantics, and the other arguments.
  Subgroup,  // A scope, `literal` if there is one, and the arguments.
  QuadSwap,  // A scope, the argument, and `literal` as a constant.
  Packed,    // The arguments, and their format.
  Barrier,   // Two scopes, and the memory semantics in `literal`.
};

constexpr uint32_t kNoLiteral = ~0u;

struct Instruction {
  Form form;
  uint32_t opcode;
  spv::Capability capability;
  uint32_t literal;
};

spv::StorageClass storageClassOf(ir::Space space);
spv::Dim dimOf(TextureDimension dimension);
ImageFormat imageFormatOf(TexelFormat format);
BuiltIn builtInOf(BuiltinValue value, Stage stage);

// `kind` is that of the first operand. A product with a matrix is not among these.
spv::Op opcodeOf(UnaryOp op, ScalarKind kind);
spv::Op opcodeOf(BinaryOp op, ScalarKind kind);
spv::Op conversionOpcode(ScalarKind from, ScalarKind to);
Instruction instructionOf(Builtin builtin, ScalarKind kind);

}  // namespace ngpu::wgsl::spirv
