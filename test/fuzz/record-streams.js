// Saves the start of each device's command stream, as seeds for stream_fuzzer. Load it with --require, and name the
// folder in NAVIGATOR_GPU_STREAMS.
'use strict';

const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const addon = require('../../js/host/addon.js').loadAddon();

const MOST_BYTES = 6000;

const streams = new WeakMap();
const { flush } = addon;

addon.flush = (device, words, count, ...rest) => {
  const before = streams.get(device) ?? Buffer.alloc(0);
  if (before.length <= MOST_BYTES) {
    const stream = Buffer.concat([before, Buffer.from(words.buffer, 0, 4 * count)]);
    streams.set(device, stream);
    const name = createHash('sha1').update(stream).digest('hex');
    if (stream.length <= MOST_BYTES) fs.writeFileSync(path.join(process.env.NAVIGATOR_GPU_STREAMS, name), stream);
  }
  return flush(device, words, count, ...rest);
};
