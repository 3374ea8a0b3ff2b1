// IDL types with their typedefs and annotations resolved: the one form that the JS and C++ generators both read.
import { named } from './idl.mjs';

/**
 * @typedef {{ convert: string, write: string, cpp: string }} Primitive
 * @typedef {{ kind: 'primitive', name: string } & Primitive
 *   | { kind: 'enum' | 'interface' | 'dictionary', name: string }
 *   | { kind: 'optional' | 'nullable' | 'sequence', name: string, inner: Type }
 *   | { kind: 'record', name: string, key: Type, inner: Type }
 *   | { kind: 'tuple', name: string, inner: Type, dictionary: Type }
 *   | { kind: 'union', name: string, members: Type[] }} Type
 * @typedef {{ name: string, type: Type, required: boolean, fallback: string | undefined }} Field
 */

/** For each: its converter in js/api/webidl.js, its method of the stream writer, and its C++ type. */
const PRIMITIVES = {
  boolean: ['toBoolean', 'boolean', 'bool'],
  'unsigned long': ['toUnsignedLong', 'u32', 'uint32_t'],
  'EnforceRange unsigned long': ['toU32', 'u32', 'uint32_t'],
  'EnforceRange long': ['toI32', 'u32', 'int32_t'],
  'EnforceRange unsigned long long': ['toU64', 'u64', 'uint64_t'],
  'Clamp unsigned short': ['toClampedU16', 'u32', 'uint32_t'],
  float: ['toFloat', 'f32', 'float'],
  double: ['toDouble', 'f64', 'double'],
  DOMString: ['toDOMString', 'string', 'std::string_view'],
  USVString: ['toUSVString', 'string', 'std::string_view'],
  PredefinedColorSpace: ['toColorSpace', '', ''],
  AllowSharedBufferSource: ['toBufferSource', '', ''],
  'AllowShared Uint32Array': ['toUint32Array', '', ''],
  // What js/web makes, and checks for itself.
  ImageSource: ['toObject', '', ''],
  Bytes: ['', 'bytes', 'Bytes'],
  AnyObject: ['', 'object', 'Object*'],
};

/** @param {string} name @returns {Type} */
function primitive(name) {
  const row = PRIMITIVES[/** @type {keyof PRIMITIVES} */ (name)];
  if (!row) throw new Error(`The IDL type ${name} is not in the table of primitives.`);
  return { kind: 'primitive', name: row[0] || name, convert: row[0], write: row[1], cpp: row[2] };
}

/** @param {'optional' | 'nullable' | 'sequence'} kind @param {Type} inner @returns {Type} */
const around = (kind, inner) => ({ kind, name: `${kind}Of${inner.name}`, inner });

/** @param {any[]} parts @returns {Type} */
function union(parts) {
  if (parts.some((part) => part.idlType === 'VideoFrame')) return primitive('ImageSource');
  const members = parts.filter((part) => part.idlType !== 'undefined').map((part) => resolve(part));
  const [first, second] = members;
  if (!second) return around('optional', first);
  if (first.kind === 'sequence') {
    return { kind: 'tuple', name: second.name.replace(/Dict$/, ''), inner: first.inner, dictionary: second };
  }
  return { kind: 'union', name: members.map((member) => member.name).join('Or'), members };
}

/** @param {any} node @param {any[]} annotations @returns {Type} */
function resolveBare(node, annotations) {
  if (node.union) return union(node.idlType);
  if (node.generic === 'sequence') return around('sequence', resolve(node.idlType[0]));
  if (node.generic === 'record') {
    const [key, inner] = node.idlType.map((/** @type {any} */ part) => resolve(part));
    return { kind: 'record', name: `recordOf${inner.name}`, key, inner };
  }
  const definition = named(node.idlType);
  if (definition?.type === 'typedef') return resolve(definition.idlType);
  if (definition) return { kind: definition.type, name: definition.name };
  return primitive([...annotations.map(({ name }) => name), node.idlType].join(' '));
}

/** @param {any} node An idlType of webidl2. @param {any[]} annotations @returns {Type} */
export function resolve(node, annotations = []) {
  const type = resolveBare(node, [...annotations, ...node.extAttrs]);
  return node.nullable ? around('nullable', type) : type;
}

/** The default as JS source. A dictionary's is what converting undefined gives. @param {any} value */
function fallbackOf(value) {
  if (value.type === 'dictionary') return undefined;
  if (value.type === 'sequence') return 'NONE';
  return value.type === 'string' ? JSON.stringify(value.value) : String(value.value);
}

/** @param {any} node A dictionary member or an argument. @returns {Field} */
export function field(node) {
  const required = node.type === 'argument' ? !node.optional : node.required;
  const type = resolve(node.idlType, node.extAttrs);
  if (node.default?.type === 'dictionary' && type.kind === 'record') {
    return { name: node.name, type, required, fallback: 'NONE' };
  }
  return {
    name: node.name,
    type: required || node.default ? type : around('optional', type),
    required,
    fallback: node.default ? fallbackOf(node.default) : undefined,
  };
}

/** In the order of declaration. @param {string} dictionary @returns {Field[]} */
export const ownFields = (dictionary) => named(dictionary).members.map(field);

/** In the order in which WebIDL reads them: inherited ones first, then by name. @param {string} dictionary @returns {Field[]} */
export function allFields(dictionary) {
  const parent = named(dictionary).inheritance;
  return [...(parent ? allFields(parent) : []), ...ownFields(dictionary).sort((a, b) => (a.name < b.name ? -1 : 1))];
}

/**
 * Gives each type's text once, after that of the types that it needs.
 * @param {(type: Type, need: (type: Type) => string) => string} define `need` gives the name of another type.
 */
export function definitionsOnDemand(define) {
  /** @type {Map<string, string>} */
  const texts = new Map();
  /** @param {Type} type */
  function need(type) {
    if (!texts.has(type.name)) texts.set(type.name, define(type, need));
    return type.name;
  }
  return { need, text: () => [...texts.values()].filter(Boolean).join('\n\n') };
}
