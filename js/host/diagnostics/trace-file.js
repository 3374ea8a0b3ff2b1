// A trace in Chrome's JSON format, which Perfetto opens too. The file is valid JSON after every write.
'use strict';

const fs = require('node:fs');
const path = require('node:path');
const { setImmediate } = require('node:timers');

/**
 * Times are in microseconds of the system's monotonic clock, which the core reads too.
 * @typedef {{ track: string, category: string, name: string, start: number, duration: number, args?: object }} Span
 */

const ENDING = '\n]}\n';
const MAX_PENDING = 1000;
const MAX_TOTALS = 10_000;

const { bigint: nanoseconds } = process.hrtime;
const now = () => Number(nanoseconds()) / 1000;

class TraceFile {
  #descriptor;
  #position = 0;
  /** @type {object[]} */
  #pending = [];
  /** The end of the last span in each row of each track. Spans that overlap get rows of their own. @type {Map<string, { id: number, end: number }[]>} */
  #rows = new Map();
  #rowCount = 0;
  /** By category and name. @type {Map<string, { category: string, name: string, count: number, duration: number }>} */
  #totals = new Map();
  /** @type {Set<() => void>} */
  #beforeFlush = new Set();
  #isFlushDue = false;
  #warn;

  /** @param {string} file @param {(message: string) => void} warn */
  constructor(file, warn) {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    this.#descriptor = fs.openSync(file, 'w');
    this.#warn = warn;
    const title = { ph: 'M', name: 'process_name', pid: process.pid, args: { name: 'navigator-gpu' } };
    this.#append(`{"traceEvents":[\n${JSON.stringify(title)}`);
    // An uncaught exception leads here too.
    process.on('exit', () => this.flush());
  }

  /** @param {Span} span */
  add({ track, category, name, start, duration, args }) {
    const tid = this.#rowFor(track, start, duration);
    this.#pending.push({ ph: 'X', cat: category, name, ts: start, dur: duration, pid: process.pid, tid, args });
    const key = `${category} ${name}`;
    const total = this.#totals.get(key) ?? { category, name, count: 0, duration: 0 };
    if (total.count > 0 || this.#totals.size < MAX_TOTALS) {
      this.#totals.set(key, { ...total, count: total.count + 1, duration: total.duration + duration });
    }
    if (this.#pending.length >= MAX_PENDING) this.#write();
    this.#flushSoon();
  }

  /** For a span that is still open. @param {() => void} close */
  beforeFlush(close) {
    this.#beforeFlush.add(close);
    this.#flushSoon();
  }

  #flushSoon() {
    if (!this.#isFlushDue) setImmediate(() => this.flush());
    this.#isFlushDue = true;
  }

  /** @param {string} category @param {number} count */
  costliest(category, count) {
    const totals = [...this.#totals.values()].filter((total) => total.category === category);
    return totals.sort((a, b) => b.duration - a.duration).slice(0, count);
  }

  flush() {
    for (const close of this.#beforeFlush) close();
    this.#beforeFlush.clear();
    this.#isFlushDue = false;
    this.#write();
  }

  #write() {
    const events = this.#pending.splice(0);
    if (events.length === 0 || this.#descriptor < 0) return;
    try {
      this.#append(events.map((event) => `,\n${JSON.stringify(event)}`).join(''));
    } catch (/** @type {any} */ error) {
      this.#descriptor = -1;
      this.#warn(`The trace ends here, since it cannot be written: ${error.message}`);
    }
  }

  /** Writes over the last ending, and then a new one. @param {string} text */
  #append(text) {
    const bytes = Buffer.from(text + ENDING);
    for (let done = 0; done < bytes.length;) {
      done += fs.writeSync(this.#descriptor, bytes, done, bytes.length - done, this.#position + done);
    }
    this.#position += bytes.length - ENDING.length;
  }

  /** @param {string} track @param {number} start @param {number} duration */
  #rowFor(track, start, duration) {
    const rows = this.#rows.get(track) ?? [];
    this.#rows.set(track, rows);
    let row = rows.find(({ end }) => end <= start);
    if (!row) {
      rows.push((row = { id: ++this.#rowCount, end: 0 }));
      this.#pending.push({ ph: 'M', name: 'thread_name', pid: process.pid, tid: row.id, args: { name: track } });
    }
    row.end = start + duration;
    return row.id;
  }
}

/** @type {Map<string, TraceFile>} */
const files = new Map();

/**
 * All the GPU objects of a thread that name one file share it. A worker writes a file of its own beside it.
 * @param {string} name @param {(message: string) => void} warn
 */
function openTrace(name, warn) {
  const { threadId } = require('node:worker_threads');
  const { dir, name: stem, ext } = path.parse(path.resolve(name));
  const file = path.join(dir, `${stem}${threadId ? `.worker-${threadId}` : ''}${ext}`);
  let trace = files.get(file);
  if (trace) return trace;
  try {
    trace = new TraceFile(file, warn);
  } catch (/** @type {any} */ error) {
    throw new Error(`The trace option names a file that cannot be written: ${error.message}`, { cause: error });
  }
  files.set(file, trace);
  return trace;
}

module.exports = { TraceFile, now, openTrace };
