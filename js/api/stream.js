// The ordered stream of one device's commands, and the ids of its objects. docs/protocol.md gives its format.
//
// Invariants: only commands that reached end() are ever sent, so an exception leaves no half of one. There are always
// SLACK free words after begin() and reserve(), which is more than the fixed part of any command. An id is reused only
// after its release has been written, so a release cannot overtake a use.
'use strict';

const { Buffer } = require('node:buffer');
const { addon } = require('./channel.js');
const { commands, protocol } = require('./generated.js');

const { ATTACHED, STAND_IN } = protocol;
const { LARGE, SMALL, ONLY_MAPS } = protocol.BatchCost;
const { FOREIGN, SPENT } = protocol.StandInReason;

// In words.
const FULL = 16384;
const SLACK = 256;
const RELEASE_WORDS = 2;
const CAPACITY = FULL + 2 * SLACK;
/** Up to this much since the last submit, running a batch at once costs less than waking another thread. */
const RUN_AT_ONCE = 256;

/** More bytes than this are read where they are, during the call, and not copied into the stream first. */
const INLINE_BYTES = 32768;

/** @typedef {{ stream: WeakRef<Stream>, id: number }} Registration */
/** @typedef {{ buffer: WeakRef<Handle>, mapping: number }} MappingRecord `mapping` is the addon's number for it, or 0. */
/** @typedef {{ source: ArrayBufferView | ArrayBufferLike, offset: number, length: number }} Bytes In bytes. */

// One for all devices: a registry that is itself collected drops the callbacks that it owes.
const collected = new FinalizationRegistry((/** @type {Registration} */ { stream, id }) => {
  if (id !== 0) stream.deref()?.releaseCollected(id);
});

const resolved = Promise.resolve();
const doubleBits = new Uint32Array(2);
const double = new Float64Array(doubleBits.buffer);

/** The implementation of every object of a device. There is one class, so that the writers see one shape. */
class Handle {
  /** @param {Stream} stream @param {number} kind @param {number} id 0 once released. @param {string} label */
  constructor(stream, kind, id, label) {
    this.stream = stream;
    this.kind = kind;
    this.id = id;
    this.text = label;
    /** Its attributes, and whatever else its class keeps in JS. @type {any} */
    this.state = undefined;
    /** @type {Registration | undefined} */
    this.registration = undefined;
  }

  get label() {
    return this.text;
  }

  set label(text) {
    this.text = text;
    if (this.id !== 0) commands.GPUDevice.relabel(this, this, text);
  }

  /** For an object that has been used up: gives its id back without waiting for the collector. */
  spend() {
    const { id, registration } = this;
    if (id === 0) return;
    this.id = 0;
    if (registration) registration.id = 0;
    this.stream.releaseId(id);
  }
}

class Stream {
  words = new Uint32Array(CAPACITY);
  floats = new Float32Array(this.words.buffer);
  octets = Buffer.from(this.words.buffer);
  position = 0;
  committed = 0;
  /** begin() stops for makeRoom() here. 0 until a flush is due at the end of the tick. */
  limit = 0;
  slow = false;
  wordsSinceSubmit = 0;
  /** @type {Uint8Array | undefined} */
  attachment = undefined;
  lastId = 0;
  /** @type {number[]} */
  freeIds = [];
  /** Encoders, command buffers and bind groups since the last flush. Most are spent by then, and never need a finalizer. @type {Handle[]} */
  transients = [];
  /** Those among them whose ids go back with this batch. @type {Handle[]} */
  releasedAtFlush = [];
  /**
   * The buffers that have ever been mapped, by id. Unmapping deletes nothing, as V8 reallocates a Map that it empties.
   * @type {Map<number, MappingRecord>}
   */
  mappingRecords = new Map();
  weakSelf = new WeakRef(this);
  device = new Handle(this, -1, 0, '');
  /** The addon's device. @type {unknown} */
  native = undefined;
  /** Whether that is in a GPU process. */
  isIsolated = false;

  /** @param {import('./channel.js').Channel} channel */
  constructor(channel) {
    this.channel = channel;
  }

  /** @param {number} opcode */
  begin(opcode) {
    if (this.committed >= this.limit) this.makeRoom();
    this.words[this.committed] = opcode;
    this.position = this.committed + 1;
  }

  /** @param {number} opcode */
  beginSlow(opcode) {
    this.begin(opcode);
    this.slow = true;
  }

  end() {
    this.committed = this.position;
    if (this.attachment !== undefined) this.flush();
  }

  makeRoom() {
    if (this.committed >= FULL) this.flush();
    if (this.limit === 0) resolved.then(this.endTick);
    this.limit = FULL;
  }

  endTick = () => {
    this.limit = 0;
    this.flush();
  };

  /** @param {number} count Words, beyond the slack. */
  reserve(count) {
    if (this.position + count + SLACK > this.words.length) this.resize(2 * (this.position + SLACK) + count);
  }

  /** @param {number} capacity */
  resize(capacity) {
    const words = new Uint32Array(capacity);
    words.set(this.words.subarray(0, this.position));
    const [floats, octets] = [new Float32Array(words.buffer), Buffer.from(words.buffer)];
    Object.assign(this, { words, floats, octets });
  }

  writeReleases() {
    const { limit, releasedAtFlush } = this;
    this.reserve(RELEASE_WORDS * releasedAtFlush.length);
    this.limit = this.words.length; // So that none of them starts another flush.
    for (let handle; (handle = releasedAtFlush.pop());) handle.spend();
    this.limit = limit;
  }

  /** @param {boolean} onlyMaps */
  flush(onlyMaps = false) {
    // Nothing may follow the command that has the attachment.
    if (this.releasedAtFlush.length > 0 && this.attachment === undefined) this.writeReleases();
    const { committed, attachment, channel } = this;
    if (committed === 0) return;
    if (!onlyMaps) this.wordsSinceSubmit += committed;
    const small = !this.slow && (attachment !== undefined || this.wordsSinceSubmit <= RUN_AT_ONCE);
    const cost = onlyMaps ? ONLY_MAPS : small ? SMALL : LARGE;
    const liveObjects = this.lastId - this.freeIds.length;
    const busy = !channel.closed && addon().flush(this.native, this.words, committed, cost, attachment, liveObjects);
    this.committed = this.position = 0;
    this.attachment = undefined;
    this.slow = false;
    if (busy) channel.expectIdle();
    for (let handle; (handle = this.transients.pop());) if (handle.id !== 0) this.watch(handle);
    if (this.releasedAtFlush.length > 0) this.releasedAtFlush.length = 0;
    if (this.words.length > 4 * CAPACITY) this.resize(CAPACITY);
  }

  /**
   * Writes a command that an event answers, and sends it.
   * @template T
   * @param {(request: number) => T} write
   * @param {import('./channel.js').Listener} onAnswer
   * @param {boolean} maps Whether it is a mapAsync().
   */
  request(write, onAnswer, maps = false) {
    const alone = this.committed === 0 && this.wordsSinceSubmit === 0;
    const written = this.channel.request(write, onAnswer);
    this.flush(maps && alone);
    return written;
  }

  /** @param {number} kind @param {string} label */
  create(kind, label) {
    const handle = this.newHandle(kind, label);
    this.watch(handle);
    return handle;
  }

  /** @param {number} kind @param {string} label */
  createTransient(kind, label) {
    const handle = this.newHandle(kind, label);
    this.transients.push(handle);
    return handle;
  }

  /** @param {number} kind @param {string} label */
  newHandle(kind, label) {
    const id = this.freeIds.pop() ?? ++this.lastId;
    this.u32(id);
    return new Handle(this, kind, id, label);
  }

  /** @param {Handle} handle */
  watch(handle) {
    handle.registration = { stream: this.weakSelf, id: handle.id };
    collected.register(handle, handle.registration);
  }

  /** @param {number} id */
  releaseId(id) {
    commands.GPUDevice.release(this.device, id);
    this.freeIds.push(id);
  }

  /** @param {number} id */
  releaseCollected(id) {
    this.releaseId(id);
    const record = this.mappingRecords.get(id);
    if (!record) return;
    this.mappingRecords.delete(id);
    this.releaseMapping(record);
  }

  /** @param {MappingRecord} record */
  releaseMapping(record) {
    if (record.mapping !== 0) addon().releaseMapping(this.native, record.mapping);
    record.mapping = 0;
  }

  /** @param {number} value */
  u32(value) {
    this.words[this.position++] = value;
  }

  /** @param {boolean} value */
  boolean(value) {
    this.u32(value ? 1 : 0);
  }

  /** @param {number} value */
  u64(value) {
    const { words, position } = this;
    words[position] = value;
    words[position + 1] = value < 2 ** 32 ? 0 : value / 2 ** 32;
    this.position = position + 2;
  }

  /** @param {number} value */
  f32(value) {
    this.floats[this.position++] = value;
  }

  /** @param {number} value */
  f64(value) {
    double[0] = value;
    this.u32(doubleBits[0]);
    this.u32(doubleBits[1]);
  }

  /** @param {Handle} handle */
  object(handle) {
    if (handle.stream === this && handle.id !== 0) this.u32(handle.id);
    else this.standIn(handle);
  }

  /** @param {Handle} handle */
  standIn(handle) {
    this.u32(STAND_IN);
    this.u32(handle.stream === this ? SPENT : FOREIGN);
    this.string(handle.text);
  }

  /** @param {string} text */
  string(text) {
    if (text === '') this.u32(0);
    else this.utf8(text);
  }

  /** @param {string} text */
  utf8(text) {
    this.reserve(Math.ceil((text.length < FULL ? 3 * text.length : Buffer.byteLength(text)) / 4));
    const start = 4 * (this.position + 1);
    const { octets } = this;
    let length = 0;
    // Labels are short and mostly ASCII, and a loop is then quicker than a call into Node.
    if (text.length <= 40) for (let code; (code = text.charCodeAt(length)) < 0x80;) octets[start + length++] = code;
    if (length < text.length) length = octets.write(text, start);
    this.u32(length);
    this.position += (length + 3) >>> 2;
  }

  /** A command has at most one of these. @param {Bytes} bytes */
  bytes({ source, offset, length }) {
    if (length > INLINE_BYTES) {
      this.attachment = octetsOf(source, offset, length);
      return this.u32(ATTACHED);
    }
    this.reserve(length >>> 2);
    this.u32(length);
    if (length === 0) return;
    // Asking a small typed array for its buffer makes V8 move it off the heap, which costs more than the copy.
    const type = length === source.byteLength && /** @type {any} */ (source)[Symbol.toStringTag];
    const whole = /** @type {Uint32Array} */ (source);
    if (type === 'Float32Array') this.floats.set(whole, this.position);
    else if (type === 'Uint32Array' || type === 'Int32Array') this.words.set(whole, this.position);
    else this.octets.set(octetsOf(source, offset, length), 4 * this.position);
    this.position += (length + 3) >>> 2;
  }
}

/** @param {Bytes['source']} source @param {number} offset @param {number} length */
function octetsOf(source, offset, length) {
  return ArrayBuffer.isView(source)
    ? new Uint8Array(source.buffer, source.byteOffset + offset, length)
    : new Uint8Array(source, offset, length);
}

module.exports = { Handle, Stream };
