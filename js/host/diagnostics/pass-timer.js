// Times each pass of a device on the GPU, with timestamp queries that the program never sees.
'use strict';

const { STEPS } = require('../../api/behaviours.js');
const { commands, namespaces } = require('../../api/generated.js');
const { now } = require('./trace-file.js');

/** @typedef {import('../../api/stream.js').Handle} Handle */
/**
 * The queries and buffers for some of the passes of one encoder.
 * @typedef {object} Sheet
 * @property {Handle} querySet
 * @property {Handle} resolved
 * @property {Handle} readable
 * @property {{ name: string, querySet: Handle, indices: number[] }[]} passes
 */

const PASSES_ON_SHEET = 16;
/** Each timestamp is resolved on its own, as it may be one of the program's, and a resolve starts at such a multiple. */
const STRIDE = 256;
const SHEET_BYTES = 2 * PASSES_ON_SHEET * STRIDE;

const { GPUBufferUsage: Usage, GPUMapMode } = namespaces;

class PassTimer {
  /** @type {Sheet[]} */
  #spare = [];
  /** By encoder, and then by its command buffer. @type {WeakMap<Handle, Sheet[]>} */
  #sheets = new WeakMap();
  /** By encoder. @type {WeakMap<Handle, Handle>} */
  #lastPass = new WeakMap();
  /** What turns the GPU's time into ours. No pass began before its submit, so this is the least that fits them all. */
  #clockOffset = -Infinity;
  #trace;

  /** @param {import('./trace-file.js').TraceFile} trace */
  constructor(trace) {
    this.#trace = trace;
  }

  /** @type {import('../../api/behaviours.js').Interceptor} */
  intercept = ({ name, self, args }, proceed) => {
    if (name.startsWith('GPUCommandEncoder.begin')) {
      this.#addQueries(self, args[0], name.endsWith('RenderPass') ? 'render pass' : 'compute pass');
      const pass = proceed();
      this.#lastPass.set(self, pass);
      return pass;
    }
    if (name === 'GPUCommandEncoder.finish') {
      const sheets = this.#resolve(self);
      const commandBuffer = proceed();
      this.#sheets.set(commandBuffer, sheets);
      return commandBuffer;
    }
    if (name !== 'GPUQueue.submit') return proceed();
    const submitted = now();
    proceed();
    for (const commandBuffer of args[0]) {
      for (const sheet of this.#take(commandBuffer)) void this.#read(sheet, submitted);
    }
  };

  /** @param {Handle} owner */
  #take(owner) {
    const sheets = this.#sheets.get(owner) ?? [];
    this.#sheets.delete(owner);
    return sheets;
  }

  /** @param {Handle} device @returns {Sheet} */
  #newSheet(device) {
    const label = 'trace';
    /** @param {number} usage */
    const buffer = (usage) =>
      STEPS.GPUDevice.createBuffer(device, { label, size: SHEET_BYTES, usage, mappedAtCreation: false });
    return {
      querySet: commands.GPUDevice.createQuerySet(device, { label, type: 'timestamp', count: 2 * PASSES_ON_SHEET }),
      resolved: buffer(Usage.QUERY_RESOLVE | Usage.COPY_SRC),
      readable: buffer(Usage.MAP_READ | Usage.COPY_DST),
      passes: [],
    };
  }

  /** @param {Handle} encoder @param {{ label: string, timestampWrites?: any }} descriptor Our own copy. @param {string} kind */
  #addQueries(encoder, descriptor, kind) {
    const sheets = this.#sheets.get(encoder) ?? [];
    this.#sheets.set(encoder, sheets);
    if ((sheets.at(-1)?.passes.length ?? PASSES_ON_SHEET) === PASSES_ON_SHEET) {
      sheets.push(this.#spare.pop() ?? this.#newSheet(encoder.stream.device));
    }
    const sheet = sheets[sheets.length - 1];
    const first = 2 * sheet.passes.length;
    // A pass has room for one pair. Where the program has taken it, its own timestamps serve.
    descriptor.timestampWrites ??= {
      querySet: sheet.querySet,
      beginningOfPassWriteIndex: first,
      endOfPassWriteIndex: first + 1,
    };
    const { querySet, beginningOfPassWriteIndex, endOfPassWriteIndex } = descriptor.timestampWrites;
    const indices = [beginningOfPassWriteIndex, endOfPassWriteIndex];
    if (!indices.includes(undefined)) sheet.passes.push({ name: descriptor.label || kind, querySet, indices });
  }

  /** An encoder that is in error gets nothing more, so that its error stays the program's. @param {Handle} encoder */
  #resolve(encoder) {
    const sheets = this.#take(encoder);
    if (encoder.id === 0 || this.#lastPass.get(encoder)?.id) return [];
    const { copyBufferToBuffer, resolveQuerySet } = commands.GPUCommandEncoder;
    for (const { passes, resolved, readable } of sheets) {
      let offset = 0;
      for (const { querySet, indices } of passes) {
        for (const index of indices) resolveQuerySet(encoder, querySet, index, 1, resolved, STRIDE * offset++);
      }
      copyBufferToBuffer(encoder, resolved, 0, readable, 0, SHEET_BYTES);
    }
    return sheets;
  }

  /** @param {Sheet} sheet @param {number} submitted */
  async #read(sheet, submitted) {
    const { mapAsync, getMappedRange, unmap } = STEPS.GPUBuffer;
    let ticks;
    try {
      await mapAsync(sheet.readable, GPUMapMode.READ, 0, undefined);
      ticks = new BigUint64Array(getMappedRange(sheet.readable, 0, undefined).slice(0));
    } catch {
      return; // The device is gone.
    }
    unmap(sheet.readable);
    // A submit that was refused must not show the times of the one before.
    commands.GPUQueue.writeBuffer(sheet.readable.stream.device, sheet.readable, 0, ZEROS);
    sheet.passes.splice(0).forEach(({ name }, i) => {
      const [begin, end] = [2 * i, 2 * i + 1].map((slot) => Number(ticks[(slot * STRIDE) / 8]) / 1000);
      if (begin === 0 || end < begin) return;
      this.#clockOffset = Math.max(this.#clockOffset, submitted - begin);
      this.#trace.add({
        track: 'GPU',
        category: 'pass',
        name,
        start: begin + this.#clockOffset,
        duration: end - begin,
      });
    });
    this.#spare.push(sheet);
  }
}

const ZEROS = { source: new Uint32Array(SHEET_BYTES / 4), offset: 0, length: SHEET_BYTES };

module.exports = { PassTimer };
