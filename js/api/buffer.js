// GPUBuffer and its mapping.
//
// A mapped range is a copy that owns its memory, so nothing that happens to the buffer or the device can leave an
// ArrayBuffer dangling, and writes to a range that was mapped for reading go nowhere.
'use strict';

const { constants } = require('node:buffer');
const { setImmediate } = require('node:timers/promises');
const { allBytes } = require('./bytes.js');
const { addon } = require('./channel.js');
const { commands, namespaces } = require('./generated.js');

/** @typedef {import('./stream.js').Handle} Handle */

/**
 * @typedef {object} Range
 * @property {number} start
 * @property {number} end
 * @property {ArrayBuffer} bytes
 * @property {unknown} block The addon's hold on the memory of `bytes`, if they are writable or large.
 */

/**
 * @typedef {object} Mapping
 * @property {number} start
 * @property {number} end
 * @property {boolean} writable
 * @property {number} id What the addon knows the mapped bytes by. 0 for mappedAtCreation.
 * @property {Range} [whole] Allocated with a buffer that is mappedAtCreation, which is when that may fail.
 * @property {Range[]} ranges Those handed out, in order of position.
 */

const { transfer } = /** @type {any} */ (ArrayBuffer.prototype);

/** From this size on, a range is the copy that the GPU made, or else one in pages that the buffer keeps for next time. */
const LARGE_RANGE = 1 << 20;

/** While a range is reachable so is its buffer, so that destroying the device still detaches it. @type {WeakMap<ArrayBuffer, Handle>} */
const owners = new WeakMap();

class BufferState {
  /** @type {Mapping | undefined} */
  mapping = undefined;
  /** Rejects the pending mapAsync(). @type {((error: Error) => void) | undefined} */
  abortMap = undefined;
  /** @type {import('./stream.js').MappingRecord | undefined} */
  record = undefined;
  /** @type {unknown} */
  spare = undefined;

  /** @param {number} size @param {number} usage */
  constructor(size, usage) {
    this.size = size;
    this.usage = usage;
  }

  get mapState() {
    if (this.mapping) return 'mapped';
    return this.abortMap ? 'pending' : 'unmapped';
  }
}

/** As the core's messages do. @param {Handle} buffer */
const describe = ({ label }) => (label ? `GPUBuffer "${label}"` : 'GPUBuffer (unlabelled)');

/** @param {Handle} buffer */
function recordAsMapped(buffer) {
  if (buffer.state.record) return;
  buffer.state.record = { buffer: new WeakRef(buffer), mapping: 0 };
  buffer.stream.mappingRecords.set(buffer.id, buffer.state.record);
}

/** @param {Handle} self @param {boolean} keepWrites */
function unmap(self, keepWrites) {
  /** @type {BufferState} */
  const state = self.state;
  const { mapping, abortMap } = state;
  if (!mapping && !abortMap) return;
  state.mapping = state.abortMap = undefined;
  abortMap?.(new DOMException('The buffer was unmapped or destroyed before mapAsync() finished.', 'AbortError'));
  if (mapping) endMapping(self, mapping, keepWrites && mapping.writable);
  else commands.GPUBuffer.unmap(self);
}

/**
 * A browser forbids detaching a range. Node has no way to, so what the program wrote is taken from the block behind it.
 * @param {Handle} self @param {Range} range
 */
function contentsOf(self, { start, end, bytes, block }) {
  if (bytes.byteLength === end - start) return bytes;
  const problem = `GPUBuffer.unmap: bytes ${start} to ${end} of ${describe(self)} were detached while mapped`;
  const kept = addon().copyBlock(block, end - start);
  if (!kept) throw new TypeError(`${problem}, by a transfer or a BYOB read, so what was written to them is lost.`);
  self.stream.device.state.warn(`${problem}. They are kept, but a browser throws at such a transfer or BYOB read.`);
  return kept;
}

/** @param {Handle} self @param {Mapping} mapping @param {boolean} writeBack */
function endMapping(self, { id, whole, ranges }, writeBack) {
  const { stream } = self;
  try {
    for (const range of writeBack ? ranges : []) {
      if (id) addon().writeMapping(stream.native, id, range.start, contentsOf(self, range));
      else commands.GPUBuffer.initialize(self, range.start, allBytes(contentsOf(self, range)));
    }
  } finally {
    for (const { bytes, block } of whole ? [...ranges, whole] : ranges) {
      detach(bytes);
      if (block && block !== self.state.spare) addon().releaseBlock(block);
    }
    stream.releaseMapping(self.state.record);
    commands.GPUBuffer.unmap(self);
  }
}

/** @param {import('./stream.js').Stream} stream */
function unmapAll(stream) {
  for (const record of stream.mappingRecords.values()) {
    const buffer = record.buffer.deref();
    if (buffer) unmap(buffer, false);
  }
}

/** Where a range that starts at `start` belongs. @param {Mapping['ranges']} ranges @param {number} start @param {number} end */
function placeOf(ranges, start, end) {
  let [low, high] = [0, ranges.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((ranges[middle].start - start || ranges[middle].end - end) <= 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** @param {Mapping | undefined} mapping @param {number} start @param {number} end @returns {string | undefined} */
function faultOfRange(mapping, start, end) {
  if (!mapping) return 'the buffer is not mapped. Await mapAsync() first';
  if (start % 8 !== 0) return `offset (${start}) is not a multiple of 8`;
  if ((end - start) % 4 !== 0) return `size (${end - start}) is not a multiple of 4`;
  if (start < mapping.start || end > mapping.end) {
    return `bytes ${start} to ${end} are not within the mapped ones, ${mapping.start} to ${mapping.end}`;
  }
  if (mapping.ranges.length === 0) return undefined;
  const place = placeOf(mapping.ranges, start, end);
  const neighbours = mapping.ranges.slice(Math.max(0, place - 1), place + 1);
  const other = neighbours.find((range) => start < range.end && range.start < end);
  return other && `bytes ${start} to ${end} overlap an earlier range, ${other.start} to ${other.end}`;
}

/** @param {number} start @param {number} size @param {unknown} block @returns {Range} */
function newRange(start, size, block) {
  const bytes = (size > 0 && size <= constants.MAX_LENGTH && addon().newRange(size, block)) || new ArrayBuffer(size);
  return { start, end: start + size, bytes, block };
}

/** @param {ArrayBuffer} range */
function detach(range) {
  try {
    addon().detach(range, transfer);
  } catch {
    // The program has pinned it with markAsUntransferable(). It stays a harmless copy.
  }
}

/** @param {Handle} self @param {number} start @param {number} size @returns {Range} */
function rangeOf({ state, stream }, start, size) {
  const { id, whole, writable, ranges } = /** @type {Mapping} */ (state.mapping);
  if (size > 0 && size === whole?.end) return whole;
  const lent = !writable && size >= LARGE_RANGE && addon().borrowRange(stream.native, id, start, size);
  if (lent) return { start, end: start + size, bytes: lent, block: undefined };
  const takesSpare = id !== 0 && size >= LARGE_RANGE && !ranges.some(({ block }) => block && block === state.spare);
  const block = takesSpare ? (state.spare ??= addon().newBlock()) : writable ? addon().newBlock() : undefined;
  const range = newRange(start, size, block);
  if (id) addon().readMapping(stream.native, id, start, range.bytes);
  return range;
}

/** @param {Handle} self @returns {Promise<never>} */
async function refuseSecondMap(self) {
  const { mapState } = self.state;
  const message = `GPUBuffer.mapAsync: the mapState of ${describe(self)} is already '${mapState}'.`;
  commands.GPUDevice.reportValidationError(self, message);
  // The specification promises no order here. Browsers reject at once only while a map is pending.
  if (mapState === 'mapped') await setImmediate();
  throw new DOMException(message, 'OperationError');
}

/** @param {Handle} self @param {{ size: number, usage: number, mappedAtCreation: boolean }} descriptor */
function createBuffer(self, descriptor) {
  const { size, usage, mappedAtCreation } = descriptor;
  const state = new BufferState(size, usage);
  if (mappedAtCreation) {
    if (size % 4 !== 0) {
      throw new RangeError(`GPUDevice.createBuffer: size (${size}) must be a multiple of 4 with mappedAtCreation.`);
    }
    const whole = newRange(0, size, addon().newBlock());
    state.mapping = { start: 0, end: size, writable: true, id: 0, whole, ranges: [] };
  }
  const buffer = commands.GPUDevice.createBuffer(self, descriptor);
  buffer.state = state;
  if (mappedAtCreation) recordAsMapped(buffer);
  return buffer;
}

const bufferSteps = {
  /** @param {Handle} self @param {number} mode @param {number} offset @param {number | undefined} size */
  mapAsync(self, mode, offset, size) {
    /** @type {BufferState} */
    const state = self.state;
    if (state.mapState !== 'unmapped') return refuseSecondMap(self);
    return new Promise((resolve, reject) => {
      /** @type {import('./channel.js').Listener} */
      function onAnswer(type, value, id) {
        // A map that was pending when the program lost the device fails, even if the GPU had just finished.
        const succeeds = type === 'mapped' && state.abortMap === reject && !self.stream.device.state.ending;
        if (type === 'mapped' && !succeeds) addon().releaseMapping(self.stream.native, id);
        if (state.abortMap !== reject) return;
        state.abortMap = undefined;
        if (succeeds) {
          const writable = mode === namespaces.GPUMapMode.WRITE;
          const end = size === undefined ? state.size : offset + size;
          state.mapping = { start: offset, end, writable, id, whole: undefined, ranges: [] };
          self.state.record.mapping = id;
          return resolve(undefined);
        }
        if (type === 'refused') reject(new DOMException(value.message, 'OperationError'));
        else reject(new DOMException('GPUBuffer.mapAsync: the device is lost.', 'AbortError'));
      }
      const { stream } = self;
      /** @param {number} request */
      function write(request) {
        if (stream.isIsolated) addon().expectMapping(stream.native, request, offset, size ?? state.size - offset);
        commands.GPUBuffer.mapAsync(self, request, mode, offset, size);
      }
      stream.request(write, onAnswer, true);
      state.abortMap = reject;
      recordAsMapped(self);
    });
  },

  /** @param {Handle} self @param {number} start @param {number} size */
  getMappedRange(self, start, size = Math.max(0, self.state.size - start)) {
    /** @type {Mapping} */
    const mapping = self.state.mapping;
    const end = start + size;
    const fault = faultOfRange(mapping, start, end);
    if (fault) throw new DOMException(`GPUBuffer.getMappedRange of ${describe(self)}: ${fault}.`, 'OperationError');

    const range = rangeOf(self, start, size);
    owners.set(range.bytes, self);
    mapping.ranges.splice(placeOf(mapping.ranges, start, end), 0, range);
    return range.bytes;
  },

  /** @param {Handle} self */
  unmap: (self) => unmap(self, true),

  /** @param {Handle} self */
  destroy(self) {
    unmap(self, false);
    if (self.state.spare) addon().releaseBlock(self.state.spare);
    commands.GPUBuffer.destroy(self);
  },
};

module.exports = { bufferSteps, createBuffer, unmapAll };
