#include "wgsl/check/type_expressions.h"

#include "wgsl/check/expressions.h"
#include "wgsl/constant/rules.h"
#include "wgsl/limits.h"

namespace ngpu::wgsl {
namespace {

// `form` shows the arguments in a message.
void requireArguments(const ast::NameExpr& name, size_t fewest, size_t most, std::string_view form = {}) {
  const size_t count = name.templateArguments.size();
  if (count >= fewest && count <= most) return;
  if (most == 0) reject(name.span, "'{}' takes no template arguments", name.symbol->text);
  reject(name.span, "'{0}' is written {0}<{1}>, but has {2} template arguments here", name.symbol->text, form, count);
}

template <class Enum>
Enum checkEnumerant(Context& context, const ast::Expr& syntax, Meaning meaning, std::string_view what) {
  if (syntax.kind != ast::ExprKind::Name) reject(syntax.span, "expected {}", what);
  const auto& name = syntax.as<ast::NameExpr>();
  if (name.declaration() || context.predeclaredOf(name).meaning != meaning) context.rejectMisuse(name, what);
  requireArguments(name, 0, 0);
  return static_cast<Enum>(context.predeclaredOf(name).code);
}

Access checkAccess(Context& context, const ast::Expr& syntax) {
  return checkEnumerant<Access>(context, syntax, Meaning::Access, "an access mode");
}

// The one template argument of a generator, which must be a scalar of one of these kinds.
ScalarKind checkScalarArgument(Context& context, const ast::NameExpr& name, EnumSet<ScalarKind> kinds,
                               std::string_view wanted) {
  requireArguments(name, 1, 1, "T");
  const Type* type = checkType(context, *name.templateArguments[0]);
  if (!type->isScalar() || !kinds.has(type->scalar))
    reject(name.templateArguments[0]->span, "the argument of '{}' must be {}, but is {}", name.symbol->text, wanted,
           type);
  return type->scalar;
}

const Type* checkAtomic(Context& context, const ast::NameExpr& name) {
  requireArguments(name, 1, 1, "T");
  const ast::Expr& argument = *name.templateArguments[0];
  const Type* type = checkType(context, argument);
  if (type == vectorType(ScalarKind::U32, 2)) {
    context.requireExtension(Extension::AtomicVec2uMinMax, "atomic<vec2u>", argument.span);
  } else if (!type->isScalar() || !isInteger(type->scalar)) {
    reject(argument.span, "the argument of 'atomic' must be i32 or u32, but is {}", type);
  }
  return context.types.atomic(type);
}

Extent checkExtent(Context& context, const ast::Expr& syntax, TypeKind kind) {
  // A type is needed even where a value is not.
  const ScopedValue evaluating(context.evaluates, true);
  Expr* count =
      checkEarlyInteger(context, syntax, Phase::Override, kind == TypeKind::Array ? "the element count" : "the size");
  convertTo(context, count, context.types.concrete(count->type));
  if (count->phase == Phase::Constant)
    return {rule::checkExtent(kind, count->value->lanes[0].i, context.program.enablesF16, count->span)};
  const bool isName = syntax.kind == ast::ExprKind::Name && !syntax.isParenthesized;
  return {0, keep(context, count), isName ? count->variable : nullptr};
}

const Type* noted(Context& context, const Type* type) {
  if (type->overrideCount) context.usage.noteOverrideSizedType(type);
  return type;
}

const Type* checkArray(Context& context, const ast::NameExpr& name) {
  requireArguments(name, 1, 2, "T, N");
  const ast::ExprList arguments = name.templateArguments;
  const Type* element = checkType(context, *arguments[0]);
  if (!hasCreationFixedLayout(element))
    reject(arguments[0]->span, "an array cannot hold {}; its elements must be plain data of a constant size", element);
  const Extent extent = arguments.size() == 2 ? checkExtent(context, *arguments[1], TypeKind::Array) : Extent{};
  return noted(context, context.types.array(element, extent, name.span));
}

const Type* checkBuffer(Context& context, const ast::NameExpr& name) {
  requireArguments(name, 0, 1, "N");
  if (name.templateArguments.empty()) return context.types.buffer({});
  return noted(context, context.types.buffer(checkExtent(context, *name.templateArguments[0], TypeKind::Buffer)));
}

const Type* checkPointer(Context& context, const ast::NameExpr& name) {
  requireArguments(name, 2, 3, "address space, T");
  const ast::ExprList arguments = name.templateArguments;
  const Placement placement = checkPlacement(context, *arguments[0], arguments.size() == 3 ? arguments[2] : nullptr);
  const Type* store = checkType(context, *arguments[1]);
  // No variable has these types, but a view of a buffer or a parameter can.
  const bool comesFromBuffer =
      (placement.space == AddressSpace::Uniform || placement.space == AddressSpace::Workgroup) &&
      store->is(Trait::RuntimeSized) && (isViewable(store) || store->kind == TypeKind::Buffer);
  if (!comesFromBuffer) checkStoreType(store, placement, arguments[1]->span);
  return context.types.pointer(placement.space, store, placement.access);
}

[[gnu::noinline]] const Type* checkHandle(Context& context, const ast::NameExpr& name, Predeclared predeclared) {
  using enum ScalarKind;
  Type type{.kind = TypeKind::Texture,
            .scalar = F32,
            .textureKind = static_cast<TextureKind>(predeclared.code),
            .dimension = predeclared.dimension,
            .multisampled = predeclared.multisampled};
  if (predeclared.meaning != Meaning::Texture) {
    requireArguments(name, 0, 0);
    type.kind = predeclared.meaning == Meaning::Sampler ? TypeKind::Sampler : TypeKind::ComparisonSampler;
  } else if (type.textureKind == TextureKind::Sampled) {
    type.scalar = checkScalarArgument(context, name, {F32, I32, U32}, "f32, i32 or u32");
  } else if (type.textureKind == TextureKind::Storage) {
    requireArguments(name, 2, 2, "texel format, access mode");
    type.format =
        checkEnumerant<TexelFormat>(context, *name.templateArguments[0], Meaning::TexelFormat, "a texel format");
    type.access = checkAccess(context, *name.templateArguments[1]);
    type.scalar = channelKindOf(type.format);
  } else {
    requireArguments(name, 0, 0);
  }
  return context.types.handle(type);
}

const Type* checkPredeclaredType(Context& context, const ast::NameExpr& name) {
  using enum ScalarKind;
  const Predeclared predeclared = context.predeclaredOf(name);
  switch (predeclared.meaning) {
    case Meaning::NumericType:
      requireArguments(name, 0, 0);
      if (predeclared.numericType()->scalar == F16)
        context.requireExtension(Extension::F16, name.symbol->text, name.span);
      return predeclared.numericType();
    case Meaning::NumericGenerator:
      return withScalar(predeclared.numericType(),
                        predeclared.numericType()->isMatrix()
                            ? checkScalarArgument(context, name, {F32, F16}, "f32 or f16")
                            : checkScalarArgument(context, name, {Bool, I32, U32, F32, F16}, "a scalar type"));
    case Meaning::Atomic:
      return checkAtomic(context, name);
    case Meaning::Array:
      return checkArray(context, name);
    case Meaning::Buffer:
      return checkBuffer(context, name);
    case Meaning::Pointer:
      return checkPointer(context, name);
    default:
      if (!predeclared.isType()) context.rejectMisuse(name, "a type");
      return checkHandle(context, name, predeclared);
  }
}

// Empty when nothing stands in the way.
std::string_view obstacleToStoring(const Type* type, Placement placement) {
  const AddressSpace space = placement.space;
  if (type->kind == TypeKind::Pointer) return "pointers cannot be stored";
  if (type->isHandle()) return "textures and samplers are declared at module scope, with no address space";
  if (type->overrideCount && space != AddressSpace::Workgroup)
    return "only a workgroup variable can be sized by an override";
  if (type->is(Trait::RuntimeSized) && space != AddressSpace::Storage)
    return "only a storage variable can be runtime-sized";
  if (type->is(Trait::HasWideAtomic) && (space != AddressSpace::Storage || placement.access != Access::ReadWrite))
    return "atomic<vec2u> must be in var<storage, read_write>";
  if (type->is(Trait::HasAtomic) && space != AddressSpace::Workgroup &&
      !(space == AddressSpace::Storage && placement.access == Access::ReadWrite)) {
    return "atomics must be in var<workgroup> or var<storage, read_write>";
  }
  if (type->kind == TypeKind::Buffer && space != AddressSpace::Workgroup && !isResourceSpace(space))
    return "buffers must be in the storage, uniform or workgroup address space";
  if (!type->is(Trait::HostShareable) && (isResourceSpace(space) || space == AddressSpace::Immediate))
    return "bool cannot be shared with the host; use u32";
  return type->is(Trait::HasArray) && space == AddressSpace::Immediate ? "immediate data cannot hold arrays" : "";
}

}  // namespace

const Type* checkType(Context& context, const ast::Expr& syntax) {
  if (syntax.kind != ast::ExprKind::Name) reject(syntax.span, "expected a type");
  const auto& name = syntax.as<ast::NameExpr>();
  const ast::Declaration* declaration = name.declaration();
  if (!declaration) return checkPredeclaredType(context, name);
  if (declaration->kind != ast::DeclarationKind::Alias && declaration->kind != ast::DeclarationKind::Struct)
    context.rejectMisuse(name, "a type");
  requireArguments(name, 0, 0);
  const Entity& entity = context.entityOf(*declaration);
  if (entity.aliasUses) context.usage.noteAlias(*entity.aliasUses, name.span);
  return entity.type;
}

Placement checkPlacement(Context& context, const ast::Expr& space, const ast::Expr* access) {
  Placement placement{checkEnumerant<AddressSpace>(context, space, Meaning::AddressSpace, "an address space")};
  if (isResourceSpace(placement.space) || placement.space == AddressSpace::Immediate) placement.access = Access::Read;
  if (!access) return placement;
  placement.access = checkAccess(context, *access);
  if (placement.space != AddressSpace::Storage)
    reject(access->span, "only the storage address space takes an access mode");
  if (placement.access == Access::Write)
    reject(access->span, "the storage address space allows 'read' or 'read_write', not 'write'");
  return placement;
}

void checkStoreType(const Type* type, Placement placement, Span span) {
  const std::string_view obstacle = obstacleToStoring(type, placement);
  if (!obstacle.empty()) reject(span, "{} cannot be in the {} address space: {}", type, placement.space, obstacle);
}

bool hasCreationFixedLayout(const Type* type) {
  return type->kind <= TypeKind::Struct && !type->is(Trait::RuntimeSized) && !type->is(Trait::OverrideSized);
}

bool isViewable(const Type* type) {
  return type->is(Trait::HostShareable) && !type->is(Trait::HasAtomic) && type->kind != TypeKind::Buffer;
}

void requireSmallValue(const Type* type, Span span) {
  if (type->size > kMaxValueSize)
    reject(span, "{} takes {} bytes, and the limit for a value is {}", type, type->size, kMaxValueSize);
}

}  // namespace ngpu::wgsl
