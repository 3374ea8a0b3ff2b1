// The syntax tree, which lasts only while the module is checked.
//
// Local names are already resolved, since a local is declared before its uses. Other names are left to their Symbol.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "wgsl/builtins/builtin.h"
#include "wgsl/constant/value.h"
#include "wgsl/syntax/symbols.h"

namespace ngpu::wgsl::ast {

struct Declaration;

enum class ExprKind : uint8_t { Literal, Name, Call, Unary, AddressOf, Deref, Binary, Index, Member };

struct Expr {
  ExprKind kind = ExprKind::Literal;
  bool isParenthesized = false;
  uint16_t depth = 1;
  Span span;

  template <class T>
  const T& as() const {
    return static_cast<const T&>(*this);
  }
};

using ExprList = std::span<const Expr* const>;

struct LiteralExpr : Expr {
  ScalarKind scalar;
  Lane value;
};

struct NameExpr : Expr {
  const Symbol* symbol;
  const Declaration* local;
  ExprList templateArguments;

  const Declaration* declaration() const { return local ? local : symbol->global; }
};

struct CallExpr : Expr {
  const NameExpr* callee;
  ExprList arguments;
};

// Also AddressOf and Deref, which have no `op`.
struct UnaryExpr : Expr {
  UnaryOp op;
  const Expr* operand;
};

struct BinaryExpr : Expr {
  BinaryOp op;
  const Expr* left;
  const Expr* right;
};

struct IndexExpr : Expr {
  const Expr* base;
  const Expr* index;
};

struct MemberExpr : Expr {
  uint32_t nameBegin;
  const Expr* base;
  const Symbol* name;

  Span nameSpan() const { return {nameBegin, nameBegin + static_cast<uint32_t>(name->text.size())}; }
};

// A context-dependent name, which resolves to no declaration.
struct Word {
  std::string_view text;
  Span span;
};

enum class AttributeKind : uint8_t {
  Align,
  Binding,
  BlendSource,
  Builtin,
  Compute,
  Diagnostic,
  Fragment,
  Group,
  Id,
  Interpolate,
  Invariant,
  Location,
  MustUse,
  Size,
  SubgroupSize,
  Vertex,
  WorkgroupSize,
};

// As WGSL spells it, without the '@'.
std::string_view nameOf(AttributeKind kind);

struct Attribute {
  AttributeKind kind = AttributeKind::Align;
  Span span;
  ExprList arguments;
  // In place of arguments, for @builtin and @interpolate. For @diagnostic: the severity, and one or two rule names.
  std::span<const Word> words;
};

using Attributes = std::span<const Attribute>;

inline const Attribute* find(Attributes attributes, AttributeKind kind) {
  for (const Attribute& attribute : attributes) {
    if (attribute.kind == kind) return &attribute;
  }
  return nullptr;
}

enum class StmtKind : uint8_t {
  Block,
  Declare,
  Assert,
  Assign,
  Increment,
  Phony,
  Call,
  If,
  Switch,
  Loop,
  Break,
  Continue,
  Return,
  Discard,
};

struct Stmt {
  StmtKind kind = StmtKind::Block;
  Span span;  // Of the first token, or of the operator of an assignment.

  template <class T>
  const T& as() const {
    return static_cast<const T&>(*this);
  }
};

struct BlockStmt : Stmt {
  Attributes filters;
  std::span<const Stmt* const> statements;
};

struct DeclareStmt : Stmt {
  const Declaration* declaration;
};

// Assert, Phony, Call and Return. Only the last may lack a value.
struct ValueStmt : Stmt {
  const Expr* value;
};

// Also Increment, which has no value, and for ++ and -- alike.
struct AssignStmt : Stmt {
  std::optional<BinaryOp> op;
  const Expr* target;
  const Expr* value;
};

struct IfClause {
  const Expr* condition;
  const BlockStmt* body;
};

struct IfStmt : Stmt {
  Attributes filters;
  std::span<const IfClause> clauses;
  const BlockStmt* otherwise;
};

struct SwitchCase {
  ExprList selectors;
  bool isDefault;
  const BlockStmt* body;
};

struct SwitchStmt : Stmt {
  Attributes filters;
  Attributes bodyFilters;
  const Expr* selector;
  std::span<const SwitchCase> cases;
};

// `loop`, `for` and `while`.
struct LoopStmt : Stmt {
  Attributes filters;
  const Stmt* initializer;
  const Expr* condition;
  const Stmt* update;
  const BlockStmt* body;
  const BlockStmt* continuing;
  const Expr* breakIf;
};

enum class DeclarationKind : uint8_t { Var, Let, Const, Override, Parameter, Member, Alias, Struct, Function, Assert };

// What only a declaration at module scope has. For a function, valid only while it is open.
struct GlobalParts {
  std::span<const Declaration* const> fields;  // Parameters or members.
  Attributes returnAttributes;
  const BlockStmt* body = nullptr;
  // Each name that it mentions and that is not a local, once.
  std::span<const NameExpr* const> mentions;
};

struct Declaration {
  DeclarationKind kind = DeclarationKind::Var;
  uint16_t scopeDepth = 0;  // 0 at module scope.
  uint32_t index = 0;       // In Module::declarations.
  Span span;                // Of the name.
  Symbol* name = nullptr;   // Null for an assertion.
  Attributes attributes;
  ExprList templateArguments;         // Of a `var`.
  const NameExpr* type = nullptr;     // Also what an alias names, or a function returns.
  const Expr* initializer = nullptr;  // Also the condition of an assertion.
  const Declaration* shadowed = nullptr;
  GlobalParts* parts = nullptr;
};

struct Module {
  std::vector<Word> enabled;
  std::vector<Word> required;
  std::vector<Attribute> filters;
  std::vector<const Declaration*> globals;
  std::vector<Declaration*> declarations;  // The globals and their members, then the locals of the open functions.
};

}  // namespace ngpu::wgsl::ast
