'use strict';
// The text that an element shows, as `innerText` gives it.

const { addMembers } = require('../../web/webidl.js');
const { childrenOf } = require('./layout.js');

/** @import { Layout } from './layout.js' */
/** @import { Style } from './style.js' */
/** Text that is kept as it is, text whose spaces collapse, or how many line breaks a block asks for. @typedef {{ kept: string } | { flowing: string } | number} Piece */

/** Their children are for browsers that cannot show them. */
const replacedElements = ['audio', 'canvas', 'iframe', 'video'];

/** @param {any} node @param {Style | undefined} parent @param {Map<Element, Style>} styles @returns {Piece[]} */
function piecesOf(node, parent, styles) {
  if (node.nodeType === node.TEXT_NODE && parent) {
    if (['hidden', 'collapse'].includes(parent.inherited('visibility'))) return [];
    const isKept = ['pre', 'pre-wrap', 'pre-line', 'break-spaces'].includes(parent.inherited('white-space'));
    return [isKept ? { kept: node.data } : { flowing: node.data }];
  }
  const style = styles.get(node);
  if (!style || replacedElements.includes(node.localName)) return [];
  if (node.localName === 'br') return [{ kept: '\n' }];
  const inside = childrenOf(node).flatMap((child) => piecesOf(child, style, styles));
  if (['td', 'th'].includes(node.localName)) return node.nextElementSibling ? [...inside, { kept: '\t' }] : inside;
  const display = style.get('display') || 'inline';
  if (display === 'contents' || (display.startsWith('inline') && !parent?.hasItems && !style.isAbsolute)) return inside;
  const breaks = node.localName === 'p' ? 2 : 1;
  return [breaks, ...inside, breaks];
}

/** @param {Element} element @param {Layout} layout */
function renderedText(element, { styles }) {
  if (!styles.has(element)) return element.textContent ?? '';
  let [text, breaks, hasSpace, endsInSpace] = ['', 0, false, true];
  /** @param {string} word */
  function append(word) {
    if (text && breaks > 0) text += '\n'.repeat(breaks);
    else if (hasSpace && !endsInSpace && !/^[\t\n]/.test(word)) text += ' ';
    text += word;
    [breaks, hasSpace, endsInSpace] = [0, false, /\s$/.test(word)];
  }
  for (const piece of piecesOf(element, undefined, styles)) {
    if (typeof piece === 'number') breaks = Math.max(breaks, piece);
    else if ('kept' in piece) append(piece.kept);
    else {
      piece.flowing.split(/[ \t\n\r\f]+/).forEach((word, index) => {
        hasSpace ||= index > 0;
        if (word) append(word);
      });
    }
  }
  return text;
}

/** @param {any} window @param {Layout} layout */
function defineInnerText(window, layout) {
  addMembers(window.HTMLElement.prototype, {
    get innerText() {
      return renderedText(this, layout);
    },
    set innerText(text) {
      const lines = `${text ?? ''}`.split(/\r\n?|\n/);
      const nodes = lines.flatMap((line, index) => (index > 0 ? [window.document.createElement('br'), line] : [line]));
      this.replaceChildren(...nodes.filter(Boolean));
    },
  });
}

module.exports = { defineInnerText, renderedText };
