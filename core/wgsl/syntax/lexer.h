// Source text to tokens, with template lists told from comparisons.
//
// No template list spans a ';' or a '{', so tokens are made in runs that end there, and never all held at once.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "wgsl/syntax/symbols.h"
#include "wgsl/syntax/token.h"

namespace ngpu::wgsl {

class Lexer {
 public:
  Lexer(const std::string& source, SymbolTable& symbols);

  // Never empty, and valid until the next call. At the end of the source, the last token is End.
  std::span<Token> nextRun();

  // For between runs.
  void moveTo(uint32_t position) { position_ = position; }
  // Moves past the '}' that matches the '{' which ended the last run. False if there is none.
  bool skipBlock();

 private:
  // A '<' after a word, which starts a template list if a '>' follows at the same depth of brackets.
  struct Candidate {
    uint32_t token;
    uint32_t depth;
  };

  void skipBlankspaceAndComments();
  void skipBlockComment();
  void scanWord(Token& token);
  void scanPunctuation(Token& token);
  bool scanTemplateEnd(Token& token);
  void discoverTemplates(TokenKind kind);
  bool take(char expected);
  [[noreturn]] void rejectCharacter() const;

  const std::string& source_;
  const char* text_;
  SymbolTable& symbols_;
  uint32_t position_ = 0;
  uint32_t depth_ = 0;
  std::vector<Token> run_;
  std::vector<Candidate> candidates_;
};

}  // namespace ngpu::wgsl
