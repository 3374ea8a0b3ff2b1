// js/generated/commands.js: for each command, a function that writes already converted arguments into the stream.
// They run no code of the program's, so a command is never interleaved with another.
import { commands, isTransient, objectClasses } from './commands.mjs';
import { named } from './idl.mjs';
import { allFields, definitionsOnDemand } from './types.mjs';

/** @typedef {import('./types.mjs').Type} Type */

/** @param {Type} type @param {string} value @returns {string} */
function write(type, value) {
  switch (type.kind) {
    case 'primitive':
      return `stream.${type.write}(${value});`;
    case 'enum':
      return `stream.u32(${writers.need(type)}.get(${value}));`;
    case 'interface':
      return `stream.object(${value});`;
    case 'tuple':
      return write(type.dictionary, value);
    case 'optional':
    case 'nullable': {
      const flag = type.inner.kind === 'interface' ? '' : 'stream.u32(1); ';
      return `if (${value} == null) stream.u32(0); else { ${flag}${write(type.inner, value)} }`;
    }
    default:
      return `${writers.need(type)}(stream, ${value});`;
  }
}

/** @param {Type} member @param {number} index @param {Type[]} members */
function unionBranch(member, index, members) {
  const body = `{ stream.u32(${index}); ${write(member, 'value')} }`;
  if (index === members.length - 1) return body;
  const test = member.kind === 'interface' ? objectClasses.indexOf(member.name) : undefined;
  return `if (value.kind === ${test}) ${body}`;
}

/** @param {Type} type @returns {string[]} */
function statements(type) {
  const each = (/** @type {string} */ body) => [
    'stream.u32(value.length);',
    `for (let i = 0; i < value.length; i++) { stream.reserve(0); ${body} }`,
  ];
  switch (type.kind) {
    case 'sequence':
      return each(write(type.inner, 'value[i]'));
    case 'record':
      return each(`${write(type.key, 'value[i][0]')} ${write(type.inner, 'value[i][1]')}`);
    case 'union':
      return [type.members.map(unionBranch).join('\n  else ')];
    default:
      return allFields(type.name).map((field) => write(field.type, `value.${field.name}`));
  }
}

const writers = definitionsOnDemand((type) => {
  if (type.kind !== 'enum') return `function ${type.name}(stream, value) {\n  ${statements(type).join('\n  ')}\n}`;
  const values = named(type.name).values.map((/** @type {any} */ { value }) => value);
  return `const ${type.name} = new Map(${JSON.stringify(values)}.map((name, index) => [name, index]));`;
});

/** @param {import('./commands.mjs').Command} command */
function commandWriter(command) {
  const { name, fields, creates, labelFrom, answers, hasReceiver, slow } = command;
  const parameters = ['self', ...(answers ? ['request'] : []), ...fields.map((field) => field.name)];
  const create = creates && isTransient(creates) ? 'createTransient' : 'create';
  const lines = [
    'const stream = self.stream;',
    `stream.${slow ? 'beginSlow' : 'begin'}(${commands.indexOf(command)});`,
    hasReceiver && 'stream.object(self);',
    answers && 'stream.u32(request);',
    creates &&
      `const made = stream.${create}(${objectClasses.indexOf(creates)}, ${labelFrom ? `${labelFrom}.label` : "''"});`,
    ...fields.map((field) => write(field.type, field.name)),
    'stream.end();',
    creates && 'return made;',
  ];
  return `  ${name}(${parameters.join(', ')}) {\n    ${lines.filter(Boolean).join('\n    ')}\n  },`;
}

export function jsCommands() {
  const groups = [...new Set(commands.map(({ owner }) => owner))].map((name) => {
    const members = commands.filter(({ owner }) => owner === name).map(commandWriter);
    return `exports.${name} = {\n${members.join('\n')}\n};`;
  });
  return `// @ts-nocheck\n'use strict';\n\n${writers.text()}\n\n${groups.join('\n\n')}\n`;
}
