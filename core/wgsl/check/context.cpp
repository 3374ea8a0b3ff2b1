#include "wgsl/check/context.h"

namespace ngpu::wgsl {
namespace {

std::string_view kindOf(const ast::Declaration& declaration) {
  // In the order of DeclarationKind.
  constexpr std::string_view kKinds[] = {"a variable", "a value", "a constant", "an override", "a parameter",
                                         "a member",   "a type",  "a type",     "a function"};
  return kKinds[static_cast<size_t>(declaration.kind)];
}

std::string_view kindOf(Predeclared predeclared) {
  if (predeclared.isType()) return "a type";
  if (predeclared.meaning == Meaning::Builtin) return "a function";
  if (predeclared.meaning == Meaning::Access) return "an access mode";
  return predeclared.meaning == Meaning::AddressSpace ? "an address space" : "a texel format";
}

[[noreturn, gnu::noinline]] void rejectUnknown(const ast::Module& syntax, const ast::NameExpr& name) {
  std::vector<std::string_view> candidates;
  uint32_t enclosingBegin = 0;
  for (const ast::Declaration* global : syntax.globals) {
    if (global->span.begin < name.span.begin) enclosingBegin = global->span.begin;
  }
  // Locals come first, so that they win a tie.
  for (auto next = syntax.declarations.rbegin(); next != syntax.declarations.rend(); ++next) {
    const ast::Declaration& declaration = **next;
    const bool isVisible =
        declaration.parts || (declaration.kind != ast::DeclarationKind::Member &&
                              declaration.span.begin > enclosingBegin && declaration.span.begin < name.span.begin);
    if (isVisible && declaration.name) candidates.push_back(declaration.name->text);
  }
  for (const std::string_view builtIn : predeclaredNames()) candidates.push_back(builtIn);
  const Span span{name.span.begin, name.templateArguments.empty() || name.isParenthesized
                                       ? name.span.end
                                       : name.span.begin + static_cast<uint32_t>(name.symbol->text.size())};
  reject(span, "'{}' is not declared in this scope{}", name.symbol->text, suggest(name.symbol->text, candidates));
}

}  // namespace

Context::Context(Program& program, const ast::Module& syntax, Arena& scratch, std::vector<Problem>& warnings)
    : program(program),
      arena(program.arena),
      syntax(syntax),
      warnings(warnings),
      types(program),
      evaluator(program.arena),
      usage(program, scratch, budget),
      uniformity(budget, warnings) {}

Predeclared Context::predeclaredOf(const ast::NameExpr& name) {
  if (name.symbol->index >= predeclared.size()) predeclared.resize(2 * name.symbol->index + 32);
  Predeclared& known = predeclared[name.symbol->index];
  if (known.meaning == Meaning::NotLookedUp) known = findPredeclared(name.symbol->text, name.symbol->hash);
  if (known.meaning == Meaning::Nothing) rejectUnknown(syntax, name);
  return known;
}

void Context::rejectMisuse(const ast::NameExpr& name, std::string_view wanted) {
  const std::string_view text = name.symbol->text;
  const ast::Declaration* declaration = name.declaration();
  if (!declaration) reject(name.span, "expected {}, but '{}' is {}", wanted, text, kindOf(predeclaredOf(name)));
  const bool hides = findPredeclared(text, name.symbol->hash).meaning != Meaning::Nothing;
  throwProblem(name.span, describe("expected {}, but '{}' is {}", wanted, text, kindOf(*declaration)),
               declaration->span, hides ? "this declaration hides the predeclared name" : "it is declared here");
}

void Context::requireExtension(Extension extension, std::string_view what, Span span) const {
  if (enabled.has(extension)) return;
  reject(span, "{} needs 'enable {};' at the top of the module", what, kExtensionNames[static_cast<size_t>(extension)]);
}

}  // namespace ngpu::wgsl
