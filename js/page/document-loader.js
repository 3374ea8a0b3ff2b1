'use strict';
// Takes a parsed document through loading: its scripts in the order that HTML gives them, its images, and the
// DOMContentLoaded and load events. Elements that scripts add later are loaded in the same way.
// Unlike in a browser, the whole document is already there when the first script runs.

const { addMembers, defineValues } = require('../web/webidl.js');

/** @import { ScriptRunner } from './realm/modules.js' */
/** @import { Page } from './realm/realm.js' */

/** @param {HTMLScriptElement} script */
function kindOf(script) {
  const type = (script.getAttribute('type') ?? '').trim().toLowerCase();
  if (type === 'module' || type === 'importmap') return type;
  const isClassic = /^$|^(text|application)\/(x-)?(java|ecma)script/.test(type) && !script.hasAttribute('nomodule');
  return isClassic ? 'classic' : 'data';
}

/**
 * Tells of the scripts that innerHTML and its kin make, which never run.
 * @param {any} window @param {(script: Element) => void} listener
 */
function onScriptFromMarkup({ Element: { prototype } }, listener) {
  for (const name of ['innerHTML', 'outerHTML', 'insertAdjacentHTML']) {
    const { set, value } = /** @type {any} */ (Object.getOwnPropertyDescriptor(prototype, name));
    /** @this {any} @param {unknown[]} args The markup is the last. */
    const watched = function (...args) {
      const root = /<script/i.test(`${args.at(-1)}`) ? this.getRootNode() : null;
      const before = new Set(root?.querySelectorAll('script'));
      (set ?? value).apply(this, args);
      for (const script of root?.querySelectorAll('script') ?? []) if (!before.has(script)) listener(script);
    };
    Object.defineProperty(prototype, name, set ? { set: watched } : { value: watched });
  }
}

class DocumentLoader {
  /** @type {WeakSet<Element>} */
  #seen = new WeakSet();
  /** @type {HTMLScriptElement | null} */
  #currentScript = null;
  /** The scripts that the parser has yet to reach. @type {HTMLScriptElement[]} */
  #parsed = [];
  /** Scripts that are added later run in the order of their arrival. @type {Promise<unknown>} */
  #added = Promise.resolve();
  #readyState = 'loading';

  /** @param {any} dom @param {ScriptRunner} scripts @param {Page} page @param {string} encoding The document's. */
  constructor(dom, scripts, page, encoding) {
    this.dom = dom;
    this.window = dom.window;
    /** @type {Document} */
    this.document = dom.window.document;
    this.scripts = scripts;
    this.page = page;
    this.encoding = encoding;

    const loader = this;
    addMembers(this.document, {
      get currentScript() {
        return loader.#currentScript;
      },
      get readyState() {
        return loader.#readyState;
      },
    });
    onScriptFromMarkup(this.window, (script) => this.#seen.add(script));
    defineValues(this.document, {
      write: (/** @type {string[]} */ ...parts) => this.#write(parts.join('')),
      writeln: (/** @type {string[]} */ ...parts) => this.#write(`${parts.join('')}\n`),
    });
  }

  /** @param {EventTarget} target @param {string} type */
  #fire(target, type, bubbles = false) {
    target.dispatchEvent(new this.window.Event(type, { bubbles }));
  }

  /** @param {string} html */
  #write(html) {
    const content = this.document.createRange().createContextualFragment(html);
    const scripts = this.#adopt(content);
    if (this.#currentScript) this.#currentScript.after(content);
    else this.document.body.append(content);
    if (this.#readyState === 'loading') this.#parsed.unshift(...scripts);
    else this.#runAdded(scripts);
  }

  /** Starts what new elements load by themselves. @param {any} root @returns {HTMLScriptElement[]} The new scripts. */
  #adopt(root) {
    const elements = [root, ...(root.querySelectorAll?.('*') ?? [])].filter(
      (node) => node.nodeType === node.ELEMENT_NODE && !this.#seen.has(node),
    );
    for (const element of elements) {
      this.#seen.add(element);
      for (const name of element.getAttributeNames()) {
        if (name.startsWith('on') && element[name] === null) this.#compileHandler(element, name);
      }
      if (element.localName === 'img') void element.complete;
      if (element.localName === 'link') this.page.clock.queueTask(() => this.#loadLink(element));
    }
    return elements.filter((element) => element instanceof this.window.HTMLScriptElement);
  }

  /** Only style sheets are read. Any other link is a hint, which has nothing to wait for. @param {HTMLLinkElement} link */
  #loadLink(link) {
    const isSheet = link.relList.contains('stylesheet') && URL.canParse(link.href);
    const fails = isSheet && this.page.site.readSheet(new URL(link.href), this.encoding) === null;
    this.#fire(link, fails ? 'error' : 'load');
  }

  /** As in a browser, a handler's syntax counts only when its event comes. @param {any} element @param {string} name */
  #compileHandler(element, name) {
    const code = `with (document) with (this) {\n${element.getAttribute(name)}\n}`;
    element[name] = (/** @type {Event} */ event) => new this.window.Function('event', code).call(element, event);
  }

  /** @param {HTMLScriptElement} script */
  async #run(script) {
    const kind = kindOf(script);
    if (kind === 'data') return;
    const isExternal = script.hasAttribute('src');
    const url = new URL(script.getAttribute('src') ?? '', this.document.baseURI);
    const tag = isExternal ? undefined : this.dom.nodeLocation(script)?.startTag;
    const origin = { url, line: tag?.endLine, column: tag?.endCol };
    const source = isExternal ? await this.#read(script, url) : script.text;
    if (source === null) return;
    if (kind === 'importmap') {
      this.scripts.addImportMap(source, url);
    } else if (kind === 'module') {
      await this.scripts.runModule(origin, isExternal ? undefined : source);
    } else {
      this.#currentScript = script;
      this.scripts.runClassic(origin, source);
      this.#currentScript = null;
    }
    if (isExternal) this.#fire(script, 'load');
    await new Promise((resolve) => process.nextTick(resolve)); // Its microtasks come before the next script.
  }

  /** Null when a script that the page can do without is missing. @param {HTMLScriptElement} script @param {URL} url */
  async #read(script, url) {
    try {
      const hints = { declared: script.getAttribute('charset'), fallback: this.encoding };
      return (await this.page.site.readText(url, hints)).text;
    } catch (/** @type {any} */ error) {
      if (!script.hasAttribute('async') && this.dom.nodeLocation(script)) throw error;
      this.page.warn(error.message);
      this.#fire(script, 'error');
      return null;
    }
  }

  /** @param {HTMLScriptElement[]} scripts */
  #runAdded(scripts) {
    for (const script of scripts) this.#added = this.#added.then(() => this.#run(script));
  }

  /** @param {string} state */
  #enter(state) {
    this.#readyState = state;
    this.#fire(this.document, 'readystatechange');
  }

  /** @param {(scripts: ScriptRunner) => Promise<void>} [runMore] Runs where a last deferred script would. */
  async load(runMore) {
    this.#parsed = this.#adopt(this.document);
    new this.window.MutationObserver((/** @type {MutationRecord[]} */ records) => {
      this.#runAdded(records.flatMap(({ addedNodes }) => [...addedNodes].flatMap((node) => this.#adopt(node))));
    }).observe(this.document, { childList: true, subtree: true });

    const deferred = [];
    for (let script; (script = this.#parsed.shift());) {
      const waits = script.hasAttribute('src') && (script.hasAttribute('defer') || script.hasAttribute('async'));
      if (waits || kindOf(script) === 'module') deferred.push(script);
      else await this.#run(script);
    }
    this.#enter('interactive');
    for (const script of deferred) await this.#run(script);
    await runMore?.(this.scripts);
    this.#fire(this.document, 'DOMContentLoaded', true);

    await this.#added;
    await Promise.allSettled([...this.document.images].map((image) => image.decode()));
    this.#enter('complete');
    this.#fire(this.window, 'load');
    this.#fire(this.window, 'pageshow');
  }
}

module.exports = { DocumentLoader };
