// Finds and loads the native addon. Where that fails, the error gives the one command that mends it.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

// A bundler leaves this file's folder undefined, or gives that of the bundle.
const FOLDER = typeof __dirname === 'string' ? __dirname : '';
const ROOT = path.resolve(FOLDER, '..', '..');

/**
 * @param {string} problem
 * @param {unknown} [cause]
 */
function needsBuilding(problem, cause) {
  const command = `'${path.join(ROOT, 'scripts', 'build').replaceAll("'", "'\\''")}' --install`;
  const message = `navigator-gpu: ${problem}\nThis command installs the tools that are missing and builds it:\n\n  ${command}\n`;
  return Object.assign(new Error(message, cause ? { cause } : undefined), { code: 'ERR_NAVIGATOR_GPU_NOT_BUILT' });
}

const notBuilt = () =>
  needsBuilding(
    `the addon has not been built for ${process.platform}-${process.arch}. ` +
      'That is so in a fresh checkout, and after an install from git in which npm ran no scripts.',
  );

/** @param {string} message @param {string} code @param {unknown} [cause] */
const loadError = (message, code, cause) =>
  Object.assign(new Error(`navigator-gpu: ${message}`, cause ? { cause } : undefined), { code });

/** The paths are spelt out, so that file tracers such as @vercel/nft find the addon. */
function findAddon() {
  if (process.env.NAVIGATOR_GPU_ADDON) return path.resolve(process.env.NAVIGATOR_GPU_ADDON);
  if (!FOLDER || !fs.existsSync(path.join(FOLDER, 'dawn-flags.js'))) {
    throw loadError(
      'it has been bundled, and a native addon cannot be. Mark the package as external (esbuild: ' +
        '--external:navigator-gpu; webpack: externals; Next.js: serverExternalPackages), and deploy it in node_modules.',
      'ERR_NAVIGATOR_GPU_BUNDLED',
    );
  }
  return [
    path.join(__dirname, '../../build/navigator_gpu.node'),
    path.join(__dirname, `../../dist/${process.platform}-${process.arch}/navigator_gpu.node`),
  ].find(fs.existsSync);
}

/** @returns {any} */
function loadAddon() {
  if (process.platform !== 'linux') {
    throw new Error(`navigator-gpu runs on Linux only, and this is ${process.platform}.`);
  }
  const file = findAddon();
  if (!file) throw notBuilt();
  try {
    return require(file);
  } catch (/** @type {any} */ error) {
    if (error.code === 'ERR_DLOPEN_DISABLED') {
      const advice = 'Under the permission model, start Node with --allow-addons. Otherwise leave out --no-addons.';
      throw loadError(`this process may not load native addons. ${advice}`, error.code, error);
    }
    if (process.env.NAVIGATOR_GPU_ADDON) throw error;
    throw needsBuilding(`the addon does not load on this system (${error.message}).`, error);
  }
}

module.exports = { loadAddon, notBuilt };
