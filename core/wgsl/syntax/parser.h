// Source text to a syntax tree, by recursive descent.
//
// Fresh memory costs more than parsing does, so the whole tree never exists at once: of a function, only the attributes
// and the name are parsed at first, and the rest just while it is checked.
#pragma once

#include <memory>
#include <string>

#include "wgsl/syntax/ast.h"

namespace ngpu::wgsl {

// Rejects bad syntax, misplaced attributes and names declared twice.
class SyntaxTree {
 public:
  // The tree points into the source.
  explicit SyntaxTree(const std::string& source);
  ~SyntaxTree();

  const ast::Module& module() const;

  // Parses the rest of a function, into its Declaration.
  void openFunction(const ast::Declaration& function);
  // Drops that again, for the function that was opened last.
  void closeFunction();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace ngpu::wgsl
