#include "wgsl/check/declarations.h"

#include <bit>

#include "wgsl/check/attributes.h"
#include "wgsl/check/expressions.h"
#include "wgsl/check/stage_interface.h"
#include "wgsl/check/type_expressions.h"
#include "wgsl/constant/rules.h"
#include "wgsl/limits.h"

namespace ngpu::wgsl {
namespace {

using ast::AttributeKind;
using ast::DeclarationKind;

Span typeSpanOf(const ast::Declaration& syntax) { return syntax.type ? syntax.type->span : syntax.span; }

Variable* declareVariable(Context& context, const ast::Declaration& syntax, VariableKind kind) {
  auto* variable = context.arena.make<Variable>();
  variable->kind = kind;
  variable->isGlobal = syntax.parts != nullptr;
  variable->id = variable->isGlobal ? context.program.globals.size() : context.localCount++;
  variable->name = syntax.name->text;
  variable->span = syntax.span;
  context.entityOf(syntax).variable = variable;
  return variable;
}

// Sets the type, and gives the initializer, if there is one, converted to it.
Expr* checkTypeAndInitializer(Context& context, const ast::Declaration& syntax, Phase latest, const Type*& type) {
  if (!syntax.type && !syntax.initializer)
    reject(syntax.span, "'{}' needs a type or an initializer", syntax.name->text);
  if (syntax.type) type = checkType(context, *syntax.type);
  if (!syntax.initializer) return nullptr;
  Expr* initializer = checkValue(context, *syntax.initializer);
  requirePhase(*initializer, latest, "the initializer");
  if (!syntax.type)
    type = syntax.kind == DeclarationKind::Const ? initializer->type : context.types.concrete(initializer->type);
  convert(context, initializer, type, "the initializer");
  return initializer;
}

void checkConst(Context& context, const ast::Declaration& syntax) {
  const Type* type = nullptr;
  context.entityOf(syntax).value = checkTypeAndInitializer(context, syntax, Phase::Constant, type)->value;
}

Variable* checkLet(Context& context, const ast::Declaration& syntax) {
  Variable* variable = declareVariable(context, syntax, VariableKind::Let);
  variable->initializer = keep(context, checkTypeAndInitializer(context, syntax, Phase::Runtime, variable->type));
  if (!variable->type->is(Trait::Constructible)) variable->root = rootOf(*variable->initializer);
  return variable;
}

Variable* checkOverride(Context& context, const ast::Declaration& syntax) {
  Variable* variable = declareVariable(context, syntax, VariableKind::Override);
  // Not kept like other expressions, since it is not evaluated when the pipeline gives a value.
  variable->initializer = checkTypeAndInitializer(context, syntax, Phase::Override, variable->type);
  if (!variable->type->isScalar())
    reject(typeSpanOf(syntax), "an override must be a scalar, but this is {}", variable->type);
  if (const ast::Attribute* attribute = ast::find(syntax.attributes, AttributeKind::Id)) {
    const uint32_t id = checkAttributeNumber(context, *attribute);
    if (id > UINT16_MAX) reject(attribute->span, "@id is {}, but can be at most {}", id, UINT16_MAX);
    const auto [owner, isFirst] = context.overridesById.emplace(id, variable);
    if (!isFirst) reject(attribute->span, "@id({}) already belongs to '{}'", id, owner->second->name);
    variable->overrideId = id;
  }
  return variable;
}

Placement checkVarPlacement(Context& context, const ast::Declaration& syntax, const Variable& variable) {
  const ast::ExprList arguments = syntax.templateArguments;
  if (arguments.size() > 2)
    reject(arguments[2]->span, "'var' takes an address space and an access mode, and nothing more");
  if (arguments.empty()) {
    if (!variable.isGlobal) return {};
    if (variable.type->isHandle()) return {AddressSpace::Handle, Access::Read};
    reject(syntax.span, "a variable at module scope needs an address space, as in var<private> or var<uniform>");
  }
  const Placement placement = checkPlacement(context, *arguments[0], arguments.size() == 2 ? arguments[1] : nullptr);
  if (variable.isGlobal == (placement.space == AddressSpace::Function)) {
    reject(arguments[0]->span, "a variable in the {} address space must be declared {}", placement.space,
           std::string_view(variable.isGlobal ? "inside a function" : "at module scope"));
  }
  return placement;
}

void checkBindingAddress(Context& context, const ast::Declaration& syntax, Variable& variable) {
  if (!isResourceSpace(variable.space)) {
    if (syntax.attributes.empty()) return;
    reject(syntax.attributes[0].span, "@{} is only for buffers, textures and samplers", syntax.attributes[0].kind);
  }
  const ast::Attribute* group = ast::find(syntax.attributes, AttributeKind::Group);
  const ast::Attribute* binding = ast::find(syntax.attributes, AttributeKind::Binding);
  if (!group || !binding) reject(syntax.span, "the resource '{}' needs both @group and @binding", variable.name);
  variable.group = checkAttributeNumber(context, *group);
  variable.binding = checkAttributeNumber(context, *binding);
}

Variable* checkVar(Context& context, const ast::Declaration& syntax) {
  Variable* variable = declareVariable(context, syntax, VariableKind::Var);
  Expr* initializer =
      checkTypeAndInitializer(context, syntax, variable->isGlobal ? Phase::Override : Phase::Runtime, variable->type);
  const Placement placement = checkVarPlacement(context, syntax, *variable);
  variable->space = placement.space;
  variable->access = placement.access;
  if (placement.space != AddressSpace::Handle) checkStoreType(variable->type, placement, typeSpanOf(syntax));
  if (placement.space == AddressSpace::Function || placement.space == AddressSpace::Private) {
    requireSmallValue(variable->type, typeSpanOf(syntax));
    if (initializer) variable->initializer = keep(context, initializer);
  } else if (initializer) {
    reject(initializer->span, "a variable in the {} address space cannot have an initializer", placement.space);
  }
  checkBindingAddress(context, syntax, *variable);
  return variable;
}

MemberLayout checkMemberLayout(Context& context, ast::Attributes attributes, const Type* type) {
  MemberLayout layout;
  if (const ast::Attribute* align = ast::find(attributes, AttributeKind::Align)) {
    layout.alignment = checkAttributeNumber(context, *align);
    if (!std::has_single_bit(layout.alignment))
      reject(align->span, "@align must be a power of two, but is {}", layout.alignment);
    if (layout.alignment < type->alignment)
      reject(align->span, "@align({}) is less than {}, the alignment of {}", layout.alignment, type->alignment, type);
  }
  if (const ast::Attribute* size = ast::find(attributes, AttributeKind::Size)) {
    layout.size = checkAttributeNumber(context, *size);
    if (type->is(Trait::RuntimeSized)) reject(size->span, "@size cannot be applied to a runtime-sized array");
    if (layout.size < type->size)
      reject(size->span, "@size({}) is less than {}, the size of {}", layout.size, type->size, type);
  }
  return layout;
}

void checkStruct(Context& context, const ast::Declaration& syntax) {
  const std::span<const ast::Declaration* const> fields = syntax.parts->fields;
  const std::span<Member> members = context.arena.makeArray<Member>(fields.size());
  std::vector<MemberLayout> layouts(fields.size());
  for (size_t i = 0; i < fields.size(); i++) {
    const ast::Declaration& field = *fields[i];
    const Type* type = checkType(context, *field.type);
    if (type->kind == TypeKind::Array && type->is(Trait::RuntimeSized)) {
      if (i + 1 < fields.size()) reject(field.span, "only the last member can be a runtime-sized array");
    } else if (!hasCreationFixedLayout(type)) {
      reject(field.type->span, "a structure cannot hold {}; its members must be plain data of a constant size", type);
    }
    members[i] = {field.name->text, type, 0, checkIoAttributes(context, field.attributes, type), field.span};
    layouts[i] = checkMemberLayout(context, field.attributes, type);
  }
  checkMemberLocations(members);
  const Type* type = context.entityOf(syntax).type =
      context.types.structure(syntax.name->text, members, layouts, syntax.span);
  if (fields.size() <= kMaxMembersSearched) return;
  for (size_t i = 0; i < fields.size(); i++) context.memberPositions[{type, fields[i]->name}] = i;
}

void checkWorkgroupSize(Context& context, const ast::Attribute& attribute, Function& function) {
  Expr* sizes[3] = {};
  const Type* common = scalarType(ScalarKind::AbstractInt);
  for (size_t i = 0; i < attribute.arguments.size(); i++) {
    sizes[i] = checkEarlyInteger(context, *attribute.arguments[i], Phase::Override, "a workgroup size");
    common = context.types.common(common, sizes[i]->type);
    if (!common) reject(sizes[i]->span, "the workgroup sizes must be all i32 or all u32");
  }
  for (size_t i = 0; i < attribute.arguments.size(); i++) {
    convertTo(context, sizes[i], context.types.concrete(common));
    if (sizes[i]->phase == Phase::Constant) rule::checkWorkgroupSize(sizes[i]->value->lanes[0].i, sizes[i]->span);
    function.workgroupSize[i] = keep(context, sizes[i]);
  }
}

void checkSubgroupSize(Context& context, const ast::Attribute& attribute, Function& function) {
  context.requireExtension(Extension::SubgroupSizeControl, "@subgroup_size", attribute.span);
  Expr* size = checkEarlyInteger(context, *attribute.arguments[0], Phase::Override, "the subgroup size");
  convertTo(context, size, context.types.concrete(size->type));
  if (size->phase == Phase::Constant) rule::checkSubgroupSize(size->value->lanes[0].i, size->span);
  function.subgroupSize = keep(context, size);
}

void checkFunctionAttributes(Context& context, const ast::Declaration& syntax, Function& function) {
  constexpr std::pair<AttributeKind, Stage> kStages[] = {{AttributeKind::Vertex, Stage::Vertex},
                                                         {AttributeKind::Fragment, Stage::Fragment},
                                                         {AttributeKind::Compute, Stage::Compute}};
  for (const auto& [kind, stage] : kStages) {
    const ast::Attribute* attribute = ast::find(syntax.attributes, kind);
    if (attribute && std::exchange(function.stage, stage))
      reject(attribute->span, "a function can have only one shader stage");
  }
  for (const ast::Attribute& attribute : syntax.attributes) {
    if (attribute.kind == AttributeKind::MustUse && !syntax.type)
      reject(attribute.span, "@must_use needs a function that returns a value");
    if (attribute.kind != AttributeKind::WorkgroupSize && attribute.kind != AttributeKind::SubgroupSize) continue;
    if (function.stage != Stage::Compute) reject(attribute.span, "@{} is only for a @compute function", attribute.kind);
    (attribute.kind == AttributeKind::WorkgroupSize ? checkWorkgroupSize : checkSubgroupSize)(context, attribute,
                                                                                              function);
  }
  if (function.stage == Stage::Compute && !function.workgroupSize[0])
    reject(syntax.span, "a compute shader needs @workgroup_size");
}

// For a parameter or the result.
const IoAttributes* checkStageValue(Context& context, const Function& function, ast::Attributes attributes,
                                    const Type* type) {
  if (!function.stage) {
    if (attributes.empty()) return nullptr;
    reject(attributes[0].span, "@{} is only for entry points, and '{}' has no shader stage", attributes[0].kind,
           function.name);
  }
  context.budget.spend(kStepsPerDescription * type->members.size(), function.span);
  const IoAttributes io = checkIoAttributes(context, attributes, type);
  return type->kind == TypeKind::Struct ? nullptr : context.arena.make<IoAttributes>(io);
}

void checkSignature(Context& context, const ast::Declaration& syntax, Function& function) {
  const std::span<const Variable*> parameters = context.arena.makeArray<const Variable*>(syntax.parts->fields.size());
  for (const ast::Declaration* field : syntax.parts->fields) {
    Variable* parameter = declareVariable(context, *field, VariableKind::Parameter);
    const Type* type = parameter->type = checkType(context, *field->type);
    if (!type->is(Trait::Constructible) && type->kind != TypeKind::Pointer && !type->isHandle())
      reject(field->type->span, "{} cannot be passed by value; pass a pointer to it", type);
    requireSmallValue(type, field->type->span);
    parameter->io = checkStageValue(context, function, field->attributes, type);
    parameters[parameter->id] = parameter;
  }
  function.parameters = parameters;
  if (!syntax.type) return;
  function.returnType = checkType(context, *syntax.type);
  if (!function.returnType->is(Trait::Constructible))
    reject(syntax.type->span, "a function cannot return {}", function.returnType);
  function.returnIo = checkStageValue(context, function, syntax.parts->returnAttributes, function.returnType);
}

// Grows whenever a body leaves something behind that later declarations refer to.
size_t countOfLastingThings(const Context& context) {
  return context.program.typeCount + context.evaluator.conversionsKept() +
         context.usage.module().callsWithGlobals.size();
}

void checkBody(Context& context, const ast::BlockStmt& syntax, Function& function) {
  const Arena::Mark start = context.arena.mark();
  const size_t lastingBefore = countOfLastingThings(context);
  function.body = checkFunctionBody(context, syntax, function);
  if (function.returnType && function.body->behaviors.has(Behavior::Next))
    reject(function.span, "'{}' must return {}, but control can reach its end", function.name, function.returnType);
  function.localCount = context.localCount;
  context.uniformity.check(function, context.usage.writes(), context.enabled.has(Extension::Subgroups));

  if (context.keepsBodies) return;
  function.body = nullptr;
  context.usage.forgetOverrideUses();
  if (countOfLastingThings(context) == lastingBefore) context.arena.rewind(start);
}

void checkFunction(Context& context, const ast::Declaration& syntax) {
  auto* function = context.arena.make<Function>();
  function->id = context.program.functions.size();
  function->name = syntax.name->text;
  function->span = syntax.span;
  context.localCount = 0;
  context.usage.beginFunction(syntax.parts->fields.size());
  const ScopedValue filters(context.filters, filtersWith(context, syntax.attributes));
  checkFunctionAttributes(context, syntax, *function);
  checkSignature(context, syntax, *function);
  if (function->stage) checkStageInterface(*function, *function->stage, typeSpanOf(syntax));
  checkBody(context, *syntax.parts->body, *function);
  context.usage.finishFunction(*function);
  context.program.functions.push_back(function);
  context.entityOf(syntax).function = function;
}

}  // namespace

void checkGlobal(Context& context, const ast::Declaration& syntax) {
  switch (syntax.kind) {
    case DeclarationKind::Function:
      return checkFunction(context, syntax);
    case DeclarationKind::Struct:
      return checkStruct(context, syntax);
    case DeclarationKind::Const:
      return checkConst(context, syntax);
    case DeclarationKind::Assert:
      return checkAssertion(context, *syntax.initializer);
    case DeclarationKind::Alias:
      context.entityOf(syntax).type = checkType(context, *syntax.type);
      context.entityOf(syntax).aliasUses = context.arena.make<Uses>(context.usage.finishDeclaration());
      return;
    default:
      const Variable* global =
          syntax.kind == DeclarationKind::Var ? checkVar(context, syntax) : checkOverride(context, syntax);
      context.program.globals.push_back(global);
      context.program.globalUses.push_back(context.usage.finishDeclaration());
  }
}

const Variable* checkLocal(Context& context, const ast::Declaration& syntax) {
  if (syntax.kind == DeclarationKind::Var) return checkVar(context, syntax);
  if (syntax.kind == DeclarationKind::Let) return checkLet(context, syntax);
  checkConst(context, syntax);
  return nullptr;
}

void checkAssertion(Context& context, const ast::Expr& condition) {
  Expr* value = checkValue(context, condition);
  requirePhase(*value, Phase::Constant, "the condition of const_assert");
  convert(context, value, scalarType(ScalarKind::Bool), "the condition of const_assert");
  if (!value->value->lanes[0].i) reject(condition.span, "the const_assert failed");
}

}  // namespace ngpu::wgsl
