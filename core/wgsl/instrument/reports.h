// What a compiled shader needs beside its code, and how its reports are read.
//
// A shader can have three hidden buffers. It reaches them through device addresses in the push constants, so they use
// none of the program's bind groups or bindings. A shader that needs none of them gets no code for them.
//
// The report buffer starts as zeros. Each site has a count in it, followed by the records of the first occurrences.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "wgsl/module.h"
#include "wgsl/types/type.h"

namespace ngpu::wgsl {

enum class TextureRole : uint8_t;

// In the order of their addresses. The shadow is the race check's record of who touched which workgroup memory.
enum class HiddenBuffer : uint8_t { Reports, Tables, Shadow };
constexpr size_t kHiddenBufferCount = 3;

// What a record holds after the invocation is given for each.
enum class SiteKind : uint8_t {
  Index,      // The index and the length.
  Texel,      // An argument of a texture call, and its extent: as many words each as the argument has components.
  Race,       // The other site, and the local index of the other invocation.
  Print,      // The arguments, each as WordLayout has it.
  LoopLimit,  // No records.
  RaceLimit,  // No records. The race check gave up on a workgroup.
};

// A place in a shader that can report.
struct ReportSite {
  SiteKind kind = SiteKind::Index;
  Span span;
  const Expr* source = nullptr;  // Of Index, Texel and Print.
  TextureRole role = {};         // Of Texel.
  bool isWrite = false;          // Of Race.
  std::string_view variable;     // Of Race.
  uint32_t payloadWords = 0;
  uint32_t capacity = 0;  // How many records it keeps.
  uint32_t offset = 0;    // Of its count, in words.
};

// A record starts with the global invocation id, the vertex and instance index, or the pixel.
constexpr uint32_t invocationWords(Stage stage) { return stage == Stage::Compute ? 3 : 2; }

// A value in a hidden buffer keeps its WGSL layout, but that each scalar takes a word: a bool is 0 or 1, and an f16 is
// widened to f32. So a type that holds an f16 is spread over twice its size.
class WordLayout {
 public:
  explicit WordLayout(const Type* whole)
      : bytesPerWord_(whole->is(Trait::HasF16) || whole->scalar == ScalarKind::F16 ? 2 : 4) {}

  uint32_t sizeOf(const Type* type) const { return type->size / bytesPerWord_; }
  uint32_t offsetOf(const Type* type, uint32_t part) const { return byteOffsetOf(type, part) / bytesPerWord_; }
  static uint32_t byteOffsetOf(const Type* type, uint32_t part) {
    return type->kind == TypeKind::Struct ? type->members[part].offset : part * type->stride;
  }
  static ScalarKind storedKindOf(const Type* scalar) {
    return scalar->scalar == ScalarKind::F16 ? ScalarKind::F32 : scalar->scalar;
  }

 private:
  uint32_t bytesPerWord_;
};

struct HiddenData {
  std::vector<ReportSite> sites;
  uint64_t reportWords = 0;
  std::vector<uint32_t> tables;
  // Workgroup i uses slot i % shadowSlots. The slots in use must be zero at the start of each dispatch.
  uint32_t shadowSlots = 0;
  uint32_t shadowSlotWords = 0;
  uint32_t loopIterationLimit = 0;
  Specialization shader;  // Keeps alive what the sites point to. Empty when there are none.

  bool isEmpty() const { return sites.empty() && tables.empty(); }
};

struct Report {
  SiteKind kind = SiteKind::Index;
  std::string place;  // Equal for the reports of one module that are about the same code.
  std::string message;
  uint32_t line = 0;
  uint32_t column = 0;
  uint64_t count = 0;
};

// One report for each place that has a count. `words` is the report buffer, and may hold anything.
std::vector<Report> readReports(const HiddenData& hidden, std::span<const uint32_t> words);

}  // namespace ngpu::wgsl
