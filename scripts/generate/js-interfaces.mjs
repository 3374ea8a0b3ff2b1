// js/generated/interfaces.js: the classes that programs see. Each hides an implementation in a private field. A method
// converts its arguments and calls its entry of `behaviours`, which js/api/behaviours.js fills in.
import { behaviourName, belongsToDevice, isTransient, officialMembersOf, returnedClass } from './commands.mjs';
import { named, ofType } from './idl.mjs';
import { converters, convertField } from './js-converters.mjs';
import { field } from './types.mjs';

/** These have constructors, are set-like or belong to a canvas, and are written by hand. */
const HAND_WRITTEN = /Error(Event)?$|Features$|^GPUCanvasContext$/;

/** Dictionaries that hand-written code converts. */
const EXPORTED_DICTIONARIES = ['GPUCanvasConfiguration', 'GPUPipelineErrorInit', 'GPUTextureDescriptor'];

/** @param {any} operation @returns {number} */
const requiredCount = (operation) => operation.arguments.filter((/** @type {any} */ { optional }) => !optional).length;

/** @param {string} owner @param {any} operation */
function call(owner, operation) {
  const what = `${owner}.${operation.name}`;
  const fewest = requiredCount(operation);
  const converted = operation.arguments.map((/** @type {any} */ argument, /** @type {number} */ i) =>
    convertField(field(argument), `a${i}`, `${what}: ${argument.name}`),
  );
  const result = `behaviour_${owner}.${behaviourName(operation)}(${['self', ...converted].join(', ')})`;
  const returned = returnedClass(operation);
  const check = fewest
    ? `if (arguments.length < ${fewest}) throw idl.tooFew('${what}', ${fewest}, arguments.length); `
    : '';
  if (operation.idlType.idlType === 'undefined') return `${check}${result};`;
  return `${check}return ${returned ? `new ${returned}(INTERNAL, ${result})` : result};`;
}

/** A try block costs nothing until it throws. @param {string} owner @param {string} member */
const receiver = (owner, member) =>
  `let self; try { self = this.#self; } catch { idl.wrongReceiver(this, '${owner}.${member}'); }`;

/** @param {string} owner @param {any[]} overloads These differ in their number of arguments. */
function method(owner, overloads) {
  const [short, long] = overloads.sort((a, b) => a.arguments.length - b.arguments.length);
  const parameters = (long ?? short).arguments.map((/** @type {any} */ _, /** @type {number} */ i) =>
    i < requiredCount(short) ? `a${i}` : `a${i} = undefined`,
  );
  const calls = long
    ? `if (arguments.length > ${short.arguments.length}) { ${call(owner, long)} }\n    else { ${call(owner, short)} }`
    : call(owner, short);
  const body = `${receiver(owner, short.name)}\n    ${calls}`;
  const guarded =
    short.idlType.generic === 'Promise' ? `try { ${body} } catch (error) { return Promise.reject(error); }` : body;
  return `${short.name}(${parameters.join(', ')}) {\n    ${guarded}\n  }`;
}

/** @param {string} owner @param {any} attribute */
function accessor(owner, { name, readonly }) {
  const holder = belongsToDevice(owner) && name !== 'label' ? 'self.state' : 'self';
  const value = name === 'label' ? `idl.toUSVString(value, '${owner}.label')` : 'value';
  return `get ${name}() { ${receiver(owner, name)} return ${holder}.${name}; }${readonly ? '' : `\n  set ${name}(value) { ${receiver(owner, name)} ${holder}.${name} = ${value}; }`}`;
}

/** @param {string} name */
function classOf(name) {
  const members = officialMembersOf(name);
  const operations = members.filter(({ type }) => type === 'operation');
  const parent = named(name).inheritance;
  const body = [
    ...members.filter(({ type }) => type === 'attribute').map((attribute) => accessor(name, attribute)),
    ...[...new Set(operations.map((operation) => operation.name))].map((wanted) =>
      method(
        name,
        operations.filter((operation) => operation.name === wanted),
      ),
    ),
  ];
  // Declared here, so that V8 gives the table a fixed shape.
  const slots = operations.map((operation) => `${behaviourName(operation)}: undefined`);
  return `const behaviour_${name} = { ${slots.join(', ')} };
let unwrap_${name};
class ${name}${parent ? ` extends ${parent}` : ''} {
  #self;
  static { unwrap_${name} = (object) => (#self in object ? object.#self : undefined); }
  constructor(key = undefined, self = undefined) {
    if (key !== INTERNAL) throw new TypeError('Illegal constructor');
    ${parent ? 'super(); ' : ''}this.#self = self;
    forbidCloning(this);
  }
  ${body.join('\n  ')}
}`;
}

/** @param {any} definition */
function namespace({ name, members }) {
  const constants = members.map((/** @type {any} */ member) => `${member.name}: ${member.value.value}`);
  return `${name}: idl.namespace('${name}', { ${constants.join(', ')} })`;
}

export function jsInterfaces() {
  /** @type {string[]} */
  const names = ofType('interface')
    .map(({ name }) => name)
    .filter((name) => !HAND_WRITTEN.test(name));
  const classes = names.map(classOf);
  const table = (/** @type {string[]} */ keys, /** @type {(name: string) => string} */ entry) =>
    `{\n${keys.map((name) => `  ${name}: ${entry(name)},`).join('\n')}\n}`;
  const convert = table(
    EXPORTED_DICTIONARIES,
    (name) => `(value) => to_${converters.need({ kind: 'dictionary', name })}(value, '${name}')`,
  );
  return `// @ts-nocheck
'use strict';
const idl = require('../api/webidl.js');

const { INTERNAL, forbidCloning } = idl;
const NONE = [];

${converters.text()}

${classes.join('\n\n')}

exports.classes = ${table(names, (name) => `idl.asInterface(${name})`)};
exports.namespaces = {\n  ${ofType('namespace').map(namespace).join(',\n  ')},\n};
exports.behaviours = ${table(names, (name) => `behaviour_${name}`)};
exports.wrap = ${table(names, (name) => `(self) => new ${name}(INTERNAL, self)`)};
exports.unwrap = ${table(names, (name) => `(value, what) => (idl.isObject(value) && unwrap_${name}(value)) || idl.notA('${name}', value, what)`)};
// V8 forgets the shape of a class that has no instance at a full collection, and discards the code that it optimised for it.
exports.specimens = [${names.filter(isTransient).map((name) => `new ${name}(INTERNAL, {})`)}];
exports.convert = ${convert};
exports.featureNames = [...values_GPUFeatureName];
`;
}
