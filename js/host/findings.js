// What the diagnostics have found on each device: passed to onWarning once for each place, and kept for findings().
'use strict';

const { unwrap } = require('../api/generated.js');
const { observers } = require('../api/hooks.js');

/** @typedef {import('../index.js').Finding} Finding */
/**
 * `place` is equal for findings that are about the same code. A 'notice' is for onWarning alone.
 * @typedef {Omit<Finding, 'kind'> & { kind: Finding['kind'] | 'notice', place: string }} PlacedFinding
 */

/** Past this many characters of messages that wait for findings(), a print with new values is only counted. */
const MAX_KEPT_CHARACTERS = 4 << 20;

class FindingLog {
  /** @type {Map<string, Finding>} */
  #pending = new Map();
  #keptCharacters = 0;
  /** What onWarning last heard of each place. @type {Map<string, string>} */
  #warned = new Map();

  /** @param {PlacedFinding} found @returns {boolean} Whether onWarning should hear of it. */
  add({ place, kind, ...details }) {
    const lastWarning = this.#warned.get(place);
    const isNew = lastWarning === undefined || (kind === 'print' && lastWarning !== details.message);
    if (isNew) this.#warned.set(place, details.message);
    if (kind !== 'notice') this.#keep(place, { kind, ...details });
    return isNew;
  }

  /** @param {string} place @param {Finding} finding */
  #keep(place, finding) {
    let key = finding.kind === 'print' ? `${place}\n${finding.message}` : place;
    if (key !== place && this.#keptCharacters > MAX_KEPT_CHARACTERS && !this.#pending.has(key)) {
      key = place;
      finding.message = `${finding.line}:${finding.column}: later output of this print was dropped. Call findings() more often.`;
    }
    const earlier = this.#pending.get(key);
    if (earlier) {
      earlier.count += finding.count;
    } else {
      this.#pending.set(key, finding);
      this.#keptCharacters += finding.message.length;
    }
  }

  take() {
    const found = [...this.#pending.values()];
    this.#pending.clear();
    this.#keptCharacters = 0;
    return found;
  }
}

/** @type {WeakMap<GPUDevice, FindingLog>} */
const logs = new WeakMap();

/** @param {PlacedFinding} finding @param {GPUDevice} device */
function record(finding, device) {
  let log = logs.get(device);
  if (!log) logs.set(device, (log = new FindingLog()));
  if (log.add(finding)) unwrap.GPUDevice(device, 'device').state.warn(finding.message);
}

/** @param {GPUDevice} device @returns {Promise<Finding[]>} */
async function findings(device) {
  await unwrap.GPUDevice(device, 'device').state.queue.onSubmittedWorkDone();
  return logs.get(device)?.take() ?? [];
}

observers.finding.add(record);

module.exports = { findings };
