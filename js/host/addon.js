// Finds and loads the native addon. Where that fails, the error gives the one command that mends it.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const ROOT = path.resolve(__dirname, '..', '..');
const FILE = 'navigator_gpu.node';

/**
 * @param {string} problem
 * @param {unknown} [cause]
 */
function needsBuilding(problem, cause) {
  const command = `'${path.join(ROOT, 'scripts', 'build').replaceAll("'", "'\\''")}' --install`;
  const message = `navigator-gpu: ${problem}\nThis command installs the tools that are missing and builds it:\n\n  ${command}\n`;
  return Object.assign(new Error(message, cause ? { cause } : undefined), { code: 'ERR_NAVIGATOR_GPU_NOT_BUILT' });
}

/** @returns {any} */
function load() {
  if (process.platform !== 'linux') {
    throw new Error(`navigator-gpu runs on Linux only, and this is ${process.platform}.`);
  }
  const override = process.env.NAVIGATOR_GPU_ADDON;
  if (override) return require(path.resolve(override));

  const file = [path.join(ROOT, 'build', FILE), path.join(ROOT, 'dist', `linux-${process.arch}`, FILE)].find(
    fs.existsSync,
  );
  if (!file || !fs.existsSync(path.join(ROOT, 'js', 'generated'))) {
    throw needsBuilding(
      `the addon has not been built for linux-${process.arch}. ` +
        'That is so in a fresh checkout, and after an install from git in which npm ran no scripts.',
    );
  }
  try {
    return require(file);
  } catch (error) {
    throw needsBuilding(`the addon does not load on this system (${/** @type {Error} */ (error).message}).`, error);
  }
}

module.exports = load();
