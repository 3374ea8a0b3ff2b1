#!/usr/bin/env node
'use strict';
// The `navigator-gpu` command. Each subcommand is a module with a function that returns the exit status.

const { UsageError, help } = require('./usage.js');

/** @type {Map<string, (args: string[]) => Promise<number>>} */
const commands = new Map([
  ['check', (args) => require('./check.js').check(args)],
  ['info', (args) => require('./info.js').info(args)],
  ['run', (args) => require('./run.js').run(args)],
]);

/** @param {string[]} args */
async function main(args) {
  const [name, ...rest] = args;
  if (name === 'help' || args.includes('--help') || args.includes('-h')) {
    console.log(help);
    return 0;
  }
  if (name === '--version' || name === '-v') {
    console.log(require('../../package.json').version);
    return 0;
  }
  const command = commands.get(name);
  if (command) return command(rest);
  const problem = name === undefined ? 'A command is missing' : `'${name}' is not a command`;
  throw new UsageError(`${problem}. The commands are ${[...commands.keys()].join(', ')}.`);
}

main(process.argv.slice(2)).then(
  (status) => (process.exitCode = status),
  (error) => {
    const isMisuse = error instanceof UsageError;
    console.error(`navigator-gpu: ${error.message}${isMisuse ? "\nSee 'navigator-gpu --help'." : ''}`);
    process.exitCode = isMisuse ? 2 : 1;
  },
);
