#include "wgsl/syntax/parser.h"

#include "wgsl/limits.h"
#include "wgsl/problem.h"
#include "wgsl/syntax/expression_parser.h"

namespace ngpu::wgsl {
namespace {

using enum TokenKind;
using ast::AttributeKind;
using ast::DeclarationKind;

using AttributeSet = EnumSet<AttributeKind>;
constexpr AttributeSet kIoAttributes = {AttributeKind::Builtin, AttributeKind::Location, AttributeKind::Interpolate,
                                        AttributeKind::Invariant};
constexpr AttributeSet kMemberAttributes = {
    AttributeKind::Builtin, AttributeKind::Location, AttributeKind::Interpolate, AttributeKind::Invariant,
    AttributeKind::Align,   AttributeKind::Size,     AttributeKind::BlendSource};
constexpr AttributeSet kFunctionAttributes = {
    AttributeKind::Vertex,       AttributeKind::Fragment, AttributeKind::Compute,   AttributeKind::WorkgroupSize,
    AttributeKind::SubgroupSize, AttributeKind::MustUse,  AttributeKind::Diagnostic};

[[noreturn]] void rejectRedeclaration(const ast::Declaration& again, const ast::Declaration& first) {
  throwProblem(again.span, describe("'{}' is already declared in this scope", again.name->text), first.span,
               "the first declaration is here");
}

// The upper half of the parser: directives, declarations, statements, and the scopes of local names.
class Parser : ExpressionParser {
 public:
  Parser(const std::string& source, Arena& arena, Arena& symbolArena) : ExpressionParser(source, arena, symbolArena) {
    while (parseDirective()) expect(Semicolon, "';' after the directive");
    while (!at(End)) {
      if (!accept(Semicolon)) parseGlobal();
    }
  }

  const ast::Module& module() const { return module_; }

  void openFunction(uint32_t index) {
    opened_.push_back({arena_.mark(), module_.declarations.size()});
    ast::Declaration& function = *module_.declarations[index];
    startMentions(function);
    parseRestOfFunction(function);
    function.parts->mentions = takeMentions();
  }

  void closeFunction() {
    arena_.rewind(opened_.back().arena);
    module_.declarations.resize(opened_.back().declarationCount);
    opened_.pop_back();
  }

 private:
  // What there was before a function was opened.
  struct Opened {
    Arena::Mark arena;
    size_t declarationCount;
  };

  bool parseDirective() {
    const uint32_t begin = token().span.begin;
    if (accept(TokenKind::Diagnostic)) {
      module_.filters.push_back(parseDiagnosticControl(begin));
      return true;
    }
    if (!at(Enable) && !at(Requires)) return false;
    std::vector<ast::Word>& names = at(Enable) ? module_.enabled : module_.required;
    advance();
    do {
      names.push_back(expectWord("the name of an extension"));
    } while (accept(Comma) && !at(Semicolon));
    return true;
  }

  void parseGlobal() {
    ast::Declaration& declaration = newDeclaration();
    auto* parts = arena_.make<ast::GlobalParts>();
    declaration.parts = parts;
    startMentions(declaration);
    declaration.attributes = parseAttributes();
    if (accept(Fn)) {
      allowOnly(declaration.attributes, kFunctionAttributes, "a function");
      parseDeclaredName(declaration, DeclarationKind::Function, "the name of the function");
      // A function that cannot be skipped has a syntax error, and parsing it says which.
      if (!skipThroughBlock()) parseRestOfFunction(declaration);
    } else if (accept(Struct)) {
      allowOnly(declaration.attributes, {}, "a structure");
      parseStruct(declaration, *parts);
    } else {
      parseGlobalEndingInSemicolon(declaration);
      expect(Semicolon, "';' after the declaration");
    }
    parts->mentions = takeMentions();
    module_.globals.push_back(&declaration);
    if (!declaration.name) return;
    if (declaration.name->global) rejectRedeclaration(declaration, *declaration.name->global);
    declaration.name->global = &declaration;
  }

  void parseGlobalEndingInSemicolon(ast::Declaration& declaration) {
    AttributeSet allowed;
    switch (token().kind) {
      case Var:
        allowed = {AttributeKind::Group, AttributeKind::Binding};
        parseVariableOrValue(declaration, DeclarationKind::Var);
        break;
      case Override:
        allowed = {AttributeKind::Id};
        parseVariableOrValue(declaration, DeclarationKind::Override);
        break;
      case Const:
        parseVariableOrValue(declaration, DeclarationKind::Const);
        break;
      case Alias:
        advance();
        parseDeclaredName(declaration, DeclarationKind::Alias, "the name of the alias");
        expect(Assign, "'=' after the name of the alias");
        declaration.type = parseName("a type");
        break;
      case ConstAssert:
        declaration.kind = DeclarationKind::Assert;
        declaration.span = token().span;
        advance();
        declaration.initializer = parseExpression();
        break;
      case Let:
        reject(token().span, "'let' is only allowed inside a function; use 'const' at module scope");
      case Enable:
      case Requires:
      case TokenKind::Diagnostic:
        reject(token().span, "directives must come before all declarations");
      default:
        rejectToken("a declaration");
    }
    allowOnly(declaration.attributes, allowed, "this declaration");
  }

  ast::Declaration& newDeclaration() {
    auto* declaration = arena_.make<ast::Declaration>();
    declaration->index = module_.declarations.size();
    module_.declarations.push_back(declaration);
    return *declaration;
  }

  void parseDeclaredName(ast::Declaration& declaration, DeclarationKind kind, std::string_view what) {
    declaration.kind = kind;
    declaration.span = token().span;
    declaration.name = expectIdentifier(what);
  }

  void parseVariableOrValue(ast::Declaration& declaration, DeclarationKind kind) {
    advance();
    if (kind == DeclarationKind::Var) declaration.templateArguments = parseTemplateList();
    parseDeclaredName(declaration, kind, "a name to declare");
    if (accept(Colon)) declaration.type = parseName("a type");
    if (accept(Assign)) {
      declaration.initializer = parseExpression();
    } else if (kind == DeclarationKind::Let || kind == DeclarationKind::Const) {
      rejectToken("'=' and an initializer");
    }
  }

  void parseField(DeclarationKind kind) {
    const bool isMember = kind == DeclarationKind::Member;
    ast::Declaration& field = newDeclaration();
    field.attributes = parseAttributes();
    allowOnly(field.attributes, isMember ? kMemberAttributes : kIoAttributes, isMember ? "a member" : "a parameter");
    parseDeclaredName(field, kind, isMember ? "the name of a member" : "the name of a parameter");
    expect(Colon, "':' and a type");
    field.type = parseName("a type");
    fields_.push_back(&field);
  }

  // Declares them in the current scope, which is also how two of one name are found.
  std::span<const ast::Declaration* const> takeFields(uint32_t limit, std::string_view what) {
    if (fields_.size() > limit) reject(fields_[limit]->span, "there are more than {} {}", limit, what);
    for (ast::Declaration* field : fields_) declareLocal(*field);
    const std::span<ast::Declaration* const> fields = arena_.copy(fields_);
    fields_.clear();
    return {fields.data(), fields.size()};
  }

  void parseStruct(ast::Declaration& declaration, ast::GlobalParts& parts) {
    parseDeclaredName(declaration, DeclarationKind::Struct, "the name of the structure");
    expect(LeftBrace, "'{' after the name of the structure");
    if (at(RightBrace)) reject(declaration.span, "a structure needs at least one member");
    do {
      parseField(DeclarationKind::Member);
    } while (accept(Comma) && !at(RightBrace));
    expect(RightBrace, "',' or '}' after a member");
    openScope();
    parts.fields = takeFields(kMaxStructMembers, "members");
    closeScope();
  }

  void parseRestOfFunction(ast::Declaration& declaration) {
    ast::GlobalParts& parts = *declaration.parts;
    moveTo(declaration.span.end);
    expect(LeftParen, "'(' after the name of the function");
    while (!at(RightParen)) {
      parseField(DeclarationKind::Parameter);
      if (!accept(Comma)) break;
    }
    expect(RightParen, "',' or ')' after a parameter");
    if (accept(Arrow)) {
      parts.returnAttributes = parseAttributes();
      allowOnly(parts.returnAttributes, kIoAttributes, "a return type");
      declaration.type = parseName("the return type");
    }
    ast::BlockStmt* body = openBlock(parseFilters());
    parts.fields = takeFields(kMaxParameters, "parameters");
    parseStatements(*body);
    closeBlock();
    parts.body = body;
  }

  void openScope() { scopeDepth_++; }

  void closeScope() {
    for (; !locals_.empty() && locals_.back()->scopeDepth == scopeDepth_; locals_.pop_back())
      locals_.back()->name->local = locals_.back()->shadowed;
    scopeDepth_--;
  }

  void declareLocal(ast::Declaration& declaration) {
    declaration.scopeDepth = scopeDepth_;
    declaration.shadowed = std::exchange(declaration.name->local, &declaration);
    if (declaration.shadowed && declaration.shadowed->scopeDepth == scopeDepth_)
      rejectRedeclaration(declaration, *declaration.shadowed);
    locals_.push_back(&declaration);
  }

  ast::Attributes parseFilters() {
    if (!at(At)) return {};
    const ast::Attributes filters = parseAttributes();
    allowOnly(filters, {AttributeKind::Diagnostic}, "a statement");
    return filters;
  }

  // Takes the statement's first token.
  ast::Stmt header(ast::StmtKind kind) {
    const ast::Stmt statement{kind, token().span};
    advance();
    return statement;
  }

  ast::BlockStmt* openBlock(ast::Attributes filters) {
    if (!at(LeftBrace)) rejectToken("'{'");
    if (++blockDepth_ > kMaxBlockDepth) reject(token().span, "blocks are nested more than {} deep", kMaxBlockDepth);
    openScope();
    return arena_.make<ast::BlockStmt>(header(ast::StmtKind::Block), filters);
  }

  void closeBlock() {
    expect(RightBrace, "'}'");
    closeScope();
    blockDepth_--;
  }

  // Stops before '}' or 'continuing'. With `breakIf`, also after a `break if`, whose condition goes there.
  void parseStatements(ast::BlockStmt& block, const ast::Expr** breakIf = nullptr) {
    const size_t mark = statements_.mark();
    while (!at(RightBrace) && !at(Continuing) && !at(End)) {
      if (accept(Semicolon)) continue;
      const ast::Stmt* statement = parseStatement(breakIf);
      if (!statement) break;
      statements_.push(statement);
    }
    block.statements = statements_.take(mark, arena_);
  }

  const ast::BlockStmt* parseBlock(ast::Attributes filters) {
    ast::BlockStmt* block = openBlock(filters);
    parseStatements(*block);
    closeBlock();
    return block;
  }

  const ast::Stmt* parseStatement(const ast::Expr** breakIf) {
    const ast::Attributes filters = parseFilters();
    switch (token().kind) {
      case LeftBrace:
        return parseBlock(filters);
      case If:
        return parseIf(filters);
      case Switch:
        return parseSwitch(filters);
      case Loop:
        return parseLoop(filters);
      case For:
        return parseFor(filters);
      case While:
        return parseWhile(filters);
      default:
        allowOnly(filters, {}, "this statement");
        const ast::Stmt* statement = parseStatementEndingInSemicolon(breakIf);
        expect(Semicolon, "';' after the statement");
        return statement;
    }
  }

  const ast::Stmt* parseStatementEndingInSemicolon(const ast::Expr** breakIf) {
    switch (token().kind) {
      case Break: {
        const ast::Stmt statement = header(ast::StmtKind::Break);
        if (!accept(If)) return arena_.make<ast::Stmt>(statement);
        if (!breakIf) reject(statement.span, "'break if' can only be the last statement of a 'continuing' block");
        *breakIf = parseExpression();
        return nullptr;
      }
      case Continue:
        return arena_.make<ast::Stmt>(header(ast::StmtKind::Continue));
      case Discard:
        return arena_.make<ast::Stmt>(header(ast::StmtKind::Discard));
      case Return:
      case ConstAssert: {
        const ast::Stmt statement = header(at(Return) ? ast::StmtKind::Return : ast::StmtKind::Assert);
        const bool isBare = statement.kind == ast::StmtKind::Return && at(Semicolon);
        return arena_.make<ast::ValueStmt>(statement, isBare ? nullptr : parseExpression());
      }
      case Override:
      case Alias:
      case Struct:
      case Fn:
        reject(token().span, "'{}' is only allowed at module scope", token().symbol->text);
      default:
        return parseDeclarationOrUpdate();
    }
  }

  const ast::Stmt* parseDeclarationOrUpdate() {
    if (!at(Var) && !at(Let) && !at(Const)) return parseUpdate();
    ast::Declaration& declaration = newDeclaration();
    parseVariableOrValue(declaration, at(Var)   ? DeclarationKind::Var
                                      : at(Let) ? DeclarationKind::Let
                                                : DeclarationKind::Const);
    declareLocal(declaration);
    return arena_.make<ast::DeclareStmt>(ast::Stmt{ast::StmtKind::Declare, declaration.span}, &declaration);
  }

  // An assignment, an increment or a call.
  const ast::Stmt* parseUpdate() {
    if (at(Underscore)) {
      const ast::Stmt phony = header(ast::StmtKind::Phony);
      expect(Assign, "'=' after '_'");
      return arena_.make<ast::ValueStmt>(phony, parseExpression());
    }
    if (!at(Identifier) && !at(LeftParen) && !at(Star) && !at(Ampersand) && !at(AndAnd)) rejectToken("a statement");
    const ast::Expr* target = parseUnary();
    std::optional<BinaryOp> op;
    if (at(PlusPlus) || at(MinusMinus)) {
      op = at(PlusPlus) ? BinaryOp::Add : BinaryOp::Subtract;
      return arena_.make<ast::AssignStmt>(header(ast::StmtKind::Increment), op, target, nullptr);
    }
    if (at(CompoundAssign)) op = binaryOpOf(token().combinedWith);
    if (op || at(Assign)) {
      const ast::Stmt assignment = header(ast::StmtKind::Assign);
      return arena_.make<ast::AssignStmt>(assignment, op, target, parseExpression());
    }
    if (target->kind != ast::ExprKind::Call || target->isParenthesized) rejectToken("an assignment or a call");
    return arena_.make<ast::ValueStmt>(ast::Stmt{ast::StmtKind::Call, target->span}, target);
  }

  const ast::Stmt* parseIf(ast::Attributes filters) {
    auto* statement = arena_.make<ast::IfStmt>(header(ast::StmtKind::If), filters);
    const size_t mark = clauses_.mark();
    while (true) {
      const ast::Expr* condition = parseExpression();
      clauses_.push({condition, parseBlock(parseFilters())});
      if (!accept(Else)) break;
      if (accept(If)) continue;
      statement->otherwise = parseBlock(parseFilters());
      break;
    }
    statement->clauses = clauses_.take(mark, arena_);
    return statement;
  }

  const ast::Stmt* parseSwitch(ast::Attributes filters) {
    auto* statement = arena_.make<ast::SwitchStmt>(header(ast::StmtKind::Switch), filters);
    statement->selector = parseExpression();
    statement->bodyFilters = parseFilters();
    expect(LeftBrace, "'{' after the selector");
    const size_t mark = cases_.mark();
    bool hasDefault = false;
    while (!accept(RightBrace)) {
      ast::SwitchCase clause = parseCaseSelectors(hasDefault);
      accept(Colon);
      clause.body = parseBlock(parseFilters());
      cases_.push(clause);
    }
    if (!hasDefault) reject(statement->span, "a switch statement needs a 'default' clause");
    statement->cases = cases_.take(mark, arena_);
    return statement;
  }

  ast::SwitchCase parseCaseSelectors(bool& hasDefault) {
    ast::SwitchCase clause{};
    const bool isList = accept(Case);
    if (!isList && !at(Default)) rejectToken("'case', 'default' or '}'");
    do {
      if (at(Default)) {
        if (hasDefault) reject(token().span, "a switch statement can have only one 'default'");
        hasDefault = clause.isDefault = true;
        advance();
      } else {
        selectors_.push(parseExpression());
      }
    } while (isList && accept(Comma) && !at(Colon) && !at(LeftBrace) && !at(At));
    clause.selectors = selectors_.take(0, arena_);
    return clause;
  }

  const ast::Stmt* parseLoop(ast::Attributes filters) {
    auto* loop = arena_.make<ast::LoopStmt>(header(ast::StmtKind::Loop), filters);
    ast::BlockStmt* body = openBlock(parseFilters());
    parseStatements(*body);
    if (accept(Continuing)) {
      ast::BlockStmt* continuing = openBlock(parseFilters());
      parseStatements(*continuing, &loop->breakIf);
      closeBlock();
      loop->continuing = continuing;
    }
    closeBlock();
    loop->body = body;
    return loop;
  }

  const ast::Stmt* parseFor(ast::Attributes filters) {
    auto* loop = arena_.make<ast::LoopStmt>(header(ast::StmtKind::Loop), filters);
    expect(LeftParen, "'(' after 'for'");
    openScope();
    if (!at(Semicolon)) loop->initializer = parseDeclarationOrUpdate();
    expect(Semicolon, "';' after the loop's initializer");
    if (!at(Semicolon)) loop->condition = parseExpression();
    expect(Semicolon, "';' after the loop's condition");
    if (!at(RightParen)) loop->update = parseUpdate();
    expect(RightParen, "')' after the loop's update");
    loop->body = parseBlock(parseFilters());
    closeScope();
    return loop;
  }

  const ast::Stmt* parseWhile(ast::Attributes filters) {
    auto* loop = arena_.make<ast::LoopStmt>(header(ast::StmtKind::Loop), filters);
    loop->condition = parseExpression();
    loop->body = parseBlock(parseFilters());
    return loop;
  }

  ast::Module module_;
  std::vector<Opened> opened_;
  uint16_t scopeDepth_ = 0;
  uint32_t blockDepth_ = 0;
  std::vector<const ast::Declaration*> locals_;
  std::vector<ast::Declaration*> fields_;
  ScratchStack<const ast::Stmt*> statements_;
  ScratchStack<const ast::Expr*> selectors_;
  ScratchStack<ast::IfClause> clauses_;
  ScratchStack<ast::SwitchCase> cases_;
};

}  // namespace

struct SyntaxTree::State {
  explicit State(const std::string& source) : parser(source, nodes, symbols) {}

  Arena nodes;
  Arena symbols;
  Parser parser;
};

SyntaxTree::SyntaxTree(const std::string& source) : state_(std::make_unique<State>(source)) {}
SyntaxTree::~SyntaxTree() = default;

const ast::Module& SyntaxTree::module() const { return state_->parser.module(); }
void SyntaxTree::openFunction(const ast::Declaration& function) { state_->parser.openFunction(function.index); }
void SyntaxTree::closeFunction() { state_->parser.closeFunction(); }

}  // namespace ngpu::wgsl
