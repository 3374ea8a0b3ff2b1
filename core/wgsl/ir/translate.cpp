#include "wgsl/ir/translate.h"

#include <algorithm>
#include <unordered_map>

#include "wgsl/ir/builder.h"
#include "wgsl/overrides.h"

namespace ngpu::wgsl::ir {
namespace {

static_assert(static_cast<Space>(AddressSpace::Handle) == Space::Handle);

bool addressesTexel(TextureRole role) {
  return role == TextureRole::Coords || role == TextureRole::ArrayIndex || role == TextureRole::Level ||
         role == TextureRole::SampleIndex;
}

// What the functions of a module share.
struct Declarations {
  std::unordered_map<const Variable*, Node*> globals;
  std::unordered_map<const wgsl::Function*, Function*> functions;
};

class Translator {
 public:
  Translator(Module& module, Function& function, Declarations& declarations)
      : specialization_(module.specialization), function_(function), b_(module, function), declared_(declarations) {}

  void translate(const wgsl::Function& source) {
    locals_.resize(source.localCount);
    function_.returnType = source.returnType;
    function_.returnIo = source.returnIo;
    for (const Variable* parameter : source.parameters) {
      const Type* type = parameter->type;
      Node* node = type->kind == TypeKind::Pointer ? b_.parameter(sized(type->element), static_cast<Space>(type->space))
                                                   : b_.parameter(type, type->isHandle() ? Space::Handle : Space::None);
      node->variable = parameter;
      locals_[parameter->id] = node;
    }
    block(source.body);
  }

 private:
  // The type with its override-expression, if it has one, replaced by the value.
  const Type* sized(const Type* type) {
    if (!type->is(Trait::OverrideSized)) return type;
    Type* copy = b_.module().arena.make<Type>(*type);
    copy->count = countOf(specialization_, type);
    copy->size = static_cast<uint32_t>(sizeOf(specialization_, type));
    copy->traits.remove(Trait::OverrideSized);
    return copy;
  }

  Node* global(const Variable& variable) {
    Node*& node = declared_.globals[&variable];
    if (node) return node;
    Global details = {.name = variable.name, .group = variable.group};
    const Type* type = variable.type;
    details.isReadOnly = (type->kind == TypeKind::Texture ? type->access : variable.access) == Access::Read;
    const auto& resources = specialization_.module->program().shaderOf(*specialization_.entryPoint).resources;
    if (const auto found = std::find(resources.begin(), resources.end(), &variable); found != resources.end()) {
      details.binding = b_.module().options.bindings[found - resources.begin()];
    }
    if (variable.initializer) details.initializer = &valueOf(specialization_, *variable.initializer);
    return node = b_.global(static_cast<Space>(variable.space), sized(type), details);
  }

  void block(const BlockStmt* source) {
    if (!source) return;
    for (const Stmt* each : source->statements) {
      if (!b_.module().isTooLarge()) statement(*each);
    }
  }

  void statement(const Stmt& source) {
    switch (source.kind) {
      case StmtKind::Block:
        return block(&source.as<BlockStmt>());
      case StmtKind::Declare:
        return declare(*source.as<DeclareStmt>().variable);
      case StmtKind::Assign:
        return assign(source.as<AssignStmt>());
      case StmtKind::Evaluate:
        expression(*source.as<EvaluateStmt>().value);
        return;
      case StmtKind::If:
        return branch(source.as<IfStmt>());
      case StmtKind::Switch:
        return select(source.as<SwitchStmt>());
      case StmtKind::Loop:
        return loop(source.as<LoopStmt>());
      case StmtKind::Break:
        b_.emit(Op::Break);
        return;
      case StmtKind::Continue:
        b_.emit(Op::Continue);
        return;
      case StmtKind::Discard:
        b_.emit(Op::Discard);
        return;
      case StmtKind::Return:
        if (const Expr* value = source.as<ReturnStmt>().value) {
          b_.emit(Op::Return, {expression(*value)});
        } else {
          b_.emit(Op::Return);
        }
        return;
    }
  }

  void declare(const Variable& variable) {
    Node* node = variable.initializer ? expression(*variable.initializer) : b_.zero(variable.type);
    if (variable.kind == VariableKind::Var) {
      node = b_.local(variable.type, node);
      node->variable = &variable;
    }
    locals_[variable.id] = node;
  }

  void assign(const AssignStmt& source) {
    Node* target = expression(*source.target);
    Node* old = source.op ? from(*source.target, b_.load(target)) : nullptr;
    if (old && source.swizzle) old = swizzle(old, *source.swizzle);
    Node* value = expression(*source.value);
    if (old) value = b_.binary(*source.op, old, value);
    const auto store = [&](Node* pointer, Node* stored) {
      from(*source.target, b_.emit(Op::Store, {pointer, stored}));
    };
    if (!source.swizzle) return store(target, value);
    for (uint32_t i = 0; i < value->type->lanes; i++) {
      Node* component = b_.element(target, source.swizzle->component(i));
      store(component, b_.element(value, i));
    }
  }

  Node* swizzle(Node* vector, const Expr& pattern) {
    Node* node = b_.emit(Op::Swizzle, {vector}, pattern.type);
    node->number = pattern.index;
    return node;
  }

  void branch(const IfStmt& source) {
    for (const IfClause& clause : source.clauses) {
      b_.emit(Op::If, {expression(*clause.condition)});
      block(clause.body);
      if (source.otherwise || &clause != &source.clauses.back()) b_.emit(Op::Else);
    }
    block(source.otherwise);
    for (size_t i = 0; i < source.clauses.size(); i++) b_.emit(Op::EndIf);
  }

  void select(const SwitchStmt& source) {
    b_.emit(Op::Switch, {expression(*source.selector)})->cases = &source;
    for (const SwitchCase& each : source.cases) {
      b_.emit(Op::Case);
      block(each.body);
    }
    b_.emit(Op::EndSwitch);
  }

  void loop(const LoopStmt& source) {
    if (source.initializer) statement(*source.initializer);
    b_.emit(Op::Loop)->loop = &source;
    if (source.condition) b_.breakIf(b_.unary(UnaryOp::Not, expression(*source.condition)));
    block(source.body);
    b_.emit(Op::Continuing);
    block(source.continuing);
    if (source.breakIf) {
      b_.emit(Op::EndLoop, {expression(*source.breakIf)});
    } else {
      b_.emit(Op::EndLoop);
    }
  }

  // The builder may give back a node that it made for an earlier expression.
  static Node* from(const Expr& source, Node* node) {
    if (!node->source) node->source = &source;
    return node;
  }

  Node* expression(const Expr& source) {
    if (source.phase != Phase::Runtime) return b_.constant(valueOf(specialization_, source));
    switch (source.kind) {
      case ExprKind::Constant:
        return b_.constant(*source.value);
      case ExprKind::Variable:
        return source.variable->isGlobal ? global(*source.variable) : locals_[source.variable->id];
      case ExprKind::Load:
        return from(source, b_.load(expression(source.operand(0))));
      case ExprKind::AddressOf:
      case ExprKind::Deref:
        return expression(source.operand(0));
      case ExprKind::Element:
        return from(source, b_.element(expression(source.operand(0)), source.index));
      case ExprKind::Index: {
        Node* base = expression(source.operand(0));
        return from(source, b_.part(base, b_.convert(expression(source.operand(1)), ScalarKind::U32)));
      }
      case ExprKind::Swizzle:
        return swizzle(expression(source.operand(0)), source);
      case ExprKind::Unary:
        return b_.unary(source.unaryOp, expression(source.operand(0)));
      case ExprKind::Binary:
        return binaryChain(source);
      case ExprKind::Construct:
        return construct(source.type, operands(source));
      case ExprKind::Splat:
        return b_.splat(expression(source.operand(0)), source.type->lanes);
      case ExprKind::Convert:
        return b_.convert(expression(source.operand(0)), source.type->scalar);
      case ExprKind::Call:
        return call(*declared_.functions[source.function], operands(source));
      case ExprKind::Builtin:
        return from(source, isTextureBuiltin(source.builtin) ? textureCall(source, operands(source))
                                                             : builtinCall(source, operands(source)));
    }
    return nullptr;
  }

  std::vector<Node*> operands(const Expr& source) {
    std::vector<Node*> nodes;
    nodes.reserve(source.operandCount);
    for (const Expr* operand : source.operands()) nodes.push_back(expression(*operand));
    return nodes;
  }

  // The left operand can nest without limit.
  Node* binaryChain(const Expr& source) {
    const size_t outer = chain_.size();
    const Expr* first = &source;
    for (; first->kind == ExprKind::Binary && first->phase == Phase::Runtime; first = &first->operand(0)) {
      chain_.push_back(first);
    }
    Node* result = expression(*first);
    for (; chain_.size() > outer; chain_.pop_back()) {
      if (b_.module().isTooLarge()) continue;
      const Expr& link = *chain_.back();
      result = isShortCircuiting(link.binaryOp) ? shortCircuit(link, result)
                                                : b_.binary(link.binaryOp, result, expression(link.operand(1)));
    }
    return result;
  }

  Node* shortCircuit(const Expr& source, Node* left) {
    Node* result = b_.local(boolType(), left);
    b_.emit(Op::If, {source.binaryOp == BinaryOp::LogicalAnd ? left : b_.unary(UnaryOp::Not, left)});
    b_.store(result, expression(source.operand(1)));
    b_.emit(Op::EndIf);
    return b_.load(result);
  }

  Node* construct(const Type* type, const std::vector<Node*>& parts) {
    if (parts.size() == 1 && parts[0]->type == type) return parts[0];
    if (!type->isMatrix() || parts.size() == type->count) return b_.construct(type, parts);
    std::vector<Node*> columns(type->count);
    for (size_t i = 0; i < columns.size(); i++) {
      columns[i] = b_.construct(type->element, std::span(parts).subspan(i * type->rows(), type->rows()));
    }
    return b_.construct(type, columns);
  }

  Node* call(Function& callee, std::vector<Node*> arguments) {
    for (size_t i = 0; i < arguments.size(); i++) {
      // A buffer that is passed as a smaller one stays that small, however it is passed on.
      const Type* expected = callee.parameters[i]->type;
      if (expected->kind == TypeKind::Buffer && expected->count && expected->count != arguments[i]->type->count) {
        arguments[i] = view(Builtin::BufferArrayView, expected, {arguments[i], b_.u32(0), b_.u32(expected->count)});
      }
    }
    Node* node = b_.emit(Op::Call, arguments, callee.returnType);
    node->callee = &callee;
    return node;
  }

  Node* view(Builtin which, const Type* type, Operands arguments) {
    Node* node = b_.builtin(which, type, arguments);
    node->space = arguments[0]->space;
    return node;
  }

  Node* builtinCall(const Expr& source, std::vector<Node*> arguments) {
    switch (source.builtin) {
      case Builtin::BufferView:
      case Builtin::BufferArrayView:
        for (Node*& bytes : std::span(arguments).subspan(1)) bytes = b_.convert(bytes, ScalarKind::U32);
        return view(source.builtin, source.type->element, arguments);
      case Builtin::WorkgroupUniformLoad: {
        b_.builtin(Builtin::WorkgroupBarrier, nullptr, {});
        Node* value = b_.load(arguments[0]);
        b_.builtin(Builtin::WorkgroupBarrier, nullptr, {});
        return value;
      }
      default:
        return b_.builtin(source.builtin, source.type, arguments);
    }
  }

  // What addresses a texel becomes unsigned, so one comparison checks it. What a sampler takes becomes a float.
  Node* textureCall(const Expr& source, const std::vector<Node*>& arguments) {
    const bool samples = findTextureArgument(source, TextureRole::Sampler) >= 0;
    Node* byRole[kTextureRoleCount] = {};
    for (size_t i = 0; i < kTextureRoleCount; i++) {
      const auto role = static_cast<TextureRole>(i);
      const int position = findTextureArgument(source, role);
      if (position < 0) continue;
      byRole[i] = arguments[position];
      if (addressesTexel(role)) {
        byRole[i] = b_.convert(byRole[i], samples ? ScalarKind::F32 : ScalarKind::U32);
      }
    }
    Node* node = b_.texture(source.builtin, source.type, nullptr);
    std::copy_n(byRole, kTextureRoleCount, node->operands.begin());
    return node;
  }

  const Specialization& specialization_;
  Function& function_;
  Builder b_;
  Declarations& declared_;
  std::vector<Node*> locals_;
  std::vector<const Expr*> chain_;
};

}  // namespace

void translate(Module& module) {
  const Specialization& specialization = module.specialization;
  Declarations declarations;
  for (const wgsl::Function* source : specialization.module->program().shaderOf(*specialization.entryPoint).functions) {
    Function& function = module.newFunction(source->name);
    Translator(module, function, declarations).translate(*source);
    declarations.functions[source] = module.functions.emplace_back(&function);
  }
}

}  // namespace ngpu::wgsl::ir
