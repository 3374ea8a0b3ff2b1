#include "wgsl/builtins/overloads.h"

#include <algorithm>
#include <vector>

#include "wgsl/problem.h"

namespace ngpu::wgsl {
namespace {

constexpr size_t kOverloadsShown = 4;

TextureShape shapeOf(const Type* texture) {
  const auto after = [](TextureShape first, int steps) {
    return static_cast<TextureShape>(static_cast<int>(first) + steps);
  };
  const int dimension = static_cast<int>(texture->dimension);
  switch (texture->textureKind) {
    case TextureKind::Sampled:
      return texture->multisampled ? TextureShape::Multisampled : after(TextureShape::Sampled1d, dimension);
    case TextureKind::Depth:
      return texture->multisampled ? TextureShape::DepthMultisampled : after(TextureShape::Depth2d, dimension - 1);
    case TextureKind::Storage:
      return texture->dimension == TextureDimension::D3 ? TextureShape::Storage3d
                                                        : after(TextureShape::Storage1d, dimension);
    case TextureKind::External:
      break;
  }
  return TextureShape::External;
}

// Finds what the variables of one overload stand for, an argument at a time.
class Matcher {
 public:
  Matcher(const Overload& overload, bool allConstant) : overload_(overload), allConstant_(allConstant) {}

  bool takesCount(size_t count) const {
    const auto& parameters = overload_.parameters;
    if (count > parameters.size() || (count > 0 && parameters[count - 1].form == Form::None)) return false;
    return count == parameters.size() || parameters[count].form == Form::None || parameters[count].isOptional;
  }

  bool takes(size_t position, const Type* type) {
    const Pattern& pattern = overload_.parameters[position];
    if (pattern.form == Form::Numeric) return takesNumeric(pattern, type);
    if (type->kind == TypeKind::Texture) return takesTexture(pattern, type);
    if (type->kind == TypeKind::Pointer) return takesPointer(pattern.form, type);
    return (pattern.form == Form::Sampler && type->kind == TypeKind::Sampler) ||
           (pattern.form == Form::ComparisonSampler && type->kind == TypeKind::ComparisonSampler);
  }

  // Settles S on the kind of the lowest conversion rank.
  bool settle() {
    using enum ScalarKind;
    if (!hasKind_) return true;
    if (!isAbstract(kind_)) return overload_.kinds.has(kind_);
    for (const ScalarKind kind : {AbstractInt, I32, U32, AbstractFloat, F32, F16}) {
      if (!overload_.kinds.has(kind) || !convertsTo(kind_, kind) || (isAbstract(kind) && !allConstant_)) continue;
      kind_ = kind;
      return true;
    }
    return false;
  }

  const Type* parameterType(size_t position, const Type* argument) const {
    const Pattern& pattern = overload_.parameters[position];
    if (pattern.form != Form::Numeric) return argument;
    if (pattern.source == KindSource::Integer) return withScalar(argument, concreteKind(argument->scalar));
    return withScalar(argument, kindOf(pattern));
  }

  const Type* resultType(TypeTable& types, const Type* first, const Type* templateArgument) const {
    const Pattern& pattern = overload_.result;
    switch (pattern.form) {
      case Form::Numeric:
        if (pattern.columns == Size::None) return vectorType(kindOf(pattern), valueOf(pattern.rows));
        return matrixType(kindOf(pattern), valueOf(pattern.columns), valueOf(pattern.rows));
      case Form::Pointee:
        return first->element;
      case Form::FrexpResult:
        return types.result(ResultStruct::Frexp, first);
      case Form::ModfResult:
        return types.result(ResultStruct::Modf, first);
      case Form::CompareExchangeResult:
        return types.result(ResultStruct::CompareExchange, scalarType(kind_));
      case Form::TemplateType:
        return templateArgument;
      case Form::TemplatePointer:
        return types.pointer(first->space, templateArgument, first->access);
      default:
        return nullptr;
    }
  }

 private:
  uint32_t valueOf(Size size) const { return sizes_[static_cast<size_t>(size)]; }
  ScalarKind kindOf(const Pattern& pattern) const { return pattern.source == KindSource::Fixed ? pattern.kind : kind_; }

  bool bind(Size size, uint32_t value) {
    uint8_t& bound = sizes_[static_cast<size_t>(size)];
    if (bound == 0 && (value > 1 || size == Size::OneOrN)) bound = value;
    return bound == value;
  }

  bool bind(ScalarKind kind) {
    if (std::exchange(hasKind_, true) && !convertsTo(kind_, kind)) return convertsTo(kind, kind_);
    kind_ = kind;
    return true;
  }

  bool takesNumeric(const Pattern& pattern, const Type* type) {
    if (!type->lanes || type->isMatrix() != (pattern.columns != Size::None)) return false;
    if (type->isMatrix() ? !bind(pattern.columns, type->count) || !bind(pattern.rows, type->rows())
                         : !bind(pattern.rows, type->count)) {
      return false;
    }
    if (pattern.source == KindSource::Shared) return bind(type->scalar);
    return pattern.source == KindSource::Integer ? isInteger(type->scalar) : convertsTo(type->scalar, pattern.kind);
  }

  bool takesTexture(const Pattern& pattern, const Type* type) {
    if (pattern.form == Form::ReadableTexture && type->access == Access::Write) return false;
    if (pattern.form == Form::WritableTexture && type->access == Access::Read) return false;
    return (pattern.textures >> static_cast<int>(shapeOf(type)) & 1) && bind(type->scalar);
  }

  bool takesPointer(Form form, const Type* type) {
    const Type* store = type->element;
    const bool inWorkgroup = type->space == AddressSpace::Workgroup;
    if (store->kind == TypeKind::Atomic && store->is(Trait::HasWideAtomic)) return form == Form::WideAtomicPointer;
    if (store->kind == TypeKind::Atomic)
      return (form == Form::AtomicPointer || (form == Form::WorkgroupAtomicPointer && inWorkgroup)) &&
             bind(store->scalar);
    return (form == Form::WorkgroupPointer && inWorkgroup && store->is(Trait::Constructible)) ||
           (form == Form::ArrayPointer && store->kind == TypeKind::Array && store->is(Trait::RuntimeSized)) ||
           (form == Form::BufferPointer && store->kind == TypeKind::Buffer);
  }

  const Overload& overload_;
  bool allConstant_;
  bool hasKind_ = false;
  ScalarKind kind_ = ScalarKind::Bool;
  std::array<uint8_t, static_cast<size_t>(Size::OneOrN) + 1> sizes_ = {0, 1, 2, 3, 4};
};

int nearnessOf(const Overload& overload, std::span<const Expr* const> arguments) {
  Matcher matcher(overload, true);
  int score = matcher.takesCount(arguments.size()) ? 3 : 0;
  for (size_t i = 0; i < std::min(arguments.size(), kMaxOverloadParameters); i++) {
    // The texture says most about what was meant.
    if (matcher.takes(i, arguments[i]->type)) score += arguments[i]->type->kind == TypeKind::Texture ? 16 : 2;
  }
  return score + matcher.settle();
}

[[noreturn, gnu::noinline]] void rejectCall(const Operation& operation, std::span<const Expr* const> arguments,
                                            Span span) {
  std::vector<std::pair<int, size_t>> ranking;
  for (size_t i = 0; i < operation.overloads.size(); i++)
    ranking.emplace_back(-nearnessOf(operation.overloads[i], arguments), i);
  std::sort(ranking.begin(), ranking.end());

  std::string message = describe("no overload of '{}' takes {}. ", operation.name, typesOf(arguments));
  message += ranking.size() == 1 ? "It is:" : ranking.size() <= kOverloadsShown ? "They are:" : "The nearest are:";
  for (size_t i = 0; i < std::min(ranking.size(), kOverloadsShown); i++)
    message += "\n  " + signatureOf(operation, operation.overloads[ranking[i].second]);
  throwProblem(span, std::move(message));
}

}  // namespace

Resolution resolveOverload(TypeTable& types, const Operation& operation, std::span<const Expr* const> arguments,
                           Span span, const Type* templateArgument) {
  bool allConstant = true;
  for (const Expr* argument : arguments) allConstant &= argument->phase == Phase::Constant;

  Resolution resolution;
  for (; resolution.overload < operation.overloads.size(); resolution.overload++) {
    Matcher matcher(operation.overloads[resolution.overload], allConstant);
    bool matches = matcher.takesCount(arguments.size());
    for (size_t i = 0; matches && i < arguments.size(); i++) matches = matcher.takes(i, arguments[i]->type);
    if (!matches || !matcher.settle()) continue;
    for (size_t i = 0; i < arguments.size(); i++)
      resolution.parameters[i] = matcher.parameterType(i, arguments[i]->type);
    resolution.result =
        matcher.resultType(types, arguments.empty() ? nullptr : resolution.parameters[0], templateArgument);
    return resolution;
  }
  rejectCall(operation, arguments, span);
}

std::string typesOf(std::span<const Expr* const> arguments) {
  constexpr size_t kMaxShown = 16;
  std::string text = "(";
  for (size_t i = 0; i < std::min(arguments.size(), kMaxShown); i++)
    text += (i ? ", " : "") + nameOf(arguments[i]->type);
  return text + (arguments.size() > kMaxShown ? ", ...)" : ")");
}

}  // namespace ngpu::wgsl
