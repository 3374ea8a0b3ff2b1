// The code that the build generates from the IDL (see scripts/generate), with the types that it has.
'use strict';

/**
 * @type {{
 *   classes: Record<string, Function>,
 *   namespaces: Record<string, Record<string, number>>,
 *   behaviours: Record<string, Record<string, Function | undefined>>,
 *   wrap: Record<string, (implementation: object) => any>,
 *   unwrap: Record<string, (value: unknown, what: string) => any>,
 *   convert: Record<string, (value: unknown) => any>,
 *   featureNames: string[],
 * }}
 */
const { classes, namespaces, behaviours, wrap, unwrap, convert, featureNames } = /** @type {any} */ (
  require('../generated/interfaces.js')
);

/**
 * The writers of the stream, by interface and operation.
 * @type {Record<string, Record<string, (self: import('./stream.js').Handle, ...values: any[]) => any>>}
 */
const commands = /** @type {any} */ (require('../generated/commands.js'));

const protocol = require('../generated/protocol.js');

module.exports = { behaviours, classes, commands, convert, featureNames, namespaces, protocol, unwrap, wrap };
