#!/usr/bin/env node
// Runs clang-tidy on every translation unit of a build, one on each core.
//   scripts/tidy.mjs BUILD_FOLDER CACHE_FOLDER
//
// A clean result is remembered under a hash of all that can change it: the tool, its settings, the command, and the
// preprocessed source with its comments and macros.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, relative, resolve } from 'node:path';
import { promisify } from 'node:util';

/** @typedef {{ directory: string, command: string, file: string }} Unit */

const run = promisify(execFile);
const maxBuffer = 2 ** 28;
const [build, cache] = process.argv.slice(2).map((folder) => resolve(folder));
const tool = (await run('clang-tidy', ['--version'])).stdout;

/** @param {Unit} unit */
async function keyOf({ directory, command, file }) {
  const preprocess = command.replace(/ -o \S+ -c /, ' -E -P -CC -dD -w ');
  const source = await run('sh', ['-c', preprocess], { cwd: directory, maxBuffer });
  const settings = await run('clang-tidy', ['-p', build, '--dump-config', file]);
  const text = [tool, settings.stdout, command, source.stdout].join('\0').replaceAll(process.cwd(), '');
  return createHash('sha256').update(text).digest('hex');
}

/** @param {Unit} unit */
async function check(unit) {
  try {
    const marker = join(cache, await keyOf(unit));
    if (existsSync(marker)) return;
    await run('clang-tidy', ['-p', build, '--quiet', unit.file], { maxBuffer });
    writeFileSync(marker, '');
  } catch (error) {
    const { stdout, message } = /** @type {Error & { stdout?: string }} */ (error);
    console.error(`${relative('.', unit.file)}:\n${stdout?.slice(0, 20_000) ?? ''}${message}`);
    process.exitCode = 1;
  }
}

mkdirSync(cache, { recursive: true });
/** @type {Unit[]} */
const units = JSON.parse(readFileSync(join(build, 'compile_commands.json'), 'utf8'));
// Generated code is left out. Large files go first, so that the cores finish together.
const queue = units
  .filter(({ file }) => file.endsWith('.cpp') && !file.startsWith(`${build}/`))
  .sort((a, b) => statSync(b.file).size - statSync(a.file).size);
await Promise.all(
  Array.from({ length: availableParallelism() }, async () => {
    for (let unit; (unit = queue.shift());) await check(unit);
  }),
);
