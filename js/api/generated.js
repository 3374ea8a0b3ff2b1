// The code that the build generates from the IDL (see scripts/generate), with the types that it has.
'use strict';

/** @param {string} name @returns {any} */
function load(name) {
  try {
    return require(`../generated/${name}.js`);
  } catch (error) {
    require('../host/addon.js'); // Throws a better message when the cause is that nothing has been built.
    throw error;
  }
}

/**
 * @type {{
 *   classes: Record<string, Function>,
 *   namespaces: Record<string, Record<string, number>>,
 *   behaviours: Record<string, Record<string, Function>>,
 *   wrap: Record<string, (implementation: object) => any>,
 *   unwrap: Record<string, (value: unknown, what: string) => any>,
 *   convert: Record<string, (value: unknown) => any>,
 *   featureNames: string[],
 * }}
 */
const { classes, namespaces, behaviours, wrap, unwrap, convert, featureNames } = load('interfaces');

/**
 * Gives operations of an interface the steps that they run in JS. Each gets the implementation and converted arguments.
 * @param {string} name
 * @param {Record<string, (self: any, ...values: any[]) => unknown>} operations
 */
function implement(name, operations) {
  Object.assign(behaviours[name], operations);
}

module.exports = { classes, namespaces, wrap, unwrap, convert, featureNames, implement, load };
