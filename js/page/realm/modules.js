'use strict';
// Runs classic scripts and ES modules in one realm, with import maps and dynamic import().
// A bare name that no import map covers is looked up as Node would. Needs the Node flags in `nodeFlags`.

const path = require('node:path');
const { pathToFileURL } = require('node:url');
const vm = require('node:vm');
const { load } = require('../../web/optional.js');
const { completeFileName } = require('../network/cdn.js');
const { nameOf } = require('../network/site.js');

const nodeFlags = ['--experimental-vm-modules', '--experimental-import-meta-resolve'];

/** What pages written for a bundler import, and a browser cannot. */
const needsBundler = /\.([cm]?ts|[jt]sx|s?css|wgsl|glsl|vue|svelte|svg|png|jpe?g|webp|glb|wasm)$/i;
const ownName = /^navigator-gpu($|\/)/;
const ownUrl = pathToFileURL(path.join(__dirname, '../../../package.json'));

/** @param {string} source */
function compilesAsScript(source) {
  try {
    new vm.Script(source);
    return true;
  } catch {
    return false;
  }
}

/** @param {URL} url */
const isInPackage = (url) => url.protocol === 'file:' && url.pathname.includes('/node_modules/');

/** Where a script's text starts. @typedef {{ url: URL, line?: number, column?: number }} Origin */

class ScriptRunner {
  /** @type {Map<string, Promise<vm.Module>>} */
  #modules = new Map();
  /** @type {WeakMap<vm.Module, URL>} */
  #urls = new WeakMap();
  /** @type {{ imports: object, scopes: Record<string, object> } | null} */
  #importMap = null;
  /** Node cannot link two graphs that share a module at once. @type {Promise<unknown>} */
  #linking = Promise.resolve();
  #unfinishedModules = 0;
  #resolver = import('./resolve-package.mjs');

  /** @param {any} global @param {import('../network/site.js').Site} site */
  constructor(global, site) {
    this.global = global;
    this.site = site;
  }

  /** Whether the top-level await of a script has yet to end. */
  get hasUnfinishedModule() {
    return this.#unfinishedModules > 0;
  }

  /** Earlier maps win. @param {string} text @param {URL} base */
  addImportMap(text, base) {
    const { parseFromString } = load('@import-maps/resolve');
    try {
      const { imports, scopes } = parseFromString(text, base);
      const earlier = this.#importMap ?? { imports: {}, scopes: {} };
      this.#importMap = { imports: { ...imports, ...earlier.imports }, scopes: { ...scopes, ...earlier.scopes } };
    } catch (/** @type {any} */ error) {
      throw new SyntaxError(`The import map of ${nameOf(base)} is not valid: ${error.message}`);
    }
  }

  /** Null for a bare name that is not mapped. @param {string} specifier @param {URL} base @returns {URL | null} */
  #resolveAsBrowser(specifier, base) {
    const mapped = this.#importMap && load('@import-maps/resolve').resolve(specifier, this.#importMap, base);
    if (mapped?.matched) return mapped.resolvedImport;
    return /^\.{0,2}\//.test(specifier) || URL.canParse(specifier) ? new URL(specifier, base) : null;
  }

  /** @param {string} specifier @param {URL} base */
  async #import(specifier, base) {
    try {
      const url = this.#resolveAsBrowser(specifier, base);
      if (url) return await this.#fetch(url, url.protocol === 'node:');
      // This package is loaded already, in Node's realm: a second copy would have other classes.
      const isOwn = ownName.test(specifier);
      const from = isOwn ? ownUrl : base.protocol === 'file:' ? base : this.site.workingDirectory;
      const found = new URL((await this.#resolver).resolvePackage(specifier, from.href));
      return await this.#fetch(found, isOwn || found.protocol === 'node:');
    } catch (/** @type {any} */ error) {
      if (error.name === 'SyntaxError') throw error;
      const reason =
        error.code === 'ERR_MODULE_NOT_FOUND' ? 'No import map names it, and it is not installed.' : error.message;
      throw new this.global.TypeError(`${nameOf(base)} cannot import '${specifier.slice(0, 200)}'. ${reason}`);
    }
  }

  /** @param {URL} given @param {boolean} isNodes Whether Node runs it, in its own realm. */
  #fetch(given, isNodes) {
    const located = isNodes ? given : this.site.locate(given);
    // A package that expects a bundler or a CDN leaves extensions out.
    const url = (isInPackage(located) && completeFileName(located)) || located;
    const module = this.#modules.get(url.href) ?? (isNodes ? this.#fromNode(url) : this.#fromSource(url));
    this.#modules.set(url.href, module);
    return module;
  }

  /** @param {URL} url */
  async #fromNode(url) {
    return this.#fromValues(url, await import(url.href));
  }

  /** @param {URL} url @returns {Promise<vm.Module>} */
  async #fromSource(url) {
    if (url.protocol === 'file:' && needsBundler.test(url.pathname)) {
      throw new TypeError(`${nameOf(url)} is not JavaScript. Build the page with its bundler, and run the result.`);
    }
    const { text: source, type, url: found } = await this.site.readText(url);
    if (type === 'text/html') throw new TypeError(`${nameOf(url)} is an HTML page, not JavaScript.`);
    if (type === 'application/json') return this.#fromValues(url, { default: this.global.JSON.parse(source) });
    const mayBeCommonJs = isInPackage(url) || (url.protocol === 'file:' && url.pathname.endsWith('.cjs'));
    if (mayBeCommonJs && /\bexports\b/.test(source) && compilesAsScript(source)) return this.#fromNode(url);
    return this.#compile(source, { url: found });
  }

  /** @param {URL} url @param {Record<string, unknown>} values */
  #fromValues(url, values) {
    const fill = () => Object.entries(values).forEach(([name, value]) => module.setExport(name, value));
    const module = new vm.SyntheticModule(Object.keys(values), fill, { context: this.global, identifier: url.href });
    return module;
  }

  /** @param {Origin} origin */
  #optionsFor({ url, line = 1, column = 1 }) {
    /** @type {any} */
    const importModuleDynamically = async (/** @type {string} */ specifier) =>
      this.#evaluate(await this.#import(specifier, url));
    return { lineOffset: line - 1, columnOffset: column - 1, importModuleDynamically };
  }

  /** @param {string} source @param {Origin} origin */
  #compile(source, origin) {
    const { url } = origin;
    /** @param {string} specifier */
    const resolve = (specifier) => {
      const resolved = this.#resolveAsBrowser(specifier, url);
      if (!resolved) throw new this.global.TypeError(`No import map names '${specifier}'.`);
      return resolved.href;
    };
    try {
      const module = new vm.SourceTextModule(source, {
        ...this.#optionsFor(origin),
        context: this.global,
        identifier: nameOf(url),
        initializeImportMeta: (meta) => Object.assign(meta, { url: url.href, resolve }),
      });
      this.#urls.set(module, url);
      return module;
    } catch (/** @type {any} */ error) {
      error.stack = `${nameOf(url)}${lineOfSyntaxError(source, origin)}\n${error}`;
      throw error;
    }
  }

  /** @param {vm.Module} module */
  #link(module) {
    /** @type {vm.ModuleLinker} */
    const linker = (specifier, parent) => this.#import(specifier, /** @type {URL} */ (this.#urls.get(parent)));
    const linked = this.#linking.then(() => (module.status === 'unlinked' ? module.link(linker) : undefined));
    this.#linking = linked.catch(() => {});
    return linked;
  }

  /** @param {vm.Module} module */
  async #evaluate(module) {
    await this.#link(module);
    await module.evaluate();
    return module;
  }

  /**
   * Resolves when the module has started. Nothing waits for a top-level await, whose failure is an unhandled rejection.
   * @param {Origin} origin @param {string} [source] Read from the origin when left out.
   */
  async runModule(origin, source) {
    const module = source === undefined ? await this.#fetch(origin.url, false) : this.#compile(source, origin);
    await this.#link(module);
    this.#unfinishedModules++;
    void module.evaluate().then(() => this.#unfinishedModules--);
  }

  /** @param {Origin} origin @param {string} source */
  runClassic(origin, source) {
    const script = new vm.Script(source, { ...this.#optionsFor(origin), filename: nameOf(origin.url) });
    script.runInContext(this.global, { displayErrors: false });
  }
}

/**
 * The vm module does not say where a module's syntax error is, but `node --check` does.
 * @param {string} source @param {Origin} origin
 */
function lineOfSyntaxError(source, { line = 1 }) {
  const { spawnSync } = require('node:child_process');
  const { stderr } = spawnSync(process.execPath, ['--input-type=module', '--check'], { input: source });
  const [, found, excerpt] = /^\[stdin\]:(\d+)(\n.{0,200}\n.*)?/m.exec(`${stderr}`.replaceAll('\r', '')) ?? [];
  return found ? `:${Number(found) + line - 1}${excerpt ?? ''}` : '';
}

module.exports = { ScriptRunner, compilesAsScript, nodeFlags };
