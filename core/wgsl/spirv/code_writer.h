// Writes the functions of lowered IR as SPIR-V: about one instruction for each node, and blocks for its markers.
#pragma once

#include "wgsl/spirv/declarations.h"

namespace ngpu::wgsl::spirv {

class CodeWriter {
 public:
  // Declares the module's globals.
  CodeWriter(const ir::Module& module, Declarations& declarations, Id extendedInstructions);

  void write(const ir::Function& function);

  Id idOf(const ir::Function& function) const { return functionIds_[function.id]; }
  Id variableOf(const ir::Node& global) const { return ids_[global.id]; }
  const Section& code() const { return code_; }

 private:
  // An `if`, loop or switch that is being written.
  struct Construct {
    Id merge = 0;
    Id next = 0;    // The label of the `else`, or of the next case.
    Id header = 0;  // Of a loop.
    // Both are inherited from the enclosing construct, unless this one is their target.
    Id breakTarget = 0;
    Id continueTarget = 0;
  };

  Id emit(spv::Op op, Id resultType, std::initializer_list<uint32_t> first, std::span<const uint32_t> rest = {});
  Id use(const ir::Node* node);
  // Valid until the next call.
  std::span<const uint32_t> useAll(std::span<ir::Node* const> nodes);

  void terminate(spv::Op op, std::initializer_list<uint32_t> first = {}, std::span<const uint32_t> rest = {});
  void fallTo(Id target);
  void label(Id id);
  Construct& open();
  void close();
  void findElses(const ir::Function& function);
  void control(const ir::Node& node);
  void beginSwitch(const ir::Node& node, Id selector);

  Id operation(const ir::Node& node);
  Id load(const ir::Node& node);
  void store(const ir::Node& node);
  Id binary(const ir::Node& node, Id left, Id right);
  Id builtin(const ir::Node& node);
  Id arrayLength(const ir::Node& node);
  Id texture(const ir::Node& node);

  Declarations& declared_;
  Id extendedInstructions_;
  std::vector<Id> ids_;
  std::vector<Id> functionIds_;
  Section code_;
  Words scratch_;
  std::vector<Construct> constructs_;
  std::vector<bool> hasElse_;  // By the id of an If.
  bool isInBlock_ = false;
};

}  // namespace ngpu::wgsl::spirv
