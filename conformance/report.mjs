// Collects the results of a conformance run, and judges them against a baseline and the expectations file.
import { readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';

/** @typedef {{ status: 'pass' | 'warn' | 'skip' | 'fail' | 'crash' | 'timeout', ms: number, log: string }} Result */

/** @param {string | undefined} status */
const passed = (status) => status === 'pass' || status === 'warn';

export class Report {
  /** @type {Map<string, Result>} */
  #results = new Map();
  #expectedPrefixes;
  #verbose;

  /**
   * @param {string} expectationsFile Each line is `CASE-PREFIX  # cause`.
   * @param {boolean} verbose
   */
  constructor(expectationsFile, verbose) {
    const lines = readFileSync(expectationsFile, 'utf8').split('\n');
    this.#expectedPrefixes = lines.map((line) => line.replace(/(^|\s)#.*/s, '').trim()).filter(Boolean);
    this.#verbose = verbose;
  }

  /** @param {string} name */
  #isExpected(name) {
    return this.#expectedPrefixes.some((prefix) => name.startsWith(prefix));
  }

  /**
   * @param {string} name
   * @param {Result} result
   */
  add(name, result) {
    this.#results.set(name, result);
    if (passed(result.status) || result.status === 'skip' || (this.#isExpected(name) && !this.#verbose)) return;
    const log = this.#verbose ? result.log : result.log.trim().split('\n').slice(0, 2).join(' | ').slice(0, 240);
    console.log(`${result.status} ${name}\n    ${log}`);
  }

  #sorted() {
    return [...this.#results].sort(([a], [b]) => (a < b ? -1 : 1));
  }

  /** @param {string} file */
  save(file) {
    const lines = this.#sorted().map(([name, { status, ms }]) => `${status}\t${ms}\t${name}\n`);
    writeFileSync(file, lines.join(''));
  }

  printTotals() {
    /** @type {Record<string, Record<string, number>>} */
    const areas = {};
    for (const [name, { status }] of this.#sorted()) {
      const [area] = /^(?:(?:api|shader),)?[^,:]+/.exec(name) ?? [name];
      areas[area] ??= { pass: 0, fail: 0, crash: 0, timeout: 0, skip: 0 };
      areas[area][passed(status) ? 'pass' : status]++;
    }
    console.table(areas);
    /** @param {string} column */
    const total = (column) => Object.values(areas).reduce((sum, area) => sum + area[column], 0);
    console.log(`${total('pass')} passed, ${this.failures().length} failed, ${total('skip')} skipped`);
  }

  failures() {
    return this.#sorted().flatMap(([name, { status }]) => (passed(status) || status === 'skip' ? [] : [name]));
  }

  /**
   * The cases that a baseline passes and this run fails, skips or never reaches. Prints the share of the others.
   * @param {string} baselineFile
   * @param {string[]} prefixes
   */
  behind(baselineFile, prefixes) {
    const bytes = readFileSync(baselineFile);
    const theirs = String(baselineFile.endsWith('.gz') ? gunzipSync(bytes) : bytes)
      .split('\n')
      .map((line) => line.split('\t'))
      .filter(([status, , name]) => passed(status) && prefixes.some((prefix) => name.startsWith(prefix)))
      .map(([, , name]) => name);
    const behind = theirs.filter((name) => !passed(this.#results.get(name)?.status));
    const ours = theirs.length - behind.length;
    const share = theirs.length > 0 ? ` (${((100 * ours) / theirs.length).toFixed(2)}%)` : '';
    console.log(`passes ${ours} of the baseline's ${theirs.length} passes${share}`);
    return behind;
  }

  /**
   * Prints the cases that the expectations file does not explain, and gives their number.
   * @param {string[]} names
   */
  judge(names) {
    const unexpected = names.filter((name) => !this.#isExpected(name));
    for (const name of unexpected) console.log(`unexpected ${this.#results.get(name)?.status ?? 'absence'}: ${name}`);
    console.log(`${names.length - unexpected.length} expected, ${unexpected.length} unexpected`);
    return unexpected.length;
  }
}
