// The IR validator, on code that is made wrong on purpose. All other tests show that it accepts what is right.
#include "wgsl/ir/validate.h"

#include <gtest/gtest.h>

#include <string>

#include "wgsl/ir/builder.h"

namespace ngpu::wgsl::ir {
namespace {

std::string faultOf(void (*write)(Builder&)) {
  const Specialization specialization;
  const SpirvOptions options;
  Module module(specialization, options);
  Builder builder(module, *module.functions.emplace_back(&module.newFunction("f")));
  write(builder);
  const Status status = validate(module);
  return status.ok() ? "" : status.message();
}

Node* someNumber(Builder& b) { return b.binary(BinaryOp::Add, b.u32(1), b.u32(2)); }
void beginIf(Builder& b) { b.emit(Op::If, {b.constant(boolType(), 1)}); }

void useAfterItsBranch(Builder& b) {
  beginIf(b);
  Node* value = someNumber(b);
  b.emit(Op::EndIf);
  b.unary(UnaryOp::Complement, value);
}

template <bool isSkipped>
void useInContinuing(Builder& b) {
  b.emit(Op::Loop);
  Node* before = someNumber(b);
  beginIf(b);
  b.emit(Op::Continue);
  b.emit(Op::EndIf);
  Node* after = someNumber(b);
  b.emit(Op::Continuing);
  b.unary(UnaryOp::Complement, isSkipped ? after : before);
  b.emit(Op::EndLoop);
}

TEST(IrValidator, NamesTheNodeAndItsFunction) {
  EXPECT_EQ(faultOf([](Builder& b) { b.emit(Op::Break); }), "Node %0 of 'f' has nowhere to jump to.");
  EXPECT_EQ(faultOf(useInContinuing<false>), "");
}

TEST(IrValidator, FindsEachKindOfFault) {
  const std::pair<void (*)(Builder&), const char*> cases[] = {
      {useAfterItsBranch, "not defined on every path"},
      {useInContinuing<true>, "not defined on every path"},
      {beginIf, "never closed"},
      {[](Builder& b) { b.emit(Op::Else); }, "does not belong"},
      {[](Builder& b) { b.emit(Op::Loop), b.emit(Op::EndLoop); }, "does not belong"},
      {[](Builder& b) { b.emit(Op::Return), someNumber(b); }, "follows a jump"},
      {[](Builder& b) { b.append(someNumber(b)); }, "listed twice"},
      {[](Builder& b) { b.append(b.u32(1)); }, "belongs in no list"},
      {[](Builder& b) { b.emit(Op::Load, {}, u32Type()); }, "wrong number of operands"},
      {[](Builder& b) { b.emit(Op::If, {b.u32(1)}); }, "not a bool"},
      {[](Builder& b) { b.emit(Op::Return, {b.u32(1)}); }, "returns the wrong type"},
      {[](Builder& b) { b.local(f32Type(), b.u32(1)); }, "stores another type"},
      {[](Builder& b) { b.store(b.global(Space::Uniform, u32Type(), {}), b.u32(1)); }, "not writable"},
      {[](Builder& b) { b.binary(BinaryOp::Add, b.u32(1), b.constant(f32Type(), 1)); }, "do not fit its operator"},
      {[](Builder& b) { b.construct(vectorType(ScalarKind::U32, 2), {b.u32(1)}); }, "not made of its parts"},
      {[](Builder& b) { b.element(b.local(b.arrayType(u32Type(), 4), nullptr), 3)->number = 4; }, "out of bounds"},
      {[](Builder& b) {
         b.part(b.local(b.arrayType(u32Type(), 4), nullptr), b.unary(UnaryOp::Negate, b.zero(f32Type())));
       },
       "not a u32"},
      {[](Builder& b) {
         someNumber(b)->range = {-1, 3};
       },
       "range that its type cannot hold"},
      {[](Builder& b) { b.emit(Op::Call)->callee = &b.module().entry(); }, "does not come before"},
  };
  for (const auto& [write, expected] : cases) {
    const std::string fault = faultOf(write);
    EXPECT_NE(fault.find(expected), std::string::npos) << "'" << fault << "' lacks '" << expected << "'";
  }
}

}  // namespace
}  // namespace ngpu::wgsl::ir
