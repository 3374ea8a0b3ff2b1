// The part of a buffer source that a call names.
'use strict';

/** @typedef {import('./stream.js').Bytes} Bytes */

/** @param {Bytes['source']} source @returns {Bytes} */
const allBytes = (source) => ({ source, offset: 0, length: source.byteLength });

/**
 * @param {string} call
 * @param {Bytes['source']} source
 * @param {number} offset In elements of a typed array, and in bytes of anything else.
 * @param {number | undefined} size Likewise.
 * @returns {Bytes} A whole number of words.
 */
function wordsOf(call, source, offset, size) {
  const elementSize = /** @type {Uint8Array} */ (source).BYTES_PER_ELEMENT ?? 1;
  const available = source.byteLength / elementSize;
  const count = size ?? available - offset;
  if (!(count >= 0 && offset + count <= available)) {
    const unit = elementSize === 1 ? 'bytes' : `elements of ${elementSize} bytes`;
    const asked = `dataOffset (${offset})${size === undefined ? '' : ` plus size (${size})`}`;
    throw new DOMException(
      `${call}: ${asked} is past the end of data, which has ${available} ${unit}.`,
      'OperationError',
    );
  }
  const length = count * elementSize;
  if (length % 4 !== 0) {
    throw new DOMException(
      `${call}: the number of bytes to write (${length}) is not a multiple of 4.`,
      'OperationError',
    );
  }
  return { source, offset: offset * elementSize, length };
}

module.exports = { allBytes, wordsOf };
