// Interned words: one Symbol for each spelling in a module, so that names compare and resolve without hashing again.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "base/arena.h"
#include "wgsl/syntax/token.h"

namespace ngpu::wgsl {

namespace ast {
struct Declaration;
}

struct Symbol {
  std::string_view text;
  uint32_t hash = 0;
  uint32_t index = 0;  // Counts from zero.
  TokenKind token = TokenKind::Identifier;
  const ast::Declaration* global = nullptr;
  // The parser's: the innermost local of this name, and the module-scope declaration that last mentioned it.
  const ast::Declaration* local = nullptr;
  const ast::Declaration* lastMentionedBy = nullptr;
};

class SymbolTable {
 public:
  explicit SymbolTable(Arena& arena);

  // `hash` is hashOfName(text).
  Symbol* intern(std::string_view text, uint32_t hash) {
    Symbol* known = *find(text, hash);
    return known ? known : add(text, hash);
  }

  // Of which the table takes the low bits.
  static size_t firstSlotOf(uint32_t hash) { return hash ^ (hash >> 16); }

 private:
  Symbol** find(std::string_view text, uint32_t hash) const {
    for (size_t slot = firstSlotOf(hash);; slot++) {
      Symbol*& symbol = slots_[slot & (slots_.size() - 1)];
      if (!symbol || (symbol->hash == hash && symbol->text == text)) return &symbol;
    }
  }
  Symbol* add(std::string_view text, uint32_t hash);

  Arena& arena_;
  std::span<Symbol*> slots_;
  uint32_t count_ = 0;
};

}  // namespace ngpu::wgsl
