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
  constexpr ptrdiff_t kMostShown = 8;
  const ast::Declaration* first = mention.declaration();
  const auto start =
      std::find_if(stack.begin(), stack.end(), [&](const Waiting& step) { return step.declaration == first; });
  std::string path;
  for (auto step = start; step != stack.end() && step - start < kMostShown; ++step)
    (path += step->declaration->name->text) += " -> ";
  if (stack.end() - start > kMostShown) path += "... -> ";
  reject(mention.span, "'{0}' depends on itself ({1}{0}), and WGSL allows no recursion", first->name->text, path);
}

void checkInDependencyOrder(Context& context) {
  enum class State : uint8_t { New, Waiting, Checked };
  std::vector<State> states(context.syntax.declarations.size());
  std::vector<Waiting> stack;
  const auto visit = [&](const ast::Declaration* declaration) {
    if (states[declaration->index] != State::New) return;
    states[declaration->index] = State::Waiting;
    stack.push_back({declaration});
  };

  for (const ast::Declaration* global : context.syntax.globals) {
    visit(global);
    while (!stack.empty()) {
      const ast::Declaration& declaration = *stack.back().declaration;
      if (stack.back().nextMention == declaration.parts->mentions.size()) {
        checkGlobal(context, declaration);
        states[declaration.index] = State::Checked;
        stack.pop_back();
        continue;
      }
      const ast::NameExpr& mention = *declaration.parts->mentions[stack.back().nextMention++];
      if (!mention.declaration()) continue;
      if (states[mention.declaration()->index] == State::Waiting) rejectCycle(stack, mention);
      visit(mention.declaration());
    }
  }
}

}  // namespace

void checkProgram(Program& program, EnumSet<Extension> allowed, std::vector<Problem>& warnings) {
  Arena scratch;
  const ast::Module syntax = parse(program.source, scratch);
  Context context(program, syntax, scratch, warnings);
  checkDirectives(context, allowed);
  checkInDependencyOrder(context);
  checkAliasing(program, context.usage.module(), context.budget);
  describeEntryPoints(program, context.usage.module(), context.budget);
  checkUniformity(program, context.usage.module(), context.budget, warnings);
}

}  // namespace ngpu::wgsl
