// Finds the package's native files, and loads the addon. Where that fails, the error says what mends it.
//
// Each path is spelt out in a call of its own, so that file tracers such as @vercel/nft find the file.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

/** A bundler leaves this file's folder undefined, or gives that of the bundle. */
const isBundled = () => typeof __dirname !== 'string' || !fs.existsSync(path.join(__dirname, 'dawn-flags.js'));

/** @param {string} message @param {string} code @param {unknown} [cause] */
const loadError = (message, code, cause) =>
  Object.assign(new Error(`navigator-gpu: ${message}`, cause ? { cause } : undefined), { code });

/** @param {string} problem @param {unknown} [cause] */
function needsBuilding(problem, cause) {
  const scripts = `${path.dirname(path.dirname(__dirname))}${path.sep}scripts${path.sep}`;
  const advice = {
    win32: 'Use the release tarball, which has it for x64, or use WSL.',
    linux: `This command installs the tools that are missing and builds it:\n\n  '${scripts.replaceAll("'", "'\\''")}build' --install`,
    other: `With the tools that docs/platforms.md lists, this command builds it:\n\n  node "${scripts}build.mjs"`,
  };
  const system = process.platform === 'win32' ? 'win32' : fs.existsSync('/usr/bin/apt-get') ? 'linux' : 'other';
  return loadError(`${problem}\n${advice[system]}\n`, 'ERR_NAVIGATOR_GPU_NOT_BUILT', cause);
}

const notBuilt = () =>
  needsBuilding(
    `the addon has not been built for ${process.platform}-${process.arch}. ` +
      'That is so in a fresh checkout, and after an install from git in which npm ran no scripts.',
  );

/** @param {string[]} files */
const firstThatExists = (...files) => files.find((file) => fs.existsSync(file));

function findAddon() {
  if (process.env.NAVIGATOR_GPU_ADDON) return path.resolve(process.env.NAVIGATOR_GPU_ADDON);
  if (isBundled()) {
    throw loadError(
      'it has been bundled, and a native addon cannot be. Mark the package as external (esbuild: ' +
        '--external:navigator-gpu; webpack: externals; Next.js: serverExternalPackages), and deploy it in node_modules.',
      'ERR_NAVIGATOR_GPU_BUNDLED',
    );
  }
  return firstThatExists(
    path.join(__dirname, '../../build/navigator_gpu.node'),
    path.join(__dirname, `../../dist/${process.platform}-${process.arch}/navigator_gpu.node`),
  );
}

/** @returns {string} '' where the package has none. */
function findEmbeddedDriver() {
  if (process.platform !== 'linux' || process.arch !== 'x64' || isBundled()) return '';
  const built = path.join(__dirname, '../../build/libvk_swiftshader.so');
  const shipped = path.join(__dirname, '../../dist/linux-x64/libvk_swiftshader.so');
  return firstThatExists(built, shipped) ?? '';
}

/** @returns {string} Why no GPU process can be started, as far as that is known without trying. Otherwise ''. */
function whyNoGpuProcess() {
  const { permission } = /** @type {any} */ (process);
  if (permission?.has('child') === false) return "Node's permission model forbids it without --allow-child-process";
  // The addon looks for the program beside itself.
  if (process.env.NAVIGATOR_GPU_ADDON || isBundled()) return '';
  const found = firstThatExists(
    path.join(__dirname, '../../build/navigator_gpu_process'),
    path.join(__dirname, '../../build/navigator_gpu_process.exe'),
    path.join(__dirname, `../../dist/${process.platform}-${process.arch}/navigator_gpu_process`),
    path.join(__dirname, `../../dist/${process.platform}-${process.arch}/navigator_gpu_process.exe`),
  );
  return found ? '' : 'the file navigator_gpu_process is missing beside the addon';
}

/** @returns {any} */
function loadAddon() {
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

module.exports = { findEmbeddedDriver, loadAddon, notBuilt, whyNoGpuProcess };
