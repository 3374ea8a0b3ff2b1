'use strict';
// Writes PNG files, and reads their colour-space tag. toDataURL() has to be synchronous and exact, and of the image
// libraries one only works asynchronously and the other rounds through premultiplied alpha.

const zlib = require('node:zlib');
const { convert } = require('./pixels.js');

const signature = Buffer.from('\x89PNG\r\n\x1a\n', 'latin1');
/** The cICP chunk of Display P3: P3 primaries, sRGB transfer, RGB, full range. */
const displayP3Tag = Buffer.of(12, 13, 0, 1);

/** @param {string} type @param {Buffer} data */
function chunk(type, data) {
  const bytes = Buffer.alloc(data.length + 12);
  bytes.writeUInt32BE(data.length);
  bytes.write(type, 4, 'latin1');
  data.copy(bytes, 8);
  // A gzip stream ends with the CRC-32 that PNG wants, and zlib.crc32 is missing before Node 20.15.
  const gzip = zlib.gzipSync(bytes.subarray(4, -4), { level: 0 });
  bytes.writeUInt32BE(gzip.readUInt32LE(gzip.length - 8), bytes.length - 4);
  return bytes;
}

/** @param {import('./pixels.js').Pixels} pixels @returns {Buffer<ArrayBuffer>} Eight-bit RGBA. */
function encodePng(pixels) {
  const { width, height, data, colorSpace } = convert(pixels, { premultiplied: false, bytes: true });
  const header = Buffer.of(0, 0, 0, 0, 0, 0, 0, 0, 8, 6, 0, 0, 0);
  header.writeUInt32BE(width);
  header.writeUInt32BE(height, 4);
  const rowLength = width * 4;
  const rows = Buffer.alloc((rowLength + 1) * height);
  for (let y = 0, from = 0, to = 0; y < height; y++) {
    rows[to++] = 1; // The "Sub" filter: each byte less the one a pixel to its left.
    for (let i = 0; i < rowLength; i++, from++) rows[to++] = data[from] - (i < 4 ? 0 : data[from - 4]);
  }
  return Buffer.concat([
    signature,
    chunk('IHDR', header),
    ...(colorSpace === 'display-p3' ? [chunk('cICP', displayP3Tag)] : []),
    chunk('IDAT', zlib.deflateSync(rows)),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}

/** @param {Buffer} file */
function isDisplayP3Png(file) {
  if (!file.subarray(0, 8).equals(signature)) return false;
  for (let at = 8; at + 12 <= file.length; at += file.readUInt32BE(at) + 12) {
    if (file.toString('latin1', at + 4, at + 8) === 'cICP') return file.subarray(at + 8, at + 12).equals(displayP3Tag);
  }
  return false;
}

module.exports = { encodePng, isDisplayP3Png };
