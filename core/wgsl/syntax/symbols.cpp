#include "wgsl/syntax/symbols.h"

#include "wgsl/problem.h"
#include "wgsl/syntax/name_table.h"

namespace ngpu::wgsl {
namespace {

struct Word {
  std::string_view name;
  TokenKind token = TokenKind::Reserved;
};

// clang-format off
constexpr Word kWords[] = {
    {"alias", TokenKind::Alias}, {"break", TokenKind::Break}, {"case", TokenKind::Case}, {"const", TokenKind::Const},
    {"const_assert", TokenKind::ConstAssert}, {"continue", TokenKind::Continue},
    {"continuing", TokenKind::Continuing}, {"default", TokenKind::Default}, {"diagnostic", TokenKind::Diagnostic},
    {"discard", TokenKind::Discard}, {"else", TokenKind::Else}, {"enable", TokenKind::Enable},
    {"false", TokenKind::False}, {"fn", TokenKind::Fn}, {"for", TokenKind::For}, {"if", TokenKind::If},
    {"let", TokenKind::Let}, {"loop", TokenKind::Loop}, {"override", TokenKind::Override},
    {"requires", TokenKind::Requires}, {"return", TokenKind::Return}, {"struct", TokenKind::Struct},
    {"switch", TokenKind::Switch}, {"true", TokenKind::True}, {"var", TokenKind::Var}, {"while", TokenKind::While},
    {"_", TokenKind::Underscore},

    {"NULL"}, {"Self"}, {"abstract"}, {"active"}, {"alignas"}, {"alignof"}, {"as"}, {"asm"}, {"asm_fragment"},
    {"async"}, {"attribute"}, {"auto"}, {"await"}, {"become"}, {"cast"}, {"catch"}, {"class"}, {"co_await"},
    {"co_return"}, {"co_yield"}, {"coherent"}, {"column_major"}, {"common"}, {"compile"}, {"compile_fragment"},
    {"concept"}, {"const_cast"}, {"consteval"}, {"constexpr"}, {"constinit"}, {"crate"}, {"debugger"}, {"decltype"},
    {"delete"}, {"demote"}, {"demote_to_helper"}, {"do"}, {"dynamic_cast"}, {"enum"}, {"explicit"}, {"export"},
    {"extends"}, {"extern"}, {"external"}, {"fallthrough"}, {"filter"}, {"final"}, {"finally"}, {"friend"}, {"from"},
    {"fxgroup"}, {"get"}, {"goto"}, {"groupshared"}, {"highp"}, {"impl"}, {"implements"}, {"import"}, {"inline"},
    {"instanceof"}, {"interface"}, {"layout"}, {"lowp"}, {"macro"}, {"macro_rules"}, {"match"}, {"mediump"}, {"meta"},
    {"mod"}, {"module"}, {"move"}, {"mut"}, {"mutable"}, {"namespace"}, {"new"}, {"nil"}, {"noexcept"}, {"noinline"},
    {"nointerpolation"}, {"non_coherent"}, {"noncoherent"}, {"noperspective"}, {"null"}, {"nullptr"}, {"of"},
    {"operator"}, {"package"}, {"packoffset"}, {"partition"}, {"pass"}, {"patch"}, {"pixelfragment"}, {"precise"},
    {"precision"}, {"premerge"}, {"priv"}, {"protected"}, {"pub"}, {"public"}, {"readonly"}, {"ref"}, {"regardless"},
    {"register"}, {"reinterpret_cast"}, {"require"}, {"resource"}, {"restrict"}, {"self"}, {"set"}, {"shared"},
    {"sizeof"}, {"smooth"}, {"snorm"}, {"static"}, {"static_assert"}, {"static_cast"}, {"std"}, {"subroutine"},
    {"super"}, {"target"}, {"template"}, {"this"}, {"thread_local"}, {"throw"}, {"trait"}, {"try"}, {"type"},
    {"typedef"}, {"typeid"}, {"typename"}, {"typeof"}, {"union"}, {"unless"}, {"unorm"}, {"unsafe"}, {"unsized"},
    {"use"}, {"using"}, {"varying"}, {"virtual"}, {"volatile"}, {"wgsl"}, {"where"}, {"with"}, {"writeonly"},
    {"yield"},
};
// clang-format on
constexpr NameTable kWordTable(kWords);

constexpr size_t kFirstSlotCount = 128;
// Only names that were chosen to collide come near this, and they would take quadratic time.
constexpr size_t kMaxProbes = 1000;

}  // namespace

Symbol* SymbolTable::add(std::string_view text, uint32_t hash) {
  const Word* word = kWordTable.find(text, hash);
  auto* symbol = arena_.make<Symbol>(text, hash, count_++, word ? word->token : TokenKind::Identifier);
  if (count_ * 2 > slots_.size()) {
    for (Symbol* old : std::exchange(slots_, arena_.makeArray<Symbol*>(slots_.size() * 4))) {
      if (old) *find(old->text, old->hash) = old;
    }
  }
  Symbol** slot = find(text, hash);
  const size_t probes = (static_cast<size_t>(slot - slots_.data()) - firstSlotOf(hash)) & (slots_.size() - 1);
  if (probes > kMaxProbes) reject({}, "the module is too complex: over {} names hash like '{}'", kMaxProbes, text);
  return *slot = symbol;
}

SymbolTable::SymbolTable(Arena& arena) : arena_(arena), slots_(arena.makeArray<Symbol*>(kFirstSlotCount)) {}

}  // namespace ngpu::wgsl
