'use strict';
// The one place where files become text. What a file marks or declares is obeyed; nothing is guessed.

const { isUtf8 } = require('node:buffer');

/** A file that cannot be read, or not as text. */
class FileError extends Error {
  /** @param {string} file @param {string} reason @param {number} [line] */
  constructor(file, reason, line) {
    super(`${file}${line ? `:${line}` : ''}: ${reason}`);
    this.reason = reason;
    this.line = line;
  }
}

const byteOrderMarks = Object.entries({
  'utf-32le': 'fffe0000',
  'utf-32be': '0000feff',
  'utf-8': 'efbbbf',
  'utf-16le': 'fffe',
  'utf-16be': 'feff',
});

/** The encoding that the first bytes give away. @param {Buffer} bytes */
function markedEncoding(bytes) {
  const start = bytes.toString('hex', 0, 4);
  const marked = byteOrderMarks.find(([, mark]) => start.startsWith(mark));
  if (marked) return marked[0];
  // Source text starts with ASCII and holds no NUL, so these can only be UTF-16.
  if (/^(?!00)..00(?!00)..00$/.test(start)) return 'utf-16le';
  if (/^00(?!00)..00(?!00)..$/.test(start)) return 'utf-16be';
  return undefined;
}

/** @param {Buffer} bytes @param {string} name */
function notUtf8(bytes, name) {
  const lines = bytes.toString('latin1').split('\n');
  const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1;
  return new FileError(name, 'The text is not valid UTF-8. Save the file as UTF-8.', line);
}

/**
 * @param {Buffer} bytes @param {string} name The file, for messages.
 * @param {{ declared?: string | null, fallback?: string }} hints `fallback` is for text that is not valid UTF-8.
 * @returns {{ text: string, encoding: string }}
 */
function decodeText(bytes, name, { declared, fallback } = {}) {
  // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
  const believed = declared && !/^utf-?16/i.test(declared) ? declared : undefined;
  const label = markedEncoding(bytes) ?? believed ?? (isUtf8(bytes) ? undefined : fallback) ?? 'utf-8';
  let decoder;
  try {
    decoder = new TextDecoder(label);
  } catch {
    throw new FileError(name, `The encoding '${label}' is not one that browsers read. Save the file as UTF-8.`);
  }
  if (decoder.encoding === 'utf-8' && !isUtf8(bytes)) throw notUtf8(bytes, name);
  // Some versions of Node take windows-1252 for Latin-1 unless they stream.
  return { text: decoder.decode(bytes, { stream: true }) + decoder.decode(), encoding: decoder.encoding };
}

/** As a browser's Response.text(), but that UTF-16 is read too. @param {Buffer} bytes */
function decodeResponseText(bytes) {
  const encoding = markedEncoding(bytes);
  return new TextDecoder(encoding?.startsWith('utf-16') ? encoding : 'utf-8').decode(bytes);
}

module.exports = { FileError, decodeResponseText, decodeText };
