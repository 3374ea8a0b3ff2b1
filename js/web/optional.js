'use strict';
// Loads the optional dependencies on first use, so that a program that only computes never pays for them.

const CDN = "Serving a CDN's address from node_modules";
const LAYOUT = 'Laying out a page';

/** Each library's name is spelt out in a call, so that file tracers such as @vercel/nft take it along. */
const libraries = {
  '@bramus/specificity': { purpose: LAYOUT, locate: () => require.resolve('@bramus/specificity') },
  '@csstools/css-calc': { purpose: LAYOUT, locate: () => require.resolve('@csstools/css-calc') },
  '@import-maps/resolve': { purpose: 'An import map', locate: () => require.resolve('@import-maps/resolve') },
  '@napi-rs/canvas': { purpose: '2D drawing', locate: () => require.resolve('@napi-rs/canvas') },
  'css-tree': { purpose: LAYOUT, locate: () => require.resolve('css-tree') },
  jsdom: { purpose: 'The DOM', locate: () => require.resolve('jsdom') },
  'resolve.exports': { purpose: CDN, locate: () => require.resolve('resolve.exports') },
  semver: { purpose: CDN, locate: () => require.resolve('semver') },
  sharp: { purpose: 'Decoding an image', locate: () => require.resolve('sharp') },
  'svg-path-properties': { purpose: 'Measuring an SVG path', locate: () => require.resolve('svg-path-properties') },
  'taffy-layout': { purpose: LAYOUT, locate: () => require.resolve('taffy-layout') },
};
/** @typedef {keyof typeof libraries} Library */

/** @param {Library} name */
function isInstalled(name) {
  try {
    return Boolean(libraries[name].locate());
  } catch (/** @type {any} */ error) {
    return error.code !== 'MODULE_NOT_FOUND';
  }
}

class MissingLibraryError extends Error {
  /** @param {Library} name @param {any} cause */
  constructor(name, cause) {
    const range = require('../../package.json').optionalDependencies[name];
    const isAbsent = !isInstalled(name);
    const state = isAbsent ? 'is not installed' : `does not load on Node ${process.versions.node}`;
    super(
      `${libraries[name].purpose} needs the package ${name}, which ${state}. Run: npm install "${name}@${range}"`,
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
