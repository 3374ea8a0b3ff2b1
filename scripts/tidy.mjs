#!/usr/bin/env node
// Runs clang-tidy on every translation unit of a build, on all cores.
//   scripts/tidy.mjs BUILD_FOLDER CACHE_FOLDER
//
// Most of its time goes into the standard headers, so the units of one folder are checked as one. A group that fails,
// perhaps only because two of its files use one private name, is halved; only a unit that fails alone is reported.
//
// A clean result is remembered under a hash of all that can change it: the tool, its settings, the command, and the
// preprocessed source with its comments and macros.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { promisify } from 'node:util';

/** @typedef {{ directory: string, command: string, file: string }} Unit */

const run = promisify(execFile);
const maxBuffer = 2 ** 28;
const [build, cache] = process.argv.slice(2).map((folder) => resolve(folder));
const tool = (await run('clang-tidy', ['--version'])).stdout;

/** @param {Unit[]} group */
async function keyOf([{ directory, command, file }, ...others]) {
  const includes = others.map((unit) => `-include '${unit.file}'`).join(' ');
  const preprocess = command.replace(/ -o \S+ -c /, ` -E -P -CC -dD -w ${includes} `);
  const source = await run('sh', ['-c', preprocess], { cwd: directory, maxBuffer });
  const settings = await run('clang-tidy', ['-p', build, '--dump-config', file]);
  const text = [tool, settings.stdout, command, source.stdout].join('\0').replaceAll(process.cwd(), '');
  return createHash('sha256').update(text).digest('hex');
}

/** @param {Unit[]} group */
async function check(group) {
  const [{ file }, ...others] = group;
  const marker = join(cache, await keyOf(group));
  if (existsSync(marker)) return;
  try {
    const includes = others.map((unit) => `--extra-arg=-include${unit.file}`);
    await run('clang-tidy', ['-p', build, '--quiet', ...includes, file], { maxBuffer });
  } catch (error) {
    const { stdout = '', message } = /** @type {Error & { stdout?: string }} */ (error);
    if (others.length === 0) {
      console.error(`${relative('.', file)}:\n${stdout.slice(0, 20_000)}${message}`);
      process.exitCode = 1;
      return;
    }
    console.log(`Halving ${relative('.', dirname(file))}: ${/^.*error:.*$/m.exec(stdout)?.[0]}`);
    await check(group.slice(0, group.length >> 1));
    await check(group.slice(group.length >> 1));
  }
  if (!process.exitCode) writeFileSync(marker, '');
}

mkdirSync(cache, { recursive: true });
/** @type {Unit[]} */
const units = JSON.parse(readFileSync(join(build, 'compile_commands.json'), 'utf8'));
// Generated code is left out. Large groups go first, so that the cores finish together.
const written = units.filter(({ file }) => file.endsWith('.cpp') && !file.startsWith(`${build}/`));
const queue = [...new Set(written.map(({ file }) => dirname(file)))]
  .map((folder) => written.filter(({ file }) => dirname(file) === folder))
  .sort((a, b) => b.length - a.length);
await Promise.all(
  Array.from({ length: availableParallelism() }, async () => {
    for (let group; (group = queue.shift());) await check(group);
  }),
);
