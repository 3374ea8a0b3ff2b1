'use strict';
// Selectors that the user gives, and selectors to give to the user.

const { cssTree } = require('../../web/dom/css/syntax.js');

/** @param {Document} document @param {string} selector */
function isKnownSelector(document, selector) {
  try {
    document.documentElement.matches(selector);
    return true;
  } catch {
    return false;
  }
}

/** A short selector that matches this element first. @param {Element} element @returns {string} */
function selectorOf(element) {
  const { encode } = cssTree().ident;
  const root = /** @type {Document | ShadowRoot} */ (element.getRootNode());
  const name = encode(element.localName);
  const short = [
    ...(element.id ? [`#${encode(element.id)}`] : []),
    name,
    ...[...element.classList].map((each) => `${name}.${encode(each)}`),
  ];
  const found = short.find((selector) => root.querySelector(selector) === element);
  if (found) return found;
  const step = `${name}:nth-child(${[...(element.parentNode?.children ?? [])].indexOf(element) + 1})`;
  return element.parentElement ? `${selectorOf(element.parentElement)} > ${step}` : step;
}

module.exports = { isKnownSelector, selectorOf };
