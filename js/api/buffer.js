// GPUBuffer and its mapping.
//
// A mapped range is a copy, never the driver's memory, so nothing that happens to the buffer or the device can leave
// an ArrayBuffer dangling, and writes to a range that was mapped for reading go nowhere.
'use strict';

const { constants } = require('node:buffer');
const { setImmediate } = require('node:timers/promises');
const { allBytes } = require('./bytes.js');
const { addon } = require('./channel.js');
const { commands } = require('./commands.js');
const { implement, namespaces } = require('./generated.js');

/** @typedef {import('./stream.js').Handle} Handle */

/**
 * @typedef {object} Mapping
 * @property {number} start
 * @property {number} end
 * @property {boolean} writable
 * @property {unknown} memory The addon's hold on the mapped bytes. Undefined for mappedAtCreation.
 * @property {ArrayBuffer} [whole] Allocated with a buffer that is mappedAtCreation, which is when that may fail.
 * @property {{ start: number, end: number, bytes: ArrayBuffer }[]} ranges Those handed out, in order of position.
 */

const { transfer } = /** @type {any} */ (ArrayBuffer.prototype);

/** From this size on, a range is copied into pages that the buffer keeps for the next time. */
const LARGE_RANGE = 1 << 20;

/** While a range is reachable so is its buffer, so that destroying the device still detaches it. @type {WeakMap<ArrayBuffer, Handle>} */
const owners = new WeakMap();

class BufferState {
  /** @type {Mapping | undefined} */
  mapping = undefined;
  /** Rejects the pending mapAsync(). @type {((error: Error) => void) | undefined} */
  abortMap = undefined;
  /** @type {WeakRef<Handle> | undefined} */
  weakHandle = undefined;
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
function listAsMapped(buffer) {
  buffer.stream.mappedBuffers.set(buffer.id, (buffer.state.weakHandle ??= new WeakRef(buffer)));
}

/** @param {Handle} self @param {boolean} keepWrites */
function unmap(self, keepWrites) {
  /** @type {BufferState} */
  const state = self.state;
  const { mapping, abortMap } = state;
  if (!mapping && !abortMap) return;
  state.mapping = state.abortMap = undefined;
  self.stream.mappedBuffers.delete(self.id);
  abortMap?.(new DOMException('The buffer was unmapped or destroyed before mapAsync() finished.', 'AbortError'));
  if (mapping) endMapping(self, mapping, keepWrites && mapping.writable);
  commands.GPUBuffer.unmap(self);
}

/** @param {Handle} self @param {Mapping} mapping @param {boolean} writeBack */
function endMapping(self, { memory, whole, ranges }, writeBack) {
  for (const { start, bytes } of ranges) {
    if (writeBack && memory) addon().writeMapping(memory, start, bytes);
    else if (writeBack) commands.GPUBuffer.initialize(self, start, allBytes(bytes));
    detach(bytes);
  }
  if (whole) detach(whole);
  if (memory) addon().releaseMapping(memory);
}

/** @param {import('./stream.js').Stream} stream */
function unmapAll(stream) {
  for (const reference of [...stream.mappedBuffers.values()]) {
    const buffer = reference.deref();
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
  const place = placeOf(mapping.ranges, start, end);
  const neighbours = mapping.ranges.slice(Math.max(0, place - 1), place + 1);
  const other = neighbours.find((range) => start < range.end && range.start < end);
  return other && `bytes ${start} to ${end} overlap an earlier range, ${other.start} to ${other.end}`;
}

/** @param {number} size @param {unknown} [spare] @returns {ArrayBuffer} */
function newRange(size, spare) {
  return (size > 0 && size <= constants.MAX_LENGTH && addon().newRange(size, spare)) || new ArrayBuffer(size);
}

/** @param {ArrayBuffer} range */
function detach(range) {
  try {
    addon().detach(range, transfer);
  } catch {
    // The program has pinned it with markAsUntransferable(). It stays a harmless copy.
  }
}

/** @param {BufferState} state @param {number} start @param {number} size @returns {ArrayBuffer} */
function bytesOfRange(state, start, size) {
  const { memory, whole } = /** @type {Mapping} */ (state.mapping);
  if (!memory) return size > 0 && size === whole?.byteLength ? whole : newRange(size);
  const bytes = newRange(size, size >= LARGE_RANGE ? (state.spare ??= addon().newSpare()) : undefined);
  addon().readMapping(memory, start, bytes);
  return bytes;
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

implement('GPUDevice', {
  /** @param {Handle} self @param {{ size: number, usage: number, mappedAtCreation: boolean }} descriptor */
  createBuffer(self, descriptor) {
    const { size, usage, mappedAtCreation } = descriptor;
    const state = new BufferState(size, usage);
    if (mappedAtCreation) {
      if (size % 4 !== 0) {
        throw new RangeError(`GPUDevice.createBuffer: size (${size}) must be a multiple of 4 with mappedAtCreation.`);
      }
      const whole = newRange(size);
      state.mapping = { start: 0, end: size, writable: true, memory: undefined, whole, ranges: [] };
    }
    const buffer = commands.GPUDevice.createBuffer(self, descriptor);
    buffer.state = state;
    if (mappedAtCreation) listAsMapped(buffer);
    return buffer;
  },
});

implement('GPUBuffer', {
  /** @param {Handle} self @param {number} mode @param {number} offset @param {number | undefined} size */
  mapAsync(self, mode, offset, size) {
    /** @type {BufferState} */
    const state = self.state;
    if (state.mapState !== 'unmapped') return refuseSecondMap(self);
    return new Promise((resolve, reject) => {
      /** @type {import('./channel.js').Listener} */
      function onAnswer(type, value) {
        // A map that was pending when the program lost the device fails, even if the GPU had just finished.
        const succeeds = type === 'mapped' && state.abortMap === reject && !self.stream.device.state.ending;
        if (type === 'mapped' && !succeeds) addon().releaseMapping(value);
        if (state.abortMap !== reject) return;
        state.abortMap = undefined;
        if (succeeds) {
          const writable = mode === namespaces.GPUMapMode.WRITE;
          const end = size === undefined ? state.size : offset + size;
          state.mapping = { start: offset, end, writable, memory: value, whole: undefined, ranges: [] };
          return resolve(undefined);
        }
        self.stream.mappedBuffers.delete(self.id);
        if (type === 'refused') reject(new DOMException(value.message, 'OperationError'));
        else reject(new DOMException('GPUBuffer.mapAsync: the device is lost.', 'AbortError'));
      }
      self.stream.request((request) => commands.GPUBuffer.mapAsync(self, request, mode, offset, size), onAnswer, true);
      state.abortMap = reject;
      listAsMapped(self);
    });
  },

  /** @param {Handle} self @param {number} start @param {number} size */
  getMappedRange(self, start, size = Math.max(0, self.state.size - start)) {
    /** @type {Mapping} */
    const mapping = self.state.mapping;
    const end = start + size;
    const fault = faultOfRange(mapping, start, end);
    if (fault) throw new DOMException(`GPUBuffer.getMappedRange of ${describe(self)}: ${fault}.`, 'OperationError');

    const bytes = bytesOfRange(self.state, start, size);

    owners.set(bytes, self);
    mapping.ranges.splice(placeOf(mapping.ranges, start, end), 0, { start, end, bytes });
    return bytes;
  },

  /** @param {Handle} self */
  unmap: (self) => unmap(self, true),

  /** @param {Handle} self */
  destroy(self) {
    unmap(self, false);
    if (self.state.spare) addon().releaseSpare(self.state.spare);
    commands.GPUBuffer.destroy(self);
  },
});

module.exports = { unmapAll };
