'use strict';
// `navigator-gpu check`: the compiler's diagnostics for WGSL files, in the form that editors and CI understand.

const { buffer } = require('node:stream/consumers');
require('../index.js'); // Tells js/api where the addon is.
const { checkWgsl } = require('../api/internals.js');
const { readFile } = require('../web/resources.js');
const { decodeText } = require('../web/text.js');
const { UsageError, parseArguments } = require('./usage.js');

/**
 * Line and column count from 1, and are 0 when the message is about the whole file.
 * @typedef {{ file: string, line: number, column: number, length: number, type: string, message: string }} Diagnostic
 */

/** @param {string} file @returns {Promise<Diagnostic[]>} */
async function diagnose(file) {
  let source;
  try {
    source = decodeText(file === '-' ? await buffer(process.stdin) : readFile(file), file).text;
  } catch (/** @type {any} */ error) {
    return [
      { file, line: error.line ?? 0, column: error.line ? 1 : 0, length: 0, type: 'error', message: error.reason },
    ];
  }
  return checkWgsl(source).map(({ lineNum, linePos, length, type, message }) => ({
    file,
    line: lineNum,
    column: linePos,
    length,
    type,
    message,
  }));
}

/** @param {string[]} args */
async function check(args) {
  const { values, positionals: files } = parseArguments(args, { json: { type: 'boolean' } });
  if (files.length === 0) throw new UsageError('check takes one or more WGSL files.');
  const diagnostics = [];
  for (const file of files) diagnostics.push(...(await diagnose(file)));
  if (values.json) {
    console.log(JSON.stringify(diagnostics, null, 2));
  } else {
    for (const { file, line, column, type, message } of diagnostics) {
      console.log(`${file}${line ? `:${line}:${column}` : ''}: ${type}: ${message}`);
    }
  }
  return diagnostics.some(({ type }) => type === 'error') ? 1 : 0;
}

module.exports = { check };
