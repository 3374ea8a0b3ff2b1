'use strict';
// Loads the optional dependencies on first use, so that a program that only computes never pays for them.

const purposes = {
  '@bramus/specificity': 'Laying out a page',
  '@csstools/css-calc': 'Laying out a page',
  '@import-maps/resolve': 'An import map',
  '@napi-rs/canvas': '2D drawing',
  'css-tree': 'Laying out a page',
  jsdom: 'The DOM',
  sharp: 'Decoding an image',
  'taffy-layout': 'Laying out a page',
};
/** @typedef {keyof typeof purposes} Library */

class MissingLibraryError extends Error {
  /** @param {Library} name @param {any} cause */
  constructor(name, cause) {
    const range = require('../../package.json').optionalDependencies[name];
    const isAbsent = /MODULE_NOT_FOUND/.test(cause.code) && cause.message.includes(`'${name}'`);
    const state = isAbsent ? 'is not installed' : `does not load on Node ${process.versions.node}`;
    super(
      `${purposes[name]} needs the package ${name}, which ${state}. Run: npm install "${name}@${range}"`,
      isAbsent ? undefined : { cause },
    );
  }
}

/** Node's own require(), also under Jest, whose replacement cannot load the ES modules that the libraries use. */
function nodeRequire() {
  const nodeProcess = require('node:vm').runInThisContext('process');
  return nodeProcess.getBuiltinModule?.('node:module').createRequire(__filename) ?? require;
}

/** @type {Map<Library, any>} */
const loaded = new Map();

/** @param {Library} name @returns {any} */
function load(name) {
  try {
    if (!loaded.has(name)) loaded.set(name, nodeRequire()(name));
    return loaded.get(name);
  } catch (error) {
    throw new MissingLibraryError(name, error);
  }
}

/** For a library that is an ES module. @param {Library} name @returns {Promise<any>} */
function loadAsync(name) {
  return import(name).catch((error) => Promise.reject(new MissingLibraryError(name, error)));
}

module.exports = { load, loadAsync, MissingLibraryError };
