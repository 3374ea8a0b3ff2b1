#include "wgsl/check/checker.h"

#include <algorithm>

#include "wgsl/analysis/analyses.h"
#include "wgsl/check/attributes.h"
#include "wgsl/check/declarations.h"
#include "wgsl/syntax/parser.h"

namespace ngpu::wgsl {
namespace {

// A declaration that waits for those that it mentions.
struct Waiting {
  const ast::Declaration* declaration;
  size_t nextMention = 0;
};

[[noreturn]] void rejectCycle(std::span<const Waiting> stack, const ast::NameExpr& mention) {
  constexpr ptrdiff_t kMaxShown = 8;
  const ast::Declaration* first = mention.declaration();
  const auto start =
      std::find_if(stack.begin(), stack.end(), [&](const Waiting& step) { return step.declaration == first; });
  std::string path;
  for (auto step = start; step != stack.end() && step - start < kMaxShown; ++step)
    (path += step->declaration->name->text) += " -> ";
  if (stack.end() - start > kMaxShown) path += "... -> ";
  reject(mention.span, "'{0}' depends on itself ({1}{0}), and WGSL allows no recursion", first->name->text, path);
}

bool isHelperFunction(const ast::Declaration& declaration) {
  using enum ast::AttributeKind;
  const ast::Attributes attributes = declaration.attributes;
  return declaration.kind == ast::DeclarationKind::Function && !ast::find(attributes, Vertex) &&
         !ast::find(attributes, Fragment) && !ast::find(attributes, Compute);
}

// Checks each declaration after those that it mentions.
class DependencyWalk {
 public:
  DependencyWalk(Context& context, SyntaxTree& tree)
      : context_(context), tree_(tree), states_(tree.module().declarations.size()) {}

  void checkWithDependencies(const ast::Declaration& root) {
    visit(root);
    while (!stack_.empty()) {
      const ast::Declaration& declaration = *stack_.back().declaration;
      if (stack_.back().nextMention == declaration.parts->mentions.size()) {
        finish(declaration);
        continue;
      }
      const ast::NameExpr& mention = *declaration.parts->mentions[stack_.back().nextMention++];
      if (!mention.declaration()) continue;
      if (states_[mention.declaration()->index] == State::Waiting) rejectCycle(stack_, mention);
      visit(*mention.declaration());
    }
  }

 private:
  enum class State : uint8_t { New, Waiting, Checked };

  void visit(const ast::Declaration& declaration) {
    if (states_[declaration.index] != State::New) return;
    states_[declaration.index] = State::Waiting;
    stack_.push_back({&declaration});
    if (declaration.kind == ast::DeclarationKind::Function) tree_.openFunction(declaration);
  }

  void finish(const ast::Declaration& declaration) {
    context_.entities.resize(tree_.module().declarations.size());
    checkGlobal(context_, declaration);
    if (declaration.kind == ast::DeclarationKind::Function) tree_.closeFunction();
    // The next function's locals take the same places, and must find them clean.
    context_.entities.resize(tree_.module().declarations.size());
    states_[declaration.index] = State::Checked;
    stack_.pop_back();
  }

  Context& context_;
  SyntaxTree& tree_;
  std::vector<State> states_;
  std::vector<Waiting> stack_;
};

}  // namespace

void checkProgram(Program& program, EnumSet<Extension> allowed, std::vector<Problem>& warnings) {
  Arena scratch;
  SyntaxTree tree(program.source);
  Context context(program, tree.module(), scratch, warnings);
  checkDirectives(context, allowed);

  DependencyWalk walk(context, tree);
  for (const ast::Declaration* global : tree.module().globals) {
    if (!isHelperFunction(*global)) walk.checkWithDependencies(*global);
  }
  context.keepsBodies = false;
  for (const ast::Declaration* global : tree.module().globals) walk.checkWithDependencies(*global);
  checkGlobalAliasing(program, context.usage.module(), context.budget);
  describeEntryPoints(program, context.usage.module(), context.budget);
}

}  // namespace ngpu::wgsl
