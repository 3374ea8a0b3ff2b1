#include "wgsl/ir/print.h"

#include <utility>

namespace ngpu::wgsl::ir {
namespace {

// Each in the order of its enum.
constexpr std::string_view kSpaceNames[] = {"function",  "private", "workgroup", "uniform", "storage",
                                            "immediate", "handle",  "input",     "output",  "physical"};
constexpr std::string_view kRoleNames[] = {"component", "texture",   "sampler", "coords", "layer",  "level", "sample",
                                           "bias",      "reference", "ddx",     "ddy",    "offset", "texel"};
constexpr std::string_view kOpNames[] = {
    "constant",   "global", "parameter", "var",     "load",    "store", "element",  "index",  "swizzle", "construct",
    "convert",    "unary",  "binary",    "builtin", "texture", "call",  "if",       "else",   "end",     "loop",
    "continuing", "end",    "switch",    "case",    "end",     "break", "continue", "return", "discard"};
static_assert(std::size(kRoleNames) == kTextureRoleCount);
static_assert(std::size(kOpNames) == static_cast<size_t>(Op::Discard) + 1);

// A constant can share its parts, and so be far longer as text than in memory.
constexpr size_t kLongestConstant = 400;

void appendValue(std::string& text, const Value& value) {
  const Type* type = value.type;
  if (type->isScalar()) {
    text += textOf(type->scalar, value.lanes[0]);
    if (type->scalar == ScalarKind::U32) text += 'u';
    if (isFloat(type->scalar)) text += type->scalar == ScalarKind::F32 ? 'f' : 'h';
    return;
  }
  text += nameOf(type) + '(';
  const uint32_t count = type->lanes ? type->lanes : value.parts ? type->count : 0;
  for (uint32_t i = 0; i < count; i++) {
    if (i) text += ", ";
    if (text.size() > kLongestConstant) {
      text += "...";
      break;
    }
    if (type->lanes) {
      text += textOf(type->scalar, value.lanes[i]);
    } else {
      appendValue(text, *value.parts[i]);
    }
  }
  text += ')';
}

std::string textOfValue(const Value& value) {
  std::string text;
  appendValue(text, value);
  return text;
}

std::string typeOf(const Node& node) {
  if (!node.isPointer()) return nameOf(node.type);
  return fmt::format("ptr<{}, {}>", kSpaceNames[static_cast<size_t>(node.space)], nameOf(node.type));
}

class Printer {
 public:
  explicit Printer(const Module& module) : module_(module) {}

  std::string print() && {
    for (const Node* node : module_.globals) global(*node);
    for (const Function* each : module_.functions) function(*each);
    return std::move(text_);
  }

 private:
  static std::string name(const Node* node) {
    if (node->op == Op::Constant) return textOfValue(*node->value);
    if (node->op == Op::Global) return fmt::format("${}", node->global->name);
    const bool isNamed = (node->op == Op::Local || node->op == Op::Parameter) && node->variable;
    return isNamed ? fmt::format("%{}.{}", node->variable->name, node->id) : fmt::format("%{}", node->id);
  }

  static std::string name(const Function& function) {
    const bool isCopy = function.id != function.originalId;
    return isCopy ? fmt::format("{}.{}", function.name, function.id) : std::string(function.name);
  }

  void global(const Node& node) {
    text_ += fmt::format("{}: {}", name(&node), typeOf(node));
    if (node.global->initializer) text_ += " = " + textOfValue(*node.global->initializer);
    text_ += '\n';
  }

  void function(const Function& function) {
    text_ += fmt::format("fn {}(", name(function));
    for (const Node* parameter : function.parameters) {
      text_ +=
          fmt::format("{}{}: {}", parameter == function.parameters[0] ? "" : ", ", name(parameter), typeOf(*parameter));
    }
    text_ += function.returnType ? fmt::format(") -> {}\n", nameOf(function.returnType)) : ")\n";
    size_t depth = 1;
    for (const Node* node : function.code) {
      depth -= closesConstruct(node->op);
      text_.append(2 * (depth - dividesConstruct(node->op)), ' ');
      line(*node);
      depth += opensConstruct(node->op);
    }
  }

  void line(const Node& node) {
    if (node.type) text_ += fmt::format("{}: {} = ", name(&node), typeOf(node));
    text_ += operation(node);
    const char* separator = " ";
    for (size_t i = 0; i < node.operands.size(); i++) {
      if (!node.operands[i]) continue;
      text_ += std::exchange(separator, ", ");
      if (node.op == Op::Texture) text_ += fmt::format("{}: ", kRoleNames[i]);
      text_ += name(node.operands[i]);
    }
    text_ += details(node);
    if (node.range.low != Range().low) text_ += fmt::format("  [{}, {}]", node.range.low, node.range.high);
    text_ += '\n';
  }

  std::string operation(const Node& node) {
    switch (node.op) {
      case Op::Unary:
        return std::string(nameOf(node.unaryOp));
      case Op::Binary:
        return std::string(nameOf(node.binaryOp));
      case Op::Builtin:
      case Op::Texture:
        return std::string(nameOf(node.builtin));
      case Op::Call:
        return "call " + name(*node.callee);
      case Op::EndLoop:
        return node.operands.empty() ? "end" : "end, break if";
      default:
        return std::string(kOpNames[static_cast<size_t>(node.op)]);
    }
  }

  std::string details(const Node& node) {
    std::string text;
    if (node.op == Op::Element) text = fmt::format(", {}", node.number);
    if (node.op == Op::Loop && node.isFinite) text = "  [finite]";
    if (node.op == Op::Loop && node.staysRolled) text += "  [rolled]";
    if (node.op == Op::Switch) nextCases_.push_back(node.cases->cases.data());
    if (node.op == Op::EndSwitch) nextCases_.pop_back();
    if (node.op == Op::Swizzle) {
      text = ", ";
      for (uint32_t i = 0; i < node.type->lanes; i++) text += "xyzw"[(node.number >> (2 * i)) & 3];
    }
    if (node.op == Op::Case) {
      const SwitchCase& selectors = *nextCases_.back()++;
      for (const uint32_t value : selectors.values) text += fmt::format(" {}", value);
      if (selectors.isDefault) text += " default";
    }
    return text;
  }

  const Module& module_;
  std::vector<const SwitchCase*> nextCases_;
  std::string text_;
};

}  // namespace

std::string print(const Module& module) { return Printer(module).print(); }

}  // namespace ngpu::wgsl::ir
