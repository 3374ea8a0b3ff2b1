'use strict';
// FontFace and document.fonts, over the fonts that 2D canvases draw with.

const { onMissingGlyph } = require('../../web/canvas/glyphs.js');
const { skia } = require('../../web/canvas/skia.js');
const { cssTree, parseValue, splitAt } = require('../../web/dom/css/syntax.js');
const { defineValues } = require('../../web/webidl.js');

/** @import { CssNode } from '../../web/dom/css/syntax.js' */

const genericFamilies = ['cursive', 'fantasy', 'monospace', 'sans-serif', 'serif', 'system-ui', 'ui-monospace'];

/** @param {CssNode[]} nodes A string, or the words of a name without quotes. */
const familyName = (nodes) => nodes.map(({ name, value }) => name ?? value).join(' ');

/** @param {unknown} font The value of the CSS shorthand. */
function familiesOf(font) {
  const nodes = parseValue(`${font}`);
  const match = cssTree().lexer.matchProperty('font', { type: 'Value', children: nodes });
  if (match.error) throw new DOMException(`'${font}' is not a font.`, 'SyntaxError');
  const families = splitAt(nodes, ',').map((part) => part.filter((node) => match.isProperty(node, 'font-family')));
  return families.map((family) => familyName(family).toLowerCase());
}

/** @param {string} family In lower case. */
function isInstalled(family) {
  /** @type {{ family: string }[]} */
  const installed = skia().GlobalFonts.families;
  return installed.some((each) => genericFamilies.includes(family) || each.family.toLowerCase() === family);
}

/** @param {any} window @param {import('../realm/realm.js').Page} page @param {import('../css/layout.js').Layout} layout */
function defineFonts(window, { site, warn }, layout) {
  onMissingGlyph(warn);

  class FontFace {
    status = 'unloaded';
    #source;
    #base;
    /** @type {(face: Promise<FontFace>) => void} */
    #settle = () => {};
    /** @type {Promise<FontFace>} */
    loaded = new Promise((resolve) => (this.#settle = resolve));

    /** @param {string} family @param {string | BufferSource} source @param {FontFaceDescriptors} [descriptors] */
    constructor(family, source, descriptors, base = window.document.baseURI) {
      Object.assign(this, { style: 'normal', weight: 'normal', stretch: 'normal' }, descriptors);
      this.family = `${family}`.replace(/^["']|["']$/g, '');
      this.#source = source;
      this.#base = base;
      this.loaded.catch((error) => warn(error.message));
      if (typeof source !== 'string') void this.load();
    }

    load() {
      if (this.status === 'unloaded') {
        this.status = 'loading';
        this.#settle(this.#register());
      }
      return this.loaded;
    }

    /** The first source that can be read is used. */
    async #register() {
      const source = this.#source;
      const readers =
        typeof source === 'string'
          ? parseValue(source)
              .filter(({ type }) => type === 'Url')
              .map(
                ({ value }) =>
                  async () =>
                    (await site.read(new URL(value, this.#base))).bytes,
              )
          : [
              async () =>
                ArrayBuffer.isView(source)
                  ? Buffer.from(source.buffer, source.byteOffset, source.byteLength)
                  : Buffer.from(source),
            ];
      let reason = 'It has no url().';
      for (const read of readers) {
        const bytes = await read().catch((error) => void (reason = error.message));
        if (bytes && skia().GlobalFonts.register(bytes, this.family)) return Object.assign(this, { status: 'loaded' });
        if (bytes) reason = 'Its file is not a font.';
      }
      this.status = 'error';
      throw new DOMException(`The font '${this.family}' did not load. ${reason}`, 'NetworkError');
    }
  }

  /** @extends {Set<FontFace>} */
  class FontFaceSet extends Set {
    #events = new window.EventTarget();
    addEventListener = this.#events.addEventListener.bind(this.#events);
    removeEventListener = this.#events.removeEventListener.bind(this.#events);

    /** @param {string[]} [families] */
    #faces(families) {
      void layout.styles; // Reading the sheets adds their faces.
      return [...this].filter(({ family }) => families?.includes(family.toLowerCase()) ?? true);
    }

    get status() {
      return this.#faces().some(({ status }) => status === 'loading') ? 'loading' : 'loaded';
    }

    get ready() {
      const loading = this.#faces().filter(({ status }) => status === 'loading');
      return Promise.allSettled(loading.map(({ loaded }) => loaded)).then(() => this);
    }

    /** Whether one of the families can be drawn with now, and none has yet to load. @param {unknown} font */
    check(font) {
      const families = familiesOf(font);
      return this.#faces(families).every(({ status }) => status === 'loaded') && families.some(isInstalled);
    }

    /** @param {unknown} font */
    async load(font) {
      const fontfaces = await Promise.all(this.#faces(familiesOf(font)).map((face) => face.load()));
      if (fontfaces.length > 0)
        this.#events.dispatchEvent(Object.assign(new window.Event('loadingdone'), { fontfaces }));
      return fontfaces;
    }
  }

  const fonts = new FontFaceSet();
  /** @type {Set<string>} */
  const seenRules = new Set();
  layout.sheets.onFontFace = (descriptors, base) => {
    const [family, source] = [familyName(parseValue(descriptors.get('font-family') ?? '')), descriptors.get('src')];
    if (!family || !source || seenRules.has(family + source)) return;
    seenRules.add(family + source);
    const face = new FontFace(family, source, {}, base);
    fonts.add(face);
    void face.load();
  };
  defineValues(window, { FontFace });
  defineValues(window.document, { fonts });
}

module.exports = { defineFonts };
