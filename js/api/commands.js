// The generated writers, by interface and operation. Loading them makes each the behaviour of its method, until a
// module that has more to do in JS replaces it.
'use strict';

const { implement, load } = require('./generated.js');

/** @type {Record<string, Record<string, (self: import('./stream.js').Handle, ...values: any[]) => any>>} */
const commands = load('commands');

for (const [name, writers] of Object.entries(commands)) implement(name, writers);

module.exports = { commands };
