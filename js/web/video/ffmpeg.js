'use strict';
// Starts the programs of FFmpeg, for video in and out.
//
// No shell is involved, and a file's name reaches them only through fileArgument(), so it is never read as an option or
// a protocol.

const { spawn } = require('node:child_process');
const path = require('node:path');
const { installCommand } = require('../system-packages.js');

const maxLogLength = 2000;

/** @param {string} file */
const fileArgument = (file) => `file:${path.resolve(file)}`;

/** A running program. It keeps the process alive only during wait(). */
class Program {
  #log = '';
  #waits = 0;

  /**
   * @param {'ffmpeg' | 'ffprobe'} name @param {string[]} args
   * @param {{ purpose: string, pipes?: number }} options `purpose` starts the message when the program is missing.
   */
  constructor(name, args, { purpose, pipes = 3 }) {
    this.child = spawn(name, ['-loglevel', 'error', ...args], { stdio: Array(pipes).fill('pipe'), windowsHide: true });
    /** @type {import('node:net').Socket[]} */
    this.pipes = /** @type {any} */ (this.child.stdio ?? []);
    // A pipe breaks when the program ends, and its exit tells why.
    for (const pipe of this.pipes) pipe.on('error', () => {});
    this.pipes[2]?.setEncoding('utf8').on('data', (text) => (this.#log = (this.#log + text).slice(-maxLogLength)));
    /** Why it failed, or null, once it has ended and its output has been read. @type {Promise<Error | null>} */
    this.ended = new Promise((resolve) => {
      this.child.on('error', (/** @type {NodeJS.ErrnoException} */ error) => {
        const missing = `${purpose} needs the program ${name}, which is not on PATH. ${installCommand('ffmpeg')}`;
        resolve(new Error(error.code === 'ENOENT' ? missing : `${name} does not start: ${error.message}`));
      });
      this.child.on('close', (status, signal) => {
        const reason = this.#log.replace(/\[[^\]]* @ [^\]]*\] /g, '').trim();
        resolve(status === 0 ? null : new Error(`${name} ended with ${signal ?? `status ${status}`}: ${reason}`));
      });
    });
    this.#hold('unref');
  }

  /** @param {'ref' | 'unref'} method */
  #hold(method) {
    for (const handle of [this.child, ...this.pipes.filter((pipe) => !pipe.destroyed)]) handle[method]();
  }

  /** @template T @param {Promise<T>} promise Something that the program brings about. */
  async wait(promise) {
    if (this.#waits++ === 0) this.#hold('ref');
    try {
      return await promise;
    } finally {
      if (--this.#waits === 0) this.#hold('unref');
    }
  }

  /** Waits for it to end, and throws if it failed. */
  async finish() {
    const failure = await this.wait(this.ended);
    if (failure) throw failure;
  }

  kill() {
    if (this.child.pid !== undefined) this.child.kill('SIGKILL');
    for (const pipe of this.pipes) pipe.destroy();
  }
}

module.exports = { Program, fileArgument };
