// The constants that JS and the core must agree on, written once for both: protocol/constants.h and
// js/generated/protocol.js. An enum travels as its position in the list.
import { pascalCase } from './idl.mjs';

/** @type {Record<string, { about: string, values: string[] }>} */
const ENUMS = {
  BatchCost: {
    about: "How much a batch may cost, as JS judges it. 'only-maps' is one mapAsync(), alone since the last submit.",
    values: ['large', 'small', 'only-maps'],
  },
  StandInReason: { about: 'Why the device does not hold an object.', values: ['foreign', 'spent'] },
  EventType: {
    about: 'Each names a struct of protocol/events.h.',
    values: [
      'done',
      'refused',
      'error',
      'warning',
      'lost',
      'idle',
      'mapped',
      'messages',
      'findings',
      'span',
      'adapters',
    ],
  },
};

/** @type {Record<string, { about: string, value: number }>} */
const MARKERS = {
  'stand-in': { about: 'In place of an id. A StandInReason and the label follow.', value: 0xffffffff },
  attached: { about: "In place of a length: the bytes are the batch's attachment.", value: 0xffffffff },
};

/** @param {string} name */
const upperCase = (name) => name.toUpperCase().replaceAll('-', '_');

export function cppProtocol() {
  const enums = Object.entries(ENUMS).map(
    ([name, { about, values }]) =>
      `// ${about}\nenum class ${name} : uint8_t { ${values.map(pascalCase).join(', ')} };`,
  );
  const markers = Object.entries(MARKERS).map(
    ([name, { about, value }]) => `// ${about}\ninline constexpr uint32_t k${pascalCase(name)} = ${value}u;`,
  );
  const events = ENUMS.EventType.values;
  return `#pragma once

#include <cstdint>

#define NGPU_EVENT_TYPES ${events.map((name) => `event::${pascalCase(name)}`).join(', ')}

namespace ngpu::protocol {

${[...enums, ...markers].join('\n\n')}

inline constexpr const char* kEventNames[] = {${events.map((name) => `"${name}"`).join(', ')}};

}  // namespace ngpu::protocol
`;
}

export function jsProtocol() {
  const enums = Object.entries(ENUMS).map(
    ([name, { values }]) =>
      `exports.${name} = { ${values.map((value, i) => `${upperCase(value)}: ${i}`).join(', ')} };`,
  );
  const markers = Object.entries(MARKERS).map(([name, { value }]) => `exports.${upperCase(name)} = ${value};`);
  return `'use strict';\n\n${[...enums, ...markers].join('\n')}\n`;
}
