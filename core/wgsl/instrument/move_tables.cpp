// Software drivers have no constant memory. They give each invocation its own copy of a table, written by one store for
// each element, and take most of a minute to compile that for a few thousand.
//
// So large constants move into the table buffer, and their parts are loaded from there. So does a variable that starts
// as such a constant and is never written. One that is written is filled from the buffer by a loop.
#include <functional>
#include <optional>
#include <unordered_map>

#include "wgsl/instrument/hidden_buffers.h"
#include "wgsl/instrument/passes.h"

namespace ngpu::wgsl::ir {
namespace {

// A smaller table stays in the code, where the driver can fold it once it has unrolled a loop.
constexpr uint32_t kMaxTableBytesInCode = 256;

bool isTable(const Value* value) {
  return value && !value->type->lanes && value->parts && value->type->size > kMaxTableBytesInCode;
}

const Value* constantOf(const Node* node) { return node->op == Op::Constant ? node->value : nullptr; }

void writeWords(const Value& value, const WordLayout& layout, uint32_t* words) {
  const Type* type = value.type;
  if (!type->lanes) {
    for (uint32_t i = 0; value.parts && i < type->count; i++)
      writeWords(*value.parts[i], layout, words + layout.offsetOf(type, i));
    return;
  }
  const Type* column = type->isMatrix() ? type->element : type;
  for (uint32_t i = 0; i < type->lanes; i++) {
    const uint32_t offset = layout.offsetOf(type, i / column->lanes) + layout.offsetOf(column, i % column->lanes);
    words[offset] = bitsOf(WordLayout::storedKindOf(type), value.lanes[i]);
  }
}

class TableMover {
 public:
  explicit TableMover(Module& module) : module_(module) {}

  void run() {
    if (!findUnwrittenVariables()) return;
    prepend(module_, module_.entry(), [&](Builder& b) {
      for (Node* node : module_.globals) {
        const Value*& initializer = node->global->initializer;
        if (isTable(initializer) && !variables_.contains(node))
          b.store(node, b.constant(*std::exchange(initializer, nullptr)));
      }
    });
    rewrite(module_, [this](Builder& b, Node& node) { return lower(b, node); });
    std::erase_if(module_.globals, [&](const Node* node) { return variables_.contains(node); });
  }

 private:
  // Where a part of a table is.
  struct Place {
    Node* offset;
    WordLayout layout;
  };

  // False if the shader has no tables at all.
  bool findUnwrittenVariables() {
    std::vector<uint32_t> writes(module_.nodeCount);
    bool hasTables = false;
    const auto noteFirstValue = [&](const Node* variable, const Value* value) {
      if (isTable(value) && offsetOfTable(*value)) variables_[variable] = value;
    };
    for (const Node* node : module_.globals) {
      writes[node->id] = 1;
      noteFirstValue(node, node->global->initializer);
    }
    for (const Function* function : module_.functions) {
      for (const Node* node : function->code) {
        const bool onlyReads = node->op == Op::Load || node->op == Op::Element || node->op == Op::Index;
        for (Node* operand : node->operands) {
          if (!operand) continue;
          hasTables |= isTable(constantOf(operand));
          if (!operand->isPointer() || onlyReads || writes[rootOf(operand)->id]++ > 0) continue;
          if (node->op == Op::Store && operand->op == Op::Local) noteFirstValue(operand, constantOf(node->operands[1]));
        }
      }
    }
    hasTables |= !variables_.empty();
    std::erase_if(variables_, [&](const auto& entry) { return writes[entry.first->id] > 1; });
    return hasTables;
  }

  // Adds the table to the buffer, unless it is there or does not fit.
  std::optional<uint32_t> offsetOfTable(const Value& table) {
    if (const auto found = offsets_.find(&table); found != offsets_.end()) return found->second;
    std::vector<uint32_t>& words = module_.hidden.tables;
    const WordLayout layout(table.type);
    const size_t offset = words.size();
    if (offset + layout.sizeOf(table.type) > kMaxHiddenWords) return std::nullopt;
    words.resize(offset + layout.sizeOf(table.type));
    writeWords(table, layout, &words[offset]);
    return offsets_[&table] = offset;
  }

  std::optional<Place> placeOf(Builder& b, const Node* node) {
    if (const auto found = places_.find(node); found != places_.end()) return found->second;
    const auto variable = variables_.find(node);
    const Value* table = variable == variables_.end() ? constantOf(node) : variable->second;
    const std::optional<uint32_t> offset = isTable(table) ? offsetOfTable(*table) : std::nullopt;
    if (!offset) return std::nullopt;
    return Place{b.u32(*offset), WordLayout(table->type)};
  }

  static Place placeOfPart(Builder& b, const Place& whole, const Type* type, Node* index) {
    Node* distance = offsetOfPart(b, type, index, std::bind_front(&WordLayout::offsetOf, whole.layout));
    return {plus(b, whole.offset, distance), whole.layout};
  }

  static void copy(Builder& b, Node* target, const Place& place) {
    if (target->type->lanes) return b.store(target, load(b, target->type, place));
    const auto copyPart = [&](Node* index) {
      Node* part = b.part(target, index);
      copy(b, part, placeOfPart(b, place, target->type, index));
    };
    b.forEachPart(target->type, copyPart);
  }

  static Node* load(Builder& b, const Type* type, const Place& place) {
    if (type->isScalar()) {
      Node* word = b.load(hiddenWord(b, HiddenBuffer::Tables, place.offset));
      return b.convert(isFloat(type->scalar) ? b.builtin(Builtin::Bitcast, f32Type(), {word}) : word, type->scalar);
    }
    if (!type->lanes) {
      Node* variable = b.local(type, nullptr);
      copy(b, variable, place);
      return b.load(variable);
    }
    std::vector<Node*> parts(type->count);
    for (uint32_t i = 0; i < type->count; i++) parts[i] = load(b, type->element, placeOfPart(b, place, type, b.u32(i)));
    return b.construct(type, parts);
  }

  // An array or structure is loaded only where it is used whole, so selecting a part of one gives no code.
  Node* select(Builder& b, const Node& node, const Place& whole) {
    Place place = whole;
    if (node.op != Op::Load) {
      const Type* type = node.operands[0]->type;
      Node* index = indexOf(b, node);
      if (node.op == Op::Index) index = b.builtin(Builtin::Min, {index, b.u32(type->count - 1)});
      place = placeOfPart(b, whole, type, index);
    }
    if (!node.isPointer() && node.type->lanes) return load(b, node.type, place);
    places_.emplace(&node, place);
    return nullptr;
  }

  Node* lower(Builder& b, Node& node) {
    if (variables_.contains(&node)) return nullptr;
    if (node.op == Op::Load || node.op == Op::Element || node.op == Op::Index) {
      const std::optional<Place> whole = placeOf(b, node.operands[0]);
      return whole ? select(b, node, *whole) : &node;
    }
    if (node.op == Op::Store) {
      if (variables_.contains(node.operands[0])) return nullptr;
      const std::optional<Place> source = placeOf(b, node.operands[1]);
      if (source) copy(b, node.operands[0], *source);
      return source ? nullptr : &node;
    }
    for (Node*& operand : node.operands) {
      if (const std::optional<Place> place = operand ? placeOf(b, operand) : std::nullopt)
        operand = load(b, operand->type, *place);
    }
    return &node;
  }

  Module& module_;
  std::unordered_map<const Node*, const Value*> variables_;  // Those that only ever hold a table.
  std::unordered_map<const Value*, uint32_t> offsets_;
  std::unordered_map<const Node*, Place> places_;  // Of the nodes that were dropped.
};

}  // namespace

void moveTables(Module& module) {
  const SpirvOptions& options = module.options;
  if (options.hiddenAddressOffset && options.driver.workarounds.has(ShaderWorkaround::TablesInBuffer))
    TableMover(module).run();
}

}  // namespace ngpu::wgsl::ir
