'use strict';
// How the command is used, and the error for when it is not.

const { parseArgs } = require('node:util');

const help = `Usage: navigator-gpu <command> [options]

  run PAGE.html|SCRIPT.js   Run a page or a script, and save or show its canvas.
                            It runs with all the rights of a Node script.
      --frames N            Frames to run (default 1; for a film, 5 seconds' worth)
      --fps N               Frames in a second of virtual time (default 60; for a GIF, 50)
      --size WxH            Size of the window (default 800x600)
      --out FILE            Where to save (default canvas.png); frame-%04d.png saves every frame,
                            and .mp4, .webm and .gif make a film
      --window              Show the canvas in a window, in real time and with input
      --canvas SELECTOR     Which canvas to save, if not those that use WebGPU
      --click SELECTOR      Click this element before frames are counted; may be repeated
      --text                Print the text of the document at the end
      --allow-net           Let the page use the network, or be an address itself
      --diagnostics         Report mistakes in shaders and calls; a bad index or a race fails the run
      --trace FILE.json     Write a profile for Perfetto, and print the costliest passes and compiles

  info [--json]             List the adapters with their features, limits and known faults.

  check FILE.wgsl... [--json]
                            Report errors in shaders. Needs no driver. - is standard input.

  -h, --help                Show this text
  -v, --version             Show the version

Exit status: 0 for success, 1 when the input fails, 2 for wrong use.`;

class UsageError extends Error {}

/**
 * @template {NonNullable<import('node:util').ParseArgsConfig['options']>} T
 * @param {string[]} args @param {T} options
 */
function parseArguments(args, options) {
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (/** @type {any} */ error) {
    throw new UsageError(`${error.message.split(/\.\s/)[0]}.`);
  }
}

module.exports = { UsageError, help, parseArguments };
