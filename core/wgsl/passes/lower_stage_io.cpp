// A WGSL entry point has parameters and a result. In SPIR-V it has neither, and reads and writes global variables,
// some of which have other types, or other meanings, than WGSL's.
#include <algorithm>

#include "wgsl/ir/builder.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

// One input or output.
struct Field {
  std::string_view name;
  const Type* type;
  IoAttributes io;
};

// `io` is null for a structure, whose members have attributes of their own.
std::vector<Field> fieldsOf(std::string_view name, const Type* type, const IoAttributes* io) {
  if (!type) return {};
  if (type->kind != TypeKind::Struct) return {{name, type, *io}};
  std::vector<Field> fields;
  fields.reserve(type->count);
  for (const Member& member : type->members) fields.push_back({member.name, member.type, member.io});
  return fields;
}

Node* declare(Builder& b, Space space, const Field& field) {
  const Type* type = field.type;
  // 16-bit inputs and outputs are a feature that many drivers with f16 lack.
  if (type->scalar == ScalarKind::F16) type = withScalar(type, ScalarKind::F32);
  if (field.io.builtin == BuiltinValue::SampleMask) type = b.arrayType(type, 1);
  if (space == Space::Input && field.io.builtin) return b.builtinInput(*field.io.builtin, type, field.name);
  return b.global(space, type, {.name = field.name, .io = field.io});
}

Node* accessor(Builder& b, Node* variable) {
  return variable->global->io.builtin == BuiltinValue::SampleMask ? b.element(variable, 0) : variable;
}

Node* loadGridInput(Builder& b, std::string_view name, BuiltinValue builtin) {
  return b.load(b.builtinInput(builtin, vectorType(ScalarKind::U32, 3), name));
}

Node* linearIndex(Builder& b, Node* id, Node* extent) {
  Node* index = b.element(id, 2);
  for (const uint32_t axis : {1, 0}) {
    index = b.binary(BinaryOp::Multiply, index, b.element(extent, axis));
    index = b.binary(BinaryOp::Add, index, b.element(id, axis));
  }
  return index;
}

bool runsPerSample(const Module& module) {
  const EntryPoint& entry = *module.specialization.entryPoint;
  const auto isPerSample = [](const StageVariable& input) { return input.sampling == InterpolationSampling::Sample; };
  return module.options.multisampled && (entry.builtinInputs.has(BuiltinValue::SampleIndex) ||
                                         std::any_of(entry.inputs.begin(), entry.inputs.end(), isPerSample));
}

// For a value that is linear in screen space, so that its derivatives lead from one point to another.
Node* moveBy(Builder& b, Node* value, Node* distance) {
  Node* slope =
      b.construct(distance->type, {b.builtin(Builtin::DpdxFine, {value}), b.builtin(Builtin::DpdyFine, {value})});
  return b.binary(BinaryOp::Add, value, b.builtin(Builtin::Dot, f32Type(), {slope, distance}));
}

// Vulkan gives the position of the sample, and WGSL that of the pixel's centre.
Node* moveToPixelCentre(Builder& b, Node* position) {
  Node* xy = b.swizzle(position, {0, 1});
  Node* centre = b.binary(BinaryOp::Add, b.builtin(Builtin::Floor, {xy}), b.constant(f32Type(), 0.5));
  Node* distance = b.binary(BinaryOp::Subtract, centre, xy);
  Node* z = moveBy(b, b.element(position, 2), distance);
  Node* w = b.element(position, 3);
  return b.construct(
      position->type,
      {centre, z,
       b.module().options.driver.workarounds.has(ShaderWorkaround::KeepPositionW) ? w : moveBy(b, w, distance)});
}

Node* readInput(Builder& b, const Field& field) {
  if (field.io.builtin == BuiltinValue::WorkgroupIndex) {
    Node* groups = loadGridInput(b, "num_workgroups", BuiltinValue::NumWorkgroups);
    return linearIndex(b, loadGridInput(b, "workgroup_id", BuiltinValue::WorkgroupId), groups);
  }
  if (field.io.builtin == BuiltinValue::GlobalInvocationIndex) {
    const auto [x, y, z] = b.module().specialization.workgroupSize;
    Node* size = b.vectorConstant(ScalarKind::U32, {1.0 * x, 1.0 * y, 1.0 * z});
    Node* grid = b.binary(BinaryOp::Multiply, loadGridInput(b, "num_workgroups", BuiltinValue::NumWorkgroups), size);
    return linearIndex(b, loadGridInput(b, "global_invocation_id", BuiltinValue::GlobalInvocationId), grid);
  }
  Node* value = b.convert(b.load(accessor(b, declare(b, Space::Input, field))), field.type->scalar);
  return field.io.builtin == BuiltinValue::Position && runsPerSample(b.module()) ? moveToPixelCentre(b, value) : value;
}

void writeOutputs(Builder& b, Node* result, const std::vector<Node*>& outputs) {
  for (uint32_t i = 0; i < outputs.size(); i++) {
    Node* value = result->type->kind == TypeKind::Struct ? b.element(result, i) : result;
    if (value->type->scalar == ScalarKind::F16) value = b.convert(value, ScalarKind::F32);
    b.store(accessor(b, outputs[i]), value);
  }
}

}  // namespace

void lowerStageIo(Module& module) {
  Function& entry = module.entry();
  std::vector<Node*> outputs;
  prepend(module, entry, [&](Builder& b) {
    for (Node* parameter : entry.parameters) {
      std::vector<Node*> values;
      for (const Field& field : fieldsOf(parameter->variable->name, parameter->type, parameter->variable->io)) {
        values.push_back(readInput(b, field));
      }
      const bool isStruct = parameter->type->kind == TypeKind::Struct;
      parameter->replacement = isStruct ? b.construct(parameter->type, values) : values[0];
    }
    for (const Field& field : fieldsOf("result", entry.returnType, entry.returnIo)) {
      outputs.push_back(declare(b, Space::Output, field));
    }
    if (module.stage() == Stage::Vertex && module.options.writesPointSize) {
      b.store(b.global(Space::Output, f32Type(), {.name = "point_size", .isPointSize = true}),
              b.constant(f32Type(), 1));
    }
  });
  entry.parameters.clear();
  entry.returnType = nullptr;

  rewrite(module, entry, [&](Builder& b, Node& node) {
    // Going straight to the member keeps what is known of its range.
    if (node.op == Op::Element && node.operands[0]->op == Op::Construct)
      return b.element(node.operands[0], node.number);
    if (node.op == Op::Return && !node.operands.empty()) {
      writeOutputs(b, node.operands[0], outputs);
      node.operands = {};
    }
    return &node;
  });
}

}  // namespace ngpu::wgsl::ir
