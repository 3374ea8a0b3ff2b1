'use strict';
// Addresses of npm packages on public CDNs, and the files in node_modules that stand for them.

const fs = require('node:fs');
const path = require('node:path');
const { fileURLToPath, pathToFileURL } = require('node:url');
const { MissingLibraryError, load } = require('../../web/optional.js');

/**
 * @typedef {object} PackageAddress
 * @property {string} name
 * @property {string} version A version, a range or a tag. '' when there is none.
 * @property {string} subpath Starts with a slash, or is ''. It is still percent-encoded.
 * @property {string[] | null} entryFields The fields of package.json that name the main file. Null when the CDN serves
 *   what an `import` of the package would get.
 */

const jsDelivr = { prefix: /^\/npm\//, entryFields: ['jsdelivr', 'browser', 'main'] };
const unpkg = { prefix: /^\//, entryFields: ['unpkg', 'browser', 'main'] };
/** By host: what comes before the package's name. @type {Record<string, { prefix: RegExp, entryFields?: string[] }>} */
const cdns = {
  'cdn.jsdelivr.net': jsDelivr,
  'fastly.jsdelivr.net': jsDelivr,
  'gcore.jsdelivr.net': jsDelivr,
  'esm.run': { prefix: /^\// },
  'unpkg.com': unpkg,
  'www.unpkg.com': unpkg,
  'esm.sh': { prefix: /^\/(?!(gh|jsr|pr)\/)(v\d+\/|stable\/)?\*?/ },
  'cdn.skypack.dev': { prefix: /^\/(pin\/)?/ },
  'ga.jspm.io': { prefix: /^\/npm:/, entryFields: ['browser', 'main'] },
};

const packagePattern = /^((?:@\w[\w.-]*\/)?\w[\w.-]*)(?:@([^/]*))?(\/.*?)??(\/\+esm)?$/;

/** Null for any other address. @param {URL} url @returns {PackageAddress | null} */
function parsePackageAddress(url) {
  const cdn = Object.hasOwn(cdns, url.host) ? cdns[url.host] : null;
  if (!cdn?.prefix.test(url.pathname)) return null;
  const [, name, version = '', subpath = '', esm] = packagePattern.exec(url.pathname.replace(cdn.prefix, '')) ?? [];
  if (!name) return null;
  const isModule = esm || url.searchParams.has('module');
  return {
    name,
    version: require('node:querystring').unescape(version),
    subpath: subpath === '/' ? '' : subpath,
    entryFields: isModule ? null : (cdn.entryFields ?? null),
  };
}

/** A version that is not safe in a shell is left out. @param {PackageAddress} address */
function installCommand({ name, version }) {
  if (/^[\w.+-]+$/.test(version)) return `npm install ${name}@${version}`;
  return /^[\w.+^~<>=|* -]+$/.test(version) ? `npm install "${name}@${version}"` : `npm install ${name}`;
}

/** The file that a CDN or a bundler would take a package's path for. @param {URL} url @returns {URL | undefined} */
function completeFileName(url) {
  const file = fileURLToPath(url);
  // jsDelivr minifies any file on request.
  const candidates = [
    file,
    `${file}.js`,
    `${file}.mjs`,
    path.join(file, 'index.js'),
    file.replace(/\.min(\.\w+)$/, '$1'),
  ];
  const found = candidates.find((each) => fs.existsSync(each) && fs.statSync(each).isFile());
  return found === file ? url : found ? pathToFileURL(found) : undefined;
}

/** The package's files that the address may mean, best first. @param {any} manifest @param {PackageAddress} address @returns {unknown[]} */
function candidatesFor(manifest, { subpath, entryFields }) {
  /** @type {string[]} */
  let exported = [];
  try {
    exported = load('resolve.exports').exports(manifest, `.${subpath}`, { browser: true }) ?? [];
  } catch (/** @type {any} */ error) {
    if (error instanceof MissingLibraryError) throw error; // Otherwise the package does not export this path.
  }
  const fields = entryFields ?? ['module', 'browser', 'main'];
  const plain = subpath ? [`.${subpath}`] : [...fields.map((field) => manifest[field]), 'index.js'];
  return entryFields ? [...plain, ...exported] : [...exported, ...plain];
}

class InstalledPackages {
  /** @param {URL[]} folders Those whose node_modules are searched, nearest first. @param {(message: string) => void} warn */
  constructor(folders, warn) {
    this.folders = folders;
    this.warn = warn;
  }

  /** Null when the package is not installed. The file need not exist. @param {PackageAddress} address */
  locate(address) {
    const { name, version, subpath } = address;
    const found = this.folders
      .map((folder) => fileURLToPath(new URL(`node_modules/${name}/package.json`, folder)))
      .find((file) => fs.existsSync(file));
    if (!found) return null;
    // A bare import of the same package gets its real path, and the two must be one module.
    const manifestUrl = pathToFileURL(fs.realpathSync(found));
    const manifest = JSON.parse(fs.readFileSync(found, 'utf8').trim());
    const semver = load('semver');
    if (
      version &&
      semver.validRange(version) &&
      !semver.satisfies(manifest.version, version, { includePrerelease: true })
    ) {
      this.warn(
        `The page asks for ${name}@${version}, and gets ${manifest.version} from node_modules. ` +
          `For the version that it asks for, run: ${installCommand(address)}`,
      );
    }
    const files = candidatesFor(manifest, address).map(
      (file) => typeof file === 'string' && completeFileName(new URL(file, manifestUrl)),
    );
    return files.find(Boolean) || new URL(`.${subpath || '/index.js'}`, manifestUrl);
  }
}

module.exports = { InstalledPackages, completeFileName, installCommand, parsePackageAddress };
