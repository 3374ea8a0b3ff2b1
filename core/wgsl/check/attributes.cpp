#include "wgsl/check/attributes.h"

#include <map>

#include "wgsl/check/expressions.h"
#include "wgsl/limits.h"

namespace ngpu::wgsl {
namespace {

constexpr std::string_view kLanguageFeatures[] = {
    "readonly_and_readwrite_storage_textures",
    "packed_4x8_integer_dot_product",
    "unrestricted_pointer_parameters",
    "pointer_composite_access",
    "uniform_buffer_standard_layout",
    "subgroup_id",
    "subgroup_uniformity",
    "texture_and_sampler_let",
    "texture_formats_tier1",
    "linear_indexing",
    "immediate_address_space",
    "fragment_depth",
    "buffer_view",
    "swizzle_assignment",
};

// The GPUFeatureName of each Extension.
constexpr std::string_view kDeviceFeatures[] = {"shader-f16",          "clip-distances",  "dual-source-blending",
                                                "subgroups",           "primitive-index", "subgroup-size-control",
                                                "atomic-vec2u-min-max"};
// In the order of FilterLevel.
constexpr std::string_view kLevels[] = {"error", "warning", "info", "off"};
constexpr std::string_view kRules[] = {"derivative_uniformity", "subgroup_uniformity"};

[[gnu::noinline]] Filters applyFilters(Context& context, ast::Attributes attributes, bool areDirectives) {
  Filters filters = context.filters;
  std::map<std::pair<std::string_view, std::string_view>, FilterLevel> seen;
  for (const ast::Attribute& attribute : attributes) {
    if (attribute.kind != ast::AttributeKind::Diagnostic) continue;
    const std::span<const ast::Word> words = attribute.words;
    const auto level = static_cast<FilterLevel>(chooseAmong(kLevels, words[0].text, words[0].span, "severity"));
    const std::string_view rule = words[1].text;
    const auto [earlier, isFirst] = seen.insert({{rule, words.size() > 2 ? words[2].text : ""}, level});
    if (!isFirst && (!areDirectives || earlier->second != level))
      reject(attribute.span, "there is already a diagnostic filter for '{}' here", words.back().text);

    // A name of two parts belongs to some other implementation.
    if (words.size() > 2) continue;
    if (rule == kRules[0]) {
      filters.derivativeUniformity = level;
    } else if (rule == kRules[1]) {
      filters.subgroupUniformity = level;
    } else if (context.warnings.size() < kMaxWarnings) {
      context.warnings.push_back({words[1].span,
                                  describe("unknown diagnostic rule '{}'{}", rule, suggest(rule, kRules)),
                                  {},
                                  Severity::Warning});
    }
  }
  return filters;
}

}  // namespace

std::span<const std::string_view> languageFeatures() { return kLanguageFeatures; }

void checkDirectives(Context& context, EnumSet<Extension> allowed) {
  if (allowed.has(Extension::Print)) context.enabled.add(Extension::Print);
  for (const ast::Word& name : context.syntax.enabled) {
    const size_t index = chooseAmong(kExtensionNames, name.text, name.span, "extension");
    if (!allowed.has(static_cast<Extension>(index))) {
      reject(name.span, "the extension '{}' needs a device that was requested with '{}' among its requiredFeatures",
             name.text, kDeviceFeatures[index]);
    }
    context.enabled.add(static_cast<Extension>(index));
  }
  if (context.enabled.has(Extension::SubgroupSizeControl)) context.enabled.add(Extension::Subgroups);
  context.program.enablesF16 = context.enabled.has(Extension::F16);
  for (const ast::Word& name : context.syntax.required)
    chooseAmong(kLanguageFeatures, name.text, name.span, "language extension");
  context.filters = applyFilters(context, context.syntax.filters, true);
}

Filters filtersWith(Context& context, ast::Attributes attributes) {
  return attributes.empty() ? context.filters : applyFilters(context, attributes, false);
}

uint32_t checkAttributeNumber(Context& context, const ast::Attribute& attribute) {
  Expr* argument = checkEarlyInteger(context, *attribute.arguments[0], Phase::Constant, "the attribute's argument");
  convertTo(context, argument, context.types.concrete(argument->type));
  const int64_t value = argument->value->lanes[0].i;
  if (value < 0) reject(argument->span, "@{} cannot be negative, but is {}", attribute.kind, value);
  return value;
}

}  // namespace ngpu::wgsl
