// The C++ side of the stream: gpu/descriptors.h, with a struct for each dictionary that travels, and gpu/dispatch.cpp,
// which reads one command and calls the object that it names (see core/gpu/stream/calls.h).
import { commands, objectClasses } from './commands.mjs';
import { named, shortName } from './idl.mjs';
import { allFields, definitionsOnDemand, ownFields } from './types.mjs';

/** @typedef {import('./types.mjs').Type} Type */

/** @param {Type} type @returns {string} */
function cppType(type) {
  switch (type.kind) {
    case 'primitive':
      return type.cpp;
    case 'enum':
      return shortName(type.name);
    case 'interface':
      return `${shortName(type.name)}*`;
    case 'dictionary':
      return structs.need(type);
    case 'tuple':
      return cppType(type.dictionary);
    case 'optional':
    case 'nullable':
      return type.inner.kind === 'interface'
        ? `Nullable<${shortName(type.inner.name)}>`
        : `std::optional<${cppType(type.inner)}>`;
    case 'sequence':
      return `std::span<const ${cppType(type.inner)}>`.replace(/<const (\w+\*)>$/, '<$1 const>');
    case 'record':
      return `std::span<const RecordEntry<${cppType(type.inner)}>>`;
    case 'union':
      return `std::variant<${type.members.map(cppType).join(', ')}>`;
  }
}

/** @type {string[]} */
const dictionaries = [];

const structs = definitionsOnDemand(({ name }) => {
  const parent = named(name).inheritance;
  const base = parent ? ` : ${cppType({ kind: 'dictionary', name: parent })}` : '';
  const members = ownFields(name).map((field) => `  ${cppType(field.type)} ${field.name}{};\n`);
  dictionaries.push(name);
  return `struct ${name}${base} {\n${members.join('')}};`;
});

/** @param {string} name */
function structReader(name) {
  const reads = allFields(name).map((field) => `  read(reader, value.${field.name});\n`);
  return `[[maybe_unused]] static void read([[maybe_unused]] Reader& reader, [[maybe_unused]] ${name}& value) {\n${reads.join('')}}`;
}

/** @param {import('./commands.mjs').Command} command */
function action({ owner, name, fields, creates, labelFrom, answers, hasReceiver, encodes }) {
  const list = [...(answers ? ['request'] : []), ...fields.map((field) => field.name)];
  const call = `"${owner}.${name}"`;
  if (creates) {
    const parents = hasReceiver ? ['*self'] : [];
    const label = labelFrom ? `${labelFrom}.label` : '{}';
    return `create${answers ? 'Async' : ''}<${shortName(creates)}>(device, ${[call, 'made', label, ...parents, ...list].join(', ')});`;
  }
  const receiver = hasReceiver ? 'self->' : { GPUDevice: 'device.', GPUQueue: 'device.queue().' }[owner];
  const status = `${receiver}${name}(${list.join(', ')})`;
  if (encodes) return `if (self->accepts(${call})) self->absorb(${call}, ${status});`;
  return `report(device, ${call}, ${status});`;
}

/** @param {import('./commands.mjs').Command} command */
function commandReader(command) {
  const { owner, name, fields, creates, answers, hasReceiver } = command;
  const variables = [
    ...(hasReceiver ? [[`${shortName(owner)}*`, 'self']] : []),
    ...(answers ? [['Request', 'request']] : []),
    ...(creates ? [['NewId', 'made']] : []),
    ...fields.map((field) => [cppType(field.type), field.name]),
  ];
  return `static void ${owner}_${name}(Reader& reader, [[maybe_unused]] Device& device) {
${variables.map(([type, variable]) => `  ${type} ${variable}{};\n  read(reader, ${variable});\n`).join('')}  if (reader.failed()) return;
  ${action(command)}
}`;
}

export function cppStream() {
  const readers = commands.map(commandReader);
  const classes = objectClasses.map(shortName);
  const descriptors = `#pragma once

#include "gpu/stream/wire_types.h"
#include "model/enums.h"

namespace ngpu::gpu {

${classes.map((name) => `class ${name};`).join('\n')}

enum class ObjectKind : uint8_t { ${classes.join(', ')} };
inline constexpr const char* kObjectKindNames[] = {${objectClasses.map((name) => `"${name}"`).join(', ')}};

enum class Opcode : uint32_t { ${commands.map(({ owner, name }) => `${shortName(owner)}_${name}`).join(', ')} };

${structs.text()}

}  // namespace ngpu::gpu
`;
  const dispatch = `#include "gpu/stream/calls.h"

namespace ngpu::gpu {

${dictionaries.map(structReader).join('\n\n')}

${readers.join('\n\n')}

void dispatch(Reader& reader, Device& device) {
  static constexpr void (*kCommands[])(Reader&, Device&) = {${commands.map(({ owner, name }) => `${owner}_${name}`).join(', ')}};
  const uint32_t opcode = reader.word();
  if (opcode >= std::size(kCommands)) return reader.fail("an unknown opcode");
  kCommands[opcode](reader, device);
}

}  // namespace ngpu::gpu
`;
  return { descriptors, dispatch };
}
