'use strict';
// What `run --diagnostics` and `run --trace` add to a run.

const { observers } = require('../api/hooks.js');
const { openTrace } = require('../host/diagnostics/trace-file.js');

const FAILING_KINDS = ['bounds', 'race'];
const SHOWN = 5;

/** Makes the process end with 1 once a shader has gone out of bounds or raced. */
function failOnFindings() {
  observers.finding.add(({ kind }) => {
    if (FAILING_KINDS.includes(kind)) process.exitCode = 1;
  });
}

/** @param {string} file @param {(message: string) => void} warn @returns {string} */
function summarizeTrace(file, warn) {
  const trace = openTrace(file, warn);
  /** @param {string} title @param {string} category */
  const table = (title, category) => [
    `The costliest ${title} (total time, count, name):`,
    ...trace
      .costliest(category, SHOWN)
      .map(
        ({ duration, count, name }) =>
          `${(duration / 1000).toFixed(2).padStart(10)} ms${`${count}`.padStart(7)}  ${name}`,
      ),
  ];
  return [...table('passes on the GPU', 'pass'), ...table('compiles', 'compile'), `Saved the trace as ${file}`].join(
    '\n',
  );
}

module.exports = { failOnFindings, summarizeTrace };
