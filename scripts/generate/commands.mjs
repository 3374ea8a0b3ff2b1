// The classes whose calls travel in the stream, and the commands that they become. An opcode is an index into `commands`.
import { definitions, ofType } from './idl.mjs';
import { allFields, field, resolve } from './types.mjs';

/**
 * @typedef {object} Command
 * @property {string} owner The interface.
 * @property {string} name
 * @property {import('./types.mjs').Field[]} fields
 * @property {string | undefined} creates The interface of the object that it makes.
 * @property {string | undefined} labelFrom The argument that holds that object's label.
 * @property {boolean} answers Whether an event answers it.
 * @property {boolean} hasReceiver Whether the stream names the object that it is called on.
 * @property {boolean} encodes Whether it follows the rules of encoder state.
 * @property {boolean} slow
 */

/** Operations that can take far longer than their length in the stream suggests. */
const SLOW = /^(createShaderModule|create\w+Pipeline|executeBundles|present|releaseWindow)$/;

/** Of each overloaded operation, the number of arguments of the form that travels. */
const TRAVELLING_ARITY = new Map([
  ['setBindGroup', 3],
  ['copyBufferToBuffer', 5],
]);

/** @param {string} name @returns {string[]} */
const mixinsOf = (name) =>
  ofType('includes')
    .filter(({ target }) => target === name)
    .map(({ includes }) => includes);

/** @param {string} name An interface. @returns {any[]} */
const membersOf = (name) =>
  [name, ...mixinsOf(name)].flatMap((part) =>
    definitions.filter((definition) => definition.name === part).flatMap(({ members }) => members),
  );

/** @param {any} member @param {string} mark */
const isMarked = (member, mark) => member.extAttrs.some((/** @type {any} */ { name }) => name === mark);

/** What programs see. @param {string} name @returns {any[]} */
export const officialMembersOf = (name) =>
  membersOf(name).filter((member) => !isMarked(member, 'Stream') && !isMarked(member, 'Local'));

/** The name under which an operation's behaviour is looked up. @param {any} operation @returns {string} */
export function behaviourName({ name, arguments: { length } }) {
  return (TRAVELLING_ARITY.get(name) ?? length) === length ? name : `${name}With${length}Arguments`;
}

/** @param {string} name */
export const belongsToDevice = (name) => mixinsOf(name).includes('GPUObjectBase');

/** A stream has one device and one queue, so they need no ids. @param {string} name */
const hasId = (name) => belongsToDevice(name) && name !== 'GPUDevice' && name !== 'GPUQueue';

/** @param {string} name */
const isEncoder = (name) => mixinsOf(name).includes('GPUCommandsMixin');

/** Whether the object almost always gives its id back within its batch, and so needs no finalizer. @param {string} name */
export const isTransient = (name) => isEncoder(name) || name === 'GPUCommandBuffer' || name === 'GPUBindGroup';

/** @type {string[]} */
const interfaces = ofType('interface').map(({ name }) => name);

/** An object's kind is its index here. */
export const objectClasses = interfaces.filter(hasId);

/** @param {string} owner @param {any} operation @returns {Command} */
function command(owner, operation) {
  const answers = operation.idlType.generic === 'Promise';
  const result = (answers ? operation.idlType.idlType[0] : operation.idlType).idlType;
  const creates = objectClasses.includes(result) ? result : undefined;
  /** @type {import('./types.mjs').Field[]} */
  const fields = operation.arguments.map(field);
  const labelled = fields.find(
    ({ type }) => type.kind === 'dictionary' && allFields(type.name).some(({ name }) => name === 'label'),
  );
  return {
    owner,
    name: operation.name,
    fields,
    creates,
    labelFrom: labelled?.name,
    answers,
    hasReceiver: hasId(owner),
    encodes: isEncoder(owner) && !creates && operation.name !== 'end',
    slow: SLOW.test(operation.name),
  };
}

/** @param {string} owner */
function commandsOf(owner) {
  const members = membersOf(owner);
  const overridden = members.filter((m) => isMarked(m, 'Stream') || isMarked(m, 'Local')).map(({ name }) => name);
  const official = officialMembersOf(owner).filter(
    (member) =>
      member.type === 'operation' && !overridden.includes(member.name) && behaviourName(member) === member.name,
  );
  return [...official, ...members.filter((member) => isMarked(member, 'Stream'))].map((op) => command(owner, op));
}

export const commands = interfaces.filter(belongsToDevice).flatMap(commandsOf);

/** The interface that an operation returns at once, if any. @param {any} operation @returns {string | undefined} */
export function returnedClass({ idlType }) {
  return !idlType.generic && interfaces.includes(idlType.idlType) ? resolve(idlType).name : undefined;
}
