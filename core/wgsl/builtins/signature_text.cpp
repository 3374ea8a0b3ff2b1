// Overloads as text, for messages.
#include <bit>
#include <cctype>
#include <vector>

#include "wgsl/builtins/overloads.h"
#include "wgsl/problem.h"

namespace ngpu::wgsl {
namespace {

// Each is in the order of its enum.
constexpr std::string_view kRoles[] = {"component",    "t",    "s",         "coords", "array_index", "level",
                                       "sample_index", "bias", "depth_ref", "ddx",    "ddy",         "offset",
                                       "value"};
constexpr std::string_view kTextures[] = {"1d",
                                          "2d",
                                          "2d_array",
                                          "cube",
                                          "cube_array",
                                          "3d",
                                          "multisampled_2d",
                                          "depth_2d",
                                          "depth_2d_array",
                                          "depth_cube",
                                          "depth_cube_array",
                                          "depth_multisampled_2d",
                                          "storage_1d",
                                          "storage_2d",
                                          "storage_2d_array",
                                          "storage_3d",
                                          "external"};
constexpr std::string_view kSizes = " 1234NCRKN";

std::string joined(const std::vector<std::string>& items, std::string_view separator, std::string_view lastSeparator) {
  std::string text;
  for (size_t i = 0; i < items.size(); i++)
    (text += i == 0 ? "" : i + 1 < items.size() ? separator : lastSeparator) += items[i];
  return text;
}

class SignatureWriter {
 public:
  explicit SignatureWriter(const Overload& overload) {
    using enum ScalarKind;
    std::vector<std::string> kinds;
    for (const ScalarKind kind : {F32, F16, I32, U32, Bool, AbstractFloat, AbstractInt}) {
      if (overload.kinds.has(kind)) kinds.emplace_back(nameOf(kind));
    }
    shared_ = kinds.size() == 1 ? kinds[0] : "S";
    if (kinds.size() > 1) kindClause_ = "S is " + joined(kinds, ", ", " or ");
  }

  std::string parameter(const Pattern& pattern) {
    if (!pattern.role) return type(pattern);
    return fmt::format("{}{}: {}", kRoles[static_cast<size_t>(*pattern.role)], pattern.isOptional ? "?" : "",
                       type(pattern));
  }

  std::string type(const Pattern& pattern) {
    switch (pattern.form) {
      case Form::Numeric:
        return numeric(pattern);
      case Form::Sampler:
        return "sampler";
      case Form::ComparisonSampler:
        return "sampler_comparison";
      case Form::AtomicPointer:
        return "ptr<storage|workgroup, atomic<S>>";
      case Form::WorkgroupAtomicPointer:
        return "ptr<workgroup, atomic<S>>";
      case Form::WideAtomicPointer:
        return "ptr<storage, atomic<vec2<u32>>>";
      case Form::WorkgroupPointer:
        return "ptr<workgroup, a constructible type V>";
      case Form::ArrayPointer:
        return "a pointer to a runtime-sized array";
      case Form::BufferPointer:
        return "a pointer to a buffer";
      case Form::Pointee:
      case Form::TemplateType:
        return "V";
      case Form::TemplatePointer:
        return "a pointer to V";
      case Form::FrexpResult:
        return "{fract, exp}";
      case Form::ModfResult:
        return "{fract, whole}";
      case Form::CompareExchangeResult:
        return "{old_value, exchanged}";
      default:
        return textures(pattern);
    }
  }

  std::string whereClause() const {
    std::vector<std::string> clauses;
    if (usesT_) clauses.push_back(fmt::format("T is {0} or vecN<{0}>", shared_));
    if (!kindClause_.empty()) clauses.push_back(kindClause_);
    return clauses.empty() ? "" : "  where " + joined(clauses, ", and ", ", and ");
  }

 private:
  std::string numeric(const Pattern& pattern) {
    std::string kind = pattern.source == KindSource::Shared    ? shared_
                       : pattern.source == KindSource::Integer ? "i32|u32"
                                                               : std::string(nameOf(pattern.kind));
    const char rows = kSizes[static_cast<size_t>(pattern.rows)];
    if (pattern.columns != Size::None)
      return fmt::format("mat{}x{}<{}>", kSizes[static_cast<size_t>(pattern.columns)], rows, kind);
    if (pattern.rows == Size::One) return kind;
    if (pattern.rows != Size::OneOrN) return fmt::format("vec{}<{}>", rows, kind);
    usesT_ = true;
    return pattern.source == KindSource::Shared ? "T" : fmt::format("{0}|vecN<{0}>", kind);
  }

  std::string textures(const Pattern& pattern) const {
    const std::string_view access = pattern.form == Form::ReadableTexture   ? "read|read_write"
                                    : pattern.form == Form::WritableTexture ? "write|read_write"
                                                                            : "access";
    std::vector<std::string> names;
    for (uint32_t bits = pattern.textures; bits; bits &= bits - 1) {
      const std::string_view name = kTextures[std::countr_zero(bits)];
      std::string& text = names.emplace_back(fmt::format("texture_{}", name));
      if (name.starts_with("storage")) text += fmt::format("<a format of {}, {}>", shared_, access);
      if (std::countr_zero(bits) <= static_cast<int>(TextureShape::Multisampled)) text += fmt::format("<{}>", shared_);
    }
    return joined(names, "|", "|");
  }

  std::string shared_;
  std::string kindClause_;
  bool usesT_ = false;
};

}  // namespace

std::string signatureOf(const Operation& operation, const Overload& overload) {
  SignatureWriter writer(overload);
  std::vector<std::string> parameters;
  for (const Pattern& pattern : overload.parameters) {
    if (pattern.form != Form::None) parameters.push_back(writer.parameter(pattern));
  }
  std::string text;
  if (std::isalpha(operation.name[0])) {
    text = fmt::format("{}{}({})", operation.name, overload.result.form >= Form::TemplateType ? "<V>" : "",
                       joined(parameters, ", ", ", "));
  } else if (parameters.size() == 1) {
    text = fmt::format("{}{}", operation.name, parameters[0]);
  } else {
    text = fmt::format("{} {} {}", parameters[0], operation.name, parameters[1]);
  }
  if (overload.result.form != Form::None) text += " -> " + writer.type(overload.result);
  return text + writer.whereClause();
}

}  // namespace ngpu::wgsl
