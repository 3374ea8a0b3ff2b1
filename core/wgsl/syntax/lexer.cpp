#include "wgsl/syntax/lexer.h"

#include <array>
#include <cstring>

#include "wgsl/limits.h"
#include "wgsl/problem.h"
#include "wgsl/syntax/name_table.h"
#include "wgsl/syntax/number.h"
#include "wgsl/syntax/unicode.h"

namespace ngpu::wgsl {
namespace {

using enum TokenKind;

// The token that an ASCII character starts, if no other character follows. End when it starts none.
constexpr std::array<TokenKind, 256> kFirstCharacters = [] {
  std::array<TokenKind, 256> table = {};
  for (int c = 'a'; c <= 'z'; c++) table[c] = table[c - 'a' + 'A'] = Identifier;
  for (int c = '0'; c <= '9'; c++) table[c] = Number;
  constexpr std::pair<char, TokenKind> kOthers[] = {
      {'_', Identifier}, {'+', Plus},        {'-', Minus},        {'*', Star},      {'/', Slash},
      {'%', Percent},    {'&', Ampersand},   {'|', Bar},          {'^', Caret},     {'<', Less},
      {'>', Greater},    {'=', Assign},      {'!', Bang},         {'~', Tilde},     {'@', At},
      {'.', Dot},        {',', Comma},       {':', Colon},        {';', Semicolon}, {'(', LeftParen},
      {')', RightParen}, {'[', LeftBracket}, {']', RightBracket}, {'{', LeftBrace}, {'}', RightBrace},
  };
  for (const auto& [character, kind] : kOthers) table[character] = kind;
  return table;
}();

TokenKind startedBy(char c) { return kFirstCharacters[static_cast<uint8_t>(c)]; }
bool isAscii(char c) { return static_cast<uint8_t>(c) < 0x80; }
bool isAsciiWordPart(char c) { return startedBy(c) == Identifier || startedBy(c) == Number; }

}  // namespace

Lexer::Lexer(const std::string& source, SymbolTable& symbols)
    : source_(source), text_(source.c_str()), symbols_(symbols) {
  if (source.size() > kMaxSourceBytes)
    reject({}, "the source is {} bytes long, and the limit is {}", source.size(), kMaxSourceBytes);
  // From here on, a null character is the end.
  if (const size_t null = source.find('\0'); null != std::string::npos) {
    position_ = null;
    rejectCharacter();
  }
  run_.reserve(40);
}

std::span<Token> Lexer::nextRun() {
  run_.clear();
  while (true) {
    skipBlankspaceAndComments();
    Token& token = run_.emplace_back();
    token.span.begin = position_;
    const char first = text_[position_];
    token.kind = startedBy(first);
    if (token.kind == Identifier || !isAscii(first)) {
      scanWord(token);
    } else if (token.kind == Number || (token.kind == Dot && startedBy(text_[position_ + 1]) == Number)) {
      token = scanNumber(text_, position_);
      position_ = token.span.end;
      if (isAsciiWordPart(text_[position_]))
        reject({token.span.begin, position_ + 1}, "'{}' is not a valid suffix for this number", text_[position_]);
    } else if (token.kind != End) {
      scanPunctuation(token);
      discoverTemplates(token.kind);
    } else if (first != '\0') {
      rejectCharacter();
    }
    token.span.end = position_;
    if (token.kind == Semicolon || token.kind == LeftBrace || token.kind == End) return run_;
  }
}

bool Lexer::skipBlock() {
  if (run_.back().kind != LeftBrace) return false;
  for (uint32_t depth = 1; depth > 0; position_++) {
    position_ += std::strcspn(text_ + position_, "{}/");
    if (text_[position_] == '/') skipBlankspaceAndComments();
    if (text_[position_] == '\0') return false;
    depth += (text_[position_] == '{') - (text_[position_] == '}');
  }
  return true;
}

inline void Lexer::skipBlankspaceAndComments() {
  while (true) {
    const char* next = text_ + position_;
    while (*next == ' ' || (*next >= '\t' && *next <= '\r')) next++;
    position_ = next - text_;
    if (next[0] == '/' && next[1] == '/') {
      // Most characters are told from a line break at a glance.
      while (static_cast<int8_t>(*next) > '\r' || (*next && !lineBreakLength(source_, next - text_))) next++;
      position_ = next - text_;
    } else if (next[0] == '/' && next[1] == '*') {
      skipBlockComment();
    } else if (isAscii(*next)) {
      return;
    } else {
      const CodePoint codePoint = decodeUtf8(source_, position_);
      if (!isBlankspace(codePoint.value)) return;
      position_ += codePoint.length;
    }
  }
}

void Lexer::skipBlockComment() {
  const uint32_t begin = position_;
  uint32_t depth = 0;
  do {
    const char* next = text_ + position_++;
    if (!*next) reject({begin, begin + 2}, "this comment is never closed");
    if (*next == '/' && take('*')) depth++;
    if (*next == '*' && take('/')) depth--;
  } while (depth > 0);
}

inline void Lexer::scanWord(Token& token) {
  const char* first = text_ + position_;
  const char* next = first;
  uint32_t hash = kEmptyNameHash;
  while (true) {
    while (isAsciiWordPart(*next)) hash = extendNameHash(hash, *next++);
    if (isAscii(*next)) break;
    const CodePoint codePoint = decodeUtf8(source_, next - text_);
    if (!(next == first ? isXidStart(codePoint.value) : isXidContinue(codePoint.value))) break;
    for (uint32_t i = 0; i < codePoint.length; i++) hash = extendNameHash(hash, *next++);
  }
  if (next == first) rejectCharacter();
  position_ = next - text_;
  token.symbol = symbols_.intern({first, next}, hash);
  token.kind = token.symbol->token;
  if (token.kind == Reserved) reject({token.span.begin, position_}, "'{}' is a reserved word", token.symbol->text);
  if (first[0] == '_' && first[1] == '_')
    reject({token.span.begin, position_}, "a name cannot start with two underscores");
}

inline void Lexer::scanPunctuation(Token& token) {
  position_++;
  switch (token.kind) {
    case Plus:
      if (take('+')) token.kind = PlusPlus;
      break;
    case Minus:
      token.kind = take('-') ? MinusMinus : take('>') ? Arrow : Minus;
      break;
    case Ampersand:
      if (take('&')) token.kind = AndAnd;
      break;
    case Bar:
      if (take('|')) token.kind = BarBar;
      break;
    case Less:
      token.kind = take('<') ? ShiftLeft : take('=') ? LessEqual : Less;
      break;
    case Greater:
      if (!scanTemplateEnd(token)) token.kind = take('>') ? ShiftRight : take('=') ? GreaterEqual : Greater;
      break;
    case Assign:
      if (take('=')) token.kind = Equal;
      break;
    case Bang:
      if (take('=')) token.kind = NotEqual;
      break;
    default:
      break;
  }
  if (token.kind >= Plus && token.kind <= ShiftRight && take('='))
    token.combinedWith = std::exchange(token.kind, CompoundAssign);
}

inline bool Lexer::scanTemplateEnd(Token& token) {
  if (candidates_.empty() || candidates_.back().depth != depth_) return false;
  run_[candidates_.back().token].kind = TemplateStart;
  candidates_.pop_back();
  token.kind = TemplateEnd;
  return true;
}

inline void Lexer::discoverTemplates(TokenKind kind) {
  switch (kind) {
    case Less: {
      const auto index = static_cast<uint32_t>(run_.size() - 1);
      if (index > 0 && (run_[index - 1].kind == Identifier || run_[index - 1].kind == Var))
        candidates_.push_back({index, depth_});
      break;
    }
    case LeftParen:
    case LeftBracket:
      depth_++;
      break;
    case RightParen:
    case RightBracket:
    case AndAnd:
    case BarBar:
      while (!candidates_.empty() && candidates_.back().depth >= depth_) candidates_.pop_back();
      if (!isBinaryOperator(kind) && depth_ > 0) depth_--;
      break;
    case Assign:
    case CompoundAssign:
    case Colon:
    case Semicolon:
    case LeftBrace:
      candidates_.clear();
      depth_ = 0;
      break;
    default:
      break;
  }
}

inline bool Lexer::take(char expected) {
  if (text_[position_] != expected) return false;
  position_++;
  return true;
}

void Lexer::rejectCharacter() const {
  const CodePoint codePoint = decodeUtf8(source_, position_);
  if (codePoint.length == 0) reject({position_, position_ + 1}, "the source is not valid UTF-8");
  const Span span{position_, position_ + codePoint.length};
  if (codePoint.value == 0xFEFF) reject(span, "a byte-order mark (U+FEFF) is not allowed in WGSL");
  if (codePoint.value == '?') reject(span, "WGSL has no '?:' operator; use select(ifFalse, ifTrue, condition)");
  if (codePoint.value == '#') reject(span, "invalid character '#'; WGSL has no preprocessor");
  if (codePoint.value > ' ' && codePoint.value < 0x7F) reject(span, "invalid character '{}'", text_[position_]);
  reject(span, "invalid character U+{:04X}", codePoint.value);
}

}  // namespace ngpu::wgsl
