// WebIDL's conversions from JS values. A converter gives plain data of one shape, with defaults filled in, the
// implementation behind each platform object, and a dictionary in place of a list such as [width, height].
import { named } from './idl.mjs';
import { allFields, definitionsOnDemand, ownFields } from './types.mjs';

/** @typedef {import('./types.mjs').Type} Type */

/** @param {Type} type @param {string} value @param {string} what Source text, as `value` is. @returns {string} */
function convert(type, value, what) {
  if (type.kind === 'optional') return `${value} === undefined ? undefined : ${convert(type.inner, value, what)}`;
  if (type.kind === 'nullable') return `${value} == null ? null : ${convert(type.inner, value, what)}`;
  if (type.kind === 'primitive') return `idl.${type.convert}(${value}, ${what})`;
  return `to_${converters.need(type)}(${value}, ${what})`;
}

/** @param {import('./types.mjs').Field} field @param {string} value @param {string} what */
export function convertField({ type, fallback }, value, what) {
  const converted = convert(type, value, `'${what}'`);
  return fallback === undefined ? converted : `${value} === undefined ? ${fallback} : ${converted}`;
}

/** @param {string} name */
function dictionary(name) {
  const fields = allFields(name);
  const steps = fields.flatMap((field) => [
    `member = value.${field.name};`,
    ...(field.required ? [`if (member === undefined) throw idl.missing('${name}.${field.name}');`] : []),
    `const ${field.name} = ${convertField(field, 'member', `${name}.${field.name}`)};`,
  ]);
  return [
    'if (typeof value !== "object" || value === null) value = idl.toDictionary(value, what);',
    'let member;',
    ...steps,
    `return { ${fields.map((field) => field.name).join(', ')} };`,
  ];
}

/** @param {Type & { kind: 'tuple' }} type */
function tuple({ inner, dictionary }) {
  const fields = ownFields(dictionary.name);
  const fewest = fields.filter((field) => field.required).length;
  const list = converters.need({ kind: 'sequence', name: `sequenceOf${inner.name}`, inner });
  return [
    'const iterate = idl.iteratorMethodOf(value);',
    `if (iterate == null) return ${convert(dictionary, 'value', 'what')};`,
    `const list = to_${list}(value, what, iterate);`,
    `if (list.length < ${fewest} || list.length > ${fields.length}) throw idl.wrongLength(list, ${fewest}, ${fields.length}, what);`,
    `return { ${fields.map(({ name, fallback }, i) => `${name}: list[${i}]${fallback ? ` ?? ${fallback}` : ''}`).join(', ')} };`,
  ];
}

/** @param {Type[]} members */
function union(members) {
  const classes = members.filter(({ kind }) => kind === 'interface').map(({ name }) => name);
  const other = members.find(({ kind }) => kind !== 'interface');
  const found = `idl.isObject(value) ? ${classes.map((name) => `unwrap_${name}(value)`).join(' ?? ')} : undefined`;
  const otherwise = other ? convert(other, 'value', 'what') : `idl.notA('${classes.join(' or a ')}', value, what)`;
  return [`return (${found}) ?? ${otherwise};`];
}

/** @param {Type} type @returns {string[]} */
function statements(type) {
  switch (type.kind) {
    case 'interface':
      return union([type]);
    case 'union':
      return union(type.members);
    case 'enum':
      return [`return values_${type.name}.has(value) ? value : idl.toEnum(value, values_${type.name}, what);`];
    case 'tuple':
      return tuple(type);
    case 'sequence':
      return [
        'if (idl.iteratesAsArray(value, iterate)) {',
        '  const items = new Array(value.length);',
        '  let i = 0;',
        `  for (; i < value.length; i++) { const item = value[i]; items[i] = ${convert(type.inner, 'item', 'what')}; }`,
        '  if (i < items.length) items.length = i;',
        '  return items;',
        '}',
        `return idl.toSequence(value, iterate, what, (item) => ${convert(type.inner, 'item', 'what')});`,
      ];
    case 'record':
      return [
        `return idl.toRecord(value, what, (key) => ${convert(type.key, 'key', 'what')}, (item, what) => ${convert(type.inner, 'item', 'what')});`,
      ];
    default:
      return dictionary(type.name);
  }
}

export const converters = definitionsOnDemand((type) => {
  const values =
    type.kind === 'enum' && JSON.stringify(named(type.name).values.map((/** @type {any} */ { value }) => value));
  const iterate = type.kind === 'sequence' ? ', iterate = idl.iteratorMethodOf(value)' : '';
  return `${values ? `const values_${type.name} = new Set(${values});\n` : ''}function to_${type.name}(value, what${iterate}) {
  ${statements(type).join('\n  ')}
}`;
});
