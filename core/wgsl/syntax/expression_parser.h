// The lower half of the parser: the stream of tokens, expressions and attributes.
#pragma once

#include <string>
#include <string_view>

#include "base/arena.h"
#include "wgsl/scratch_stack.h"
#include "wgsl/syntax/ast.h"
#include "wgsl/syntax/lexer.h"

namespace ngpu::wgsl {

class ExpressionParser {
 protected:
  ExpressionParser(const std::string& source, Arena& arena, Arena& symbolArena);

  const Token& token() const { return *token_; }
  bool at(TokenKind kind) const { return token_->kind == kind; }
  void advance();
  void moveTo(uint32_t position);
  // Goes on after the block that the next '{' opens. False if a ';' comes first, or the block never ends.
  bool skipThroughBlock();
  bool accept(TokenKind kind);
  // `what` completes "expected ...".
  void expect(TokenKind kind, std::string_view what);
  Symbol* expectIdentifier(std::string_view what);
  ast::Word expectWord(std::string_view what);
  [[noreturn]] void rejectToken(std::string_view expected) const;
  Span spanFrom(uint32_t begin) const { return {begin, previousEnd_}; }
  static BinaryOp binaryOpOf(TokenKind kind);

  ast::Expr* parseExpression();
  ast::Expr* parseUnary();
  ast::NameExpr* parseName(std::string_view what);
  ast::ExprList parseTemplateList();

  ast::Attributes parseAttributes();
  ast::Attribute parseDiagnosticControl(uint32_t begin);
  static void allowOnly(ast::Attributes attributes, EnumSet<ast::AttributeKind> allowed, std::string_view place);

  // The names that the current module-scope declaration mentions go here.
  void startMentions(const ast::Declaration& global);
  std::span<const ast::NameExpr* const> takeMentions() { return mentions_.take(0, arena_); }

  Arena& arena_;
  SymbolTable symbols_;

 private:
  ast::Expr* parseRelational(ast::Expr* first);
  ast::Expr* parseShift(ast::Expr* first);
  ast::Expr* parseProduct(ast::Expr* first);
  ast::Expr* parsePrefixed();
  ast::Expr* parsePrimary();
  ast::Expr* parsePostfix(ast::Expr* base);
  ast::ExprList parseList(TokenKind close, std::string_view expected);
  ast::Attribute parseAttribute();
  BinaryOp takeOperator();
  ast::Expr* makeBinary(BinaryOp op, const ast::Expr* left, const ast::Expr* right);
  ast::Expr header(ast::ExprKind kind, uint32_t begin, uint32_t deepestPart) const;
  void descend();
  void startRun();

  const std::string& source_;
  Lexer lexer_;
  Token* token_ = nullptr;
  Token* runEnd_ = nullptr;
  uint32_t previousEnd_ = 0;
  uint32_t nesting_ = 0;
  const ast::Declaration* currentGlobal_ = nullptr;
  ScratchStack<const ast::Expr*> expressions_;
  ScratchStack<const ast::NameExpr*> mentions_;
  ScratchStack<ast::Attribute> attributes_;
  ScratchStack<ast::Word> words_;
};

inline void ExpressionParser::advance() {
  previousEnd_ = token_->span.end;
  if (++token_ == runEnd_) startRun();
}

inline bool ExpressionParser::accept(TokenKind kind) {
  if (!at(kind)) return false;
  advance();
  return true;
}

inline void ExpressionParser::expect(TokenKind kind, std::string_view what) {
  if (!accept(kind)) rejectToken(what);
}

}  // namespace ngpu::wgsl
