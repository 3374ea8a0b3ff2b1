#include "wgsl/syntax/expression_parser.h"

#include <algorithm>

#include "wgsl/limits.h"
#include "wgsl/problem.h"
#include "wgsl/syntax/name_table.h"

namespace ngpu::wgsl {
namespace {

using enum TokenKind;
using ast::AttributeKind;

struct AttributeSyntax {
  std::string_view name;
  uint8_t maxArguments = 0;  // An attribute that takes any needs at least one.
  bool takesWords = false;
};

// In the order of AttributeKind.
constexpr AttributeSyntax kAttributes[] = {
    {"align", 1},
    {"binding", 1},
    {"blend_src", 1},
    {"builtin", 2, true},
    {"compute"},
    {"diagnostic"},
    {"fragment"},
    {"group", 1},
    {"id", 1},
    {"interpolate", 2, true},
    {"invariant"},
    {"location", 1},
    {"must_use"},
    {"size", 1},
    {"subgroup_size", 1},
    {"vertex"},
    {"workgroup_size", 3},
};

constexpr auto kAttributeNames = namesOf(kAttributes);

uint32_t deepestOf(ast::ExprList list) {
  uint32_t depth = 0;
  for (const ast::Expr* expr : list) depth = std::max<uint32_t>(depth, expr->depth);
  return depth;
}

[[noreturn]] void rejectNesting(Span span) {
  reject(span, "the expression is nested more than {} levels deep", kMaxExpressionDepth);
}

}  // namespace

std::string_view ast::nameOf(AttributeKind kind) { return kAttributeNames[static_cast<size_t>(kind)]; }

ExpressionParser::ExpressionParser(const std::string& source, Arena& arena, Arena& symbolArena)
    : arena_(arena), symbols_(symbolArena), source_(source), lexer_(source, symbols_) {
  startRun();
}

void ExpressionParser::moveTo(uint32_t position) {
  lexer_.moveTo(position);
  startRun();
}

bool ExpressionParser::skipThroughBlock() {
  if (!lexer_.skipBlock()) return false;
  startRun();
  return true;
}

void ExpressionParser::startMentions(const ast::Declaration& global) {
  currentGlobal_ = &global;
  for (const ast::NameExpr* earlier : global.parts->mentions) mentions_.push(earlier);
}

void ExpressionParser::startRun() {
  const std::span<Token> run = lexer_.nextRun();
  token_ = run.data();
  runEnd_ = token_ + run.size();
}

Symbol* ExpressionParser::expectIdentifier(std::string_view what) {
  if (!at(Identifier)) rejectToken(what);
  Symbol* symbol = token_->symbol;
  advance();
  return symbol;
}

ast::Word ExpressionParser::expectWord(std::string_view what) {
  const Span span = token_->span;
  return {expectIdentifier(what)->text, span};
}

void ExpressionParser::rejectToken(std::string_view expected) const {
  const Span span = token_->span;
  if (at(End)) reject(span, "expected {}, found the end of the source", expected);
  const std::string_view text = std::string_view(source_).substr(span.begin, span.end - span.begin);
  const bool isKeyword = isWord(token_->kind) && token_->kind > Underscore;
  const std::string_view hint = at(TemplateStart) ? ", which starts a template list here; parenthesize a comparison"
                                : at(PlusPlus)    ? ", which can only end a statement of its own"
                                                  : "";
  reject(span, "expected {}, found {}'{}'{}", expected, std::string_view(isKeyword ? "the keyword " : ""), text, hint);
}

BinaryOp ExpressionParser::binaryOpOf(TokenKind kind) {
  static_assert(static_cast<int>(BarBar) - static_cast<int>(Plus) == static_cast<int>(BinaryOp::LogicalOr));
  return static_cast<BinaryOp>(static_cast<int>(kind) - static_cast<int>(Plus));
}

BinaryOp ExpressionParser::takeOperator() {
  // In an expression, "--" is two operators.
  if (at(MinusMinus)) {
    token_->kind = Minus;
    token_->span.begin++;
    return BinaryOp::Subtract;
  }
  const BinaryOp op = binaryOpOf(token_->kind);
  advance();
  return op;
}

ast::Expr ExpressionParser::header(ast::ExprKind kind, uint32_t begin, uint32_t deepestPart) const {
  if (deepestPart >= kMaxExpressionDepth) rejectNesting(spanFrom(begin));
  return {.kind = kind, .depth = static_cast<uint16_t>(deepestPart + 1), .span = spanFrom(begin)};
}

void ExpressionParser::descend() {
  if (++nesting_ > kMaxExpressionDepth) rejectNesting(token_->span);
}

ast::Expr* ExpressionParser::makeBinary(BinaryOp op, const ast::Expr* left, const ast::Expr* right) {
  const uint32_t leftDepth = left->depth - (left->kind == ast::ExprKind::Binary);
  const uint32_t deepest = std::max<uint32_t>(leftDepth, right->depth);
  return arena_.make<ast::BinaryExpr>(header(ast::ExprKind::Binary, left->span.begin, deepest), op, left, right);
}

ast::Expr* ExpressionParser::parseExpression() {
  ast::Expr* expr = parseUnary();
  if (!isBinaryOperator(token_->kind) && !at(MinusMinus)) return expr;
  const bool isBitwise = at(Ampersand) || at(Bar) || at(Caret);
  if (!isBitwise) expr = parseRelational(expr);
  if (isBitwise || at(AndAnd) || at(BarBar)) {
    for (const TokenKind kind = token_->kind; at(kind);) {
      const BinaryOp op = takeOperator();
      expr = makeBinary(op, expr, isBitwise ? parseUnary() : parseRelational(parseUnary()));
    }
  }
  if (isBinaryOperator(token_->kind)) {
    reject(token_->span, "mixing '{}' and '{}' requires parentheses", expr->as<ast::BinaryExpr>().op,
           binaryOpOf(token_->kind));
  }
  return expr;
}

ast::Expr* ExpressionParser::parseRelational(ast::Expr* first) {
  ast::Expr* left = parseShift(first);
  if (token_->kind < Equal || token_->kind > GreaterEqual) return left;
  const BinaryOp op = takeOperator();
  return makeBinary(op, left, parseShift(parseUnary()));
}

ast::Expr* ExpressionParser::parseShift(ast::Expr* first) {
  if (at(ShiftLeft) || at(ShiftRight)) {
    const BinaryOp op = takeOperator();
    return makeBinary(op, first, parseUnary());
  }
  ast::Expr* sum = parseProduct(first);
  while (at(Plus) || at(Minus) || at(MinusMinus)) {
    const BinaryOp op = takeOperator();
    sum = makeBinary(op, sum, parseProduct(parseUnary()));
  }
  return sum;
}

ast::Expr* ExpressionParser::parseProduct(ast::Expr* first) {
  while (at(Star) || at(Slash) || at(Percent)) {
    const BinaryOp op = takeOperator();
    first = makeBinary(op, first, parseUnary());
  }
  return first;
}

ast::Expr* ExpressionParser::parseUnary() {
  descend();
  ast::Expr* expr = parsePrefixed();
  nesting_--;
  return expr;
}

ast::Expr* ExpressionParser::parsePrefixed() {
  ast::ExprKind kind = ast::ExprKind::Unary;
  UnaryOp op = UnaryOp::Negate;
  switch (token_->kind) {
    case Minus:
    case MinusMinus:
      break;
    case Bang:
      op = UnaryOp::Not;
      break;
    case Tilde:
      op = UnaryOp::Complement;
      break;
    case Star:
      kind = ast::ExprKind::Deref;
      break;
    case Ampersand:
    case AndAnd:
      kind = ast::ExprKind::AddressOf;
      break;
    default:
      return parsePostfix(parsePrimary());
  }
  const uint32_t begin = token_->span.begin;
  if (at(MinusMinus) || at(AndAnd)) {
    token_->kind = at(AndAnd) ? Ampersand : Minus;
    token_->span.begin++;
  } else {
    advance();
  }
  const ast::Expr* operand = parseUnary();
  return arena_.make<ast::UnaryExpr>(header(kind, begin, operand->depth), op, operand);
}

ast::Expr* ExpressionParser::parsePrimary() {
  const uint32_t begin = token_->span.begin;
  if (at(Number) || at(True) || at(False)) {
    const ScalarKind scalar = token_->scalar;
    const Lane value = at(Number) ? token_->value : Lane{.i = at(True)};
    advance();
    return arena_.make<ast::LiteralExpr>(header(ast::ExprKind::Literal, begin, 0), scalar, value);
  }
  if (accept(LeftParen)) {
    ast::Expr* inner = parseExpression();
    expect(RightParen, "')'");
    inner->isParenthesized = true;
    inner->span = spanFrom(begin);
    return inner;
  }
  ast::NameExpr* name = parseName("an expression");
  if (!accept(LeftParen)) return name;
  const ast::ExprList arguments = parseList(RightParen, "',' or ')' after an argument");
  const uint32_t deepest = std::max<uint32_t>(name->depth, deepestOf(arguments));
  return arena_.make<ast::CallExpr>(header(ast::ExprKind::Call, begin, deepest), name, arguments);
}

ast::Expr* ExpressionParser::parsePostfix(ast::Expr* base) {
  const uint32_t begin = base->span.begin;
  while (true) {
    if (accept(Dot)) {
      const uint32_t nameBegin = token_->span.begin;
      const Symbol* name = expectIdentifier("the name of a member or components after '.'");
      base = arena_.make<ast::MemberExpr>(header(ast::ExprKind::Member, begin, base->depth), nameBegin, base, name);
    } else if (accept(LeftBracket)) {
      const ast::Expr* index = parseExpression();
      expect(RightBracket, "']' after the index");
      const uint32_t deepest = std::max(base->depth, index->depth);
      base = arena_.make<ast::IndexExpr>(header(ast::ExprKind::Index, begin, deepest), base, index);
    } else {
      return base;
    }
  }
}

ast::NameExpr* ExpressionParser::parseName(std::string_view what) {
  const uint32_t begin = token_->span.begin;
  Symbol* symbol = expectIdentifier(what);
  const ast::ExprList arguments = at(TemplateStart) ? parseTemplateList() : ast::ExprList();
  auto* name = arena_.make<ast::NameExpr>(header(ast::ExprKind::Name, begin, deepestOf(arguments)), symbol,
                                          symbol->local, arguments);
  if (!symbol->local && symbol->lastMentionedBy != currentGlobal_) {
    symbol->lastMentionedBy = currentGlobal_;
    mentions_.push(name);
  }
  return name;
}

ast::ExprList ExpressionParser::parseTemplateList() {
  if (!accept(TemplateStart)) return {};
  if (at(TemplateEnd)) rejectToken("a template argument");
  return parseList(TemplateEnd, "',' or '>' after a template argument");
}

ast::ExprList ExpressionParser::parseList(TokenKind close, std::string_view expected) {
  const size_t mark = expressions_.mark();
  while (!at(close)) {
    expressions_.push(parseExpression());
    if (!accept(Comma)) break;
  }
  expect(close, expected);
  return expressions_.take(mark, arena_);
}

ast::Attributes ExpressionParser::parseAttributes() {
  EnumSet<AttributeKind> seen;
  while (at(At)) {
    const ast::Attribute attribute = parseAttribute();
    if (seen.has(attribute.kind) && attribute.kind != AttributeKind::Diagnostic)
      reject(attribute.span, "@{} is given twice", attribute.kind);
    seen.add(attribute.kind);
    attributes_.push(attribute);
  }
  return attributes_.take(0, arena_);
}

ast::Attribute ExpressionParser::parseAttribute() {
  const uint32_t begin = token_->span.begin;
  advance();
  if (accept(TokenKind::Diagnostic)) return parseDiagnosticControl(begin);
  if (at(Const)) reject(token_->span, "@const is only for built-in functions");
  const ast::Word name = expectWord("the name of an attribute");
  const size_t index = chooseAmong(kAttributeNames, name.text, name.span, "attribute");
  const AttributeSyntax& syntax = kAttributes[index];
  ast::Attribute attribute{.kind = static_cast<AttributeKind>(index), .span = spanFrom(begin)};
  if (syntax.maxArguments == 0) {
    if (at(LeftParen)) reject(token_->span, "@{} takes no arguments", name.text);
    return attribute;
  }

  expect(LeftParen, "'(' after the name of the attribute");
  if (syntax.takesWords) {
    do {
      words_.push(expectWord("a name"));
    } while (accept(Comma) && !at(RightParen));
    expect(RightParen, "',' or ')' after a name");
    attribute.words = words_.take(0, arena_);
  } else {
    attribute.arguments = parseList(RightParen, "',' or ')' after an argument");
  }
  attribute.span = spanFrom(begin);
  const size_t count = attribute.words.size() + attribute.arguments.size();
  if (count == 0) reject(attribute.span, "@{} needs an argument", name.text);
  if (count > syntax.maxArguments)
    reject(attribute.span, "@{} has {} arguments, but takes at most {}", name.text, count, syntax.maxArguments);
  return attribute;
}

ast::Attribute ExpressionParser::parseDiagnosticControl(uint32_t begin) {
  expect(LeftParen, "'(' after 'diagnostic'");
  words_.push(expectWord("a severity"));
  expect(Comma, "',' after the severity");
  words_.push(expectWord("the name of a diagnostic rule"));
  if (accept(Dot)) words_.push(expectWord("the name of a diagnostic rule"));
  accept(Comma);
  expect(RightParen, "')' after the rule");
  return {.kind = AttributeKind::Diagnostic, .span = spanFrom(begin), .words = words_.take(0, arena_)};
}

void ExpressionParser::allowOnly(ast::Attributes attributes, EnumSet<AttributeKind> allowed, std::string_view place) {
  for (const ast::Attribute& attribute : attributes) {
    if (!allowed.has(attribute.kind)) reject(attribute.span, "@{} cannot be applied to {}", attribute.kind, place);
  }
}

}  // namespace ngpu::wgsl
