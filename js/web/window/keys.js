'use strict';
// From the keys of SDL to those of the DOM.

/** @import { WindowEvent } from './desktop-window.js' */

/** @param {string} prefix @param {string} characters */
const each = (prefix, characters) => [...characters].map((character) => prefix + character).join(' ');
/** @param {number} first @param {number} last */
const functionKeys = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => `F${first + i}`).join(' ');

/** The DOM's `code` of runs of keys, by the USB usage of the first. */
const runs = {
  4: `${each('Key', 'ABCDEFGHIJKLMNOPQRSTUVWXYZ')} ${each('Digit', '1234567890')}`,
  40: 'Enter Escape Backspace Tab Space Minus Equal BracketLeft BracketRight Backslash Backslash Semicolon Quote',
  53: `Backquote Comma Period Slash CapsLock ${functionKeys(1, 12)} PrintScreen ScrollLock Pause Insert Home PageUp`,
  76: 'Delete End PageDown ArrowRight ArrowLeft ArrowDown ArrowUp NumLock NumpadDivide NumpadMultiply NumpadSubtract',
  87: `NumpadAdd NumpadEnter ${each('Numpad', '1234567890')} NumpadDecimal IntlBackslash ContextMenu Power`,
  103: `NumpadEqual ${functionKeys(13, 24)}`,
  224: 'ControlLeft ShiftLeft AltLeft MetaLeft ControlRight ShiftRight AltRight MetaRight',
};
const codes = new Map(
  Object.entries(runs).flatMap(([first, names]) => names.split(' ').map((name, i) => [Number(first) + i, name])),
);

/** A keycode with this bit is not a character, but the usage of the key that it acts as. */
const usageFlag = 1 << 30;
/** @type {Record<number, string | undefined>} */
const controlCharacters = { 8: 'Backspace', 9: 'Tab', 13: 'Enter', 27: 'Escape', 127: 'Delete' };

/** @param {number} bits SDL's. */
const modifiersOf = (bits) => ({
  shiftKey: (bits & 0x3) !== 0,
  ctrlKey: (bits & 0xc0) !== 0,
  altKey: (bits & 0x300) !== 0,
  metaKey: (bits & 0xc00) !== 0,
});

/** The DOM's `key`, for a key that typed no text. @param {WindowEvent} event */
function meaningOf({ keycode, modifiers }) {
  if (keycode & usageFlag) {
    const name = codes.get(keycode & ~usageFlag) ?? 'Unidentified';
    return name.replace(/^(Control|Shift|Alt|Meta)(Left|Right)$|^Numpad(Enter|\d)$/, '$1$3');
  }
  if (keycode < 32 || keycode === 127 || keycode > 0x10ffff) return controlCharacters[keycode] ?? 'Unidentified';
  const character = String.fromCodePoint(keycode);
  return modifiersOf(modifiers).shiftKey ? character.toUpperCase() : character;
}

/** @param {WindowEvent} event @param {string} [text] What it typed. */
const keyOf = (event, text) => ({
  key: text ?? meaningOf(event),
  code: codes.get(event.code) ?? '',
  repeat: event.repeat,
  ...modifiersOf(event.modifiers),
});

module.exports = { keyOf, modifiersOf };
