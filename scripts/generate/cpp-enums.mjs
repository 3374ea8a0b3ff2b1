// model/enums.h: every enum and flag namespace of the IDL, with the names that JS uses.
import { ofType, pascalCase, shortName } from './idl.mjs';

/** @param {any} definition */
function enumeration({ name, values }) {
  const type = shortName(name);
  const strings = values.map((/** @type {any} */ { value }) => value);
  return `enum class ${type} : uint8_t { ${strings.map(pascalCase).join(', ')} };
template <> struct EnumNames<${type}> {
  static constexpr const char* kNames[] = {${strings.map((/** @type {string} */ text) => `"${text}"`).join(', ')}};
};`;
}

/** @param {any} definition */
function flags({ name, members }) {
  const all = members.reduce((/** @type {number} */ bits, /** @type {any} */ { value }) => bits | value.value, 0);
  const constants = members
    .filter((/** @type {any} */ member) => member.name !== 'ALL')
    .map((/** @type {any} */ member) => ({
      name: member.name,
      value: member.value,
      cpp: `k${pascalCase(member.name)}`,
    }));
  return `struct ${shortName(name)} {
${constants.map((/** @type {any} */ { cpp, value }) => `  static constexpr uint32_t ${cpp} = ${value.value};`).join('\n')}
  static constexpr uint32_t kAll = ${all};
  static constexpr const char* kNames[] = {${constants.map((/** @type {any} */ flag) => `"${flag.name}"`).join(', ')}};
};`;
}

export const cppEnums = () => `#pragma once

#include <cstdint>

#include "model/enum_names.h"

namespace ngpu {

${[...ofType('enum').map(enumeration), ...ofType('namespace').map(flags)].join('\n\n')}

}  // namespace ngpu
`;
