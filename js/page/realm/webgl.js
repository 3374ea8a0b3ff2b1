'use strict';
// WebGL's context interfaces, for their constants alone. No canvas gives such a context.

const { asInterface } = require('../../api/webidl.js');
const constantsByInterface = require('../../generated/webgl-constants.js');
const { requireInternal } = require('../../web/webidl.js');

/** @param {string} name @param {Record<string, number>} constants */
function constantsInterface(name, constants) {
  const { [name]: type } = {
    [name]: class {
      /** @param {symbol} key */
      constructor(key) {
        requireInternal(key);
      }
    },
  };
  asInterface(type);
  for (const target of [type, type.prototype]) Object.assign(target, constants);
  return type;
}

const webGlGlobals = Object.fromEntries(
  Object.entries(constantsByInterface).map(([name, constants]) => [name, constantsInterface(name, constants)]),
);

module.exports = { webGlGlobals };
