// The tokens of WGSL.
#pragma once

#include <cstdint>

#include "wgsl/constant/value.h"

namespace ngpu::wgsl {

struct Symbol;

enum class TokenKind : uint8_t {
  End,
  Number,
  // Words, from Identifier to While.
  Identifier,
  Reserved,
  Underscore,
  Alias,
  Break,
  Case,
  Const,
  ConstAssert,
  Continue,
  Continuing,
  Default,
  Diagnostic,
  Discard,
  Else,
  Enable,
  False,
  Fn,
  For,
  If,
  Let,
  Loop,
  Override,
  Requires,
  Return,
  Struct,
  Switch,
  True,
  Var,
  While,
  // Binary operators, in the order of BinaryOp.
  Plus,
  Minus,
  Star,
  Slash,
  Percent,
  Ampersand,
  Bar,
  Caret,
  ShiftLeft,
  ShiftRight,
  Equal,
  NotEqual,
  Less,
  LessEqual,
  Greater,
  GreaterEqual,
  AndAnd,
  BarBar,
  // Other punctuation.
  Assign,
  CompoundAssign,
  PlusPlus,
  MinusMinus,
  Bang,
  Tilde,
  Arrow,
  At,
  Dot,
  Comma,
  Colon,
  Semicolon,
  LeftParen,
  RightParen,
  LeftBracket,
  RightBracket,
  LeftBrace,
  RightBrace,
  TemplateStart,
  TemplateEnd,
};

constexpr bool isWord(TokenKind kind) { return kind >= TokenKind::Identifier && kind <= TokenKind::While; }
constexpr bool isBinaryOperator(TokenKind kind) { return kind >= TokenKind::Plus && kind <= TokenKind::BarBar; }

struct Token {
  TokenKind kind = TokenKind::End;
  TokenKind combinedWith = TokenKind::End;  // The operator of a CompoundAssign.
  ScalarKind scalar = ScalarKind::Bool;     // Of a Number.
  Span span;
  union {
    Symbol* symbol = nullptr;  // Of a word.
    Lane value;                // Of a Number.
  };
};

}  // namespace ngpu::wgsl
