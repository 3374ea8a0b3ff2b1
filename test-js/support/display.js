// An X server of the test's own, with real input and screenshots.
'use strict';

const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { start, temporaryFolder } = require('./child.js');

async function startDisplay(t) {
  const folder = temporaryFolder(t);
  const options = '-displayfd 1 -screen 0 320x240x24 -nolisten tcp -noreset -fbdir'.split(' ');
  const server = start('Xvfb', [...options, folder]);
  t.after(() => server.kill());
  const [, number] = await server.waitFor(/^(\d+)\n/);
  const env = { DISPLAY: `:${number}`, WAYLAND_DISPLAY: undefined, SDL_VIDEODRIVER: undefined };
  const xdotool = (words) => `${execFileSync('xdotool', words.split(' '), { env: { ...process.env, ...env } })}`.trim();

  // The screen is an XWD file: a header, a table of colours, and BGRX pixels.
  function colorAt(x, y) {
    const screen = fs.readFileSync(path.join(folder, 'Xvfb_screen0'));
    const at = screen.readUInt32BE(0) + screen.readUInt32BE(76) * 12 + y * screen.readUInt32BE(48) + x * 4;
    return [screen[at + 2], screen[at + 1], screen[at]];
  }

  async function waitForColor(x, y, color) {
    for (let tries = 0; tries < 1500 && `${colorAt(x, y)}` !== `${color}`; tries++) await sleep(20);
    assert.deepEqual(colorAt(x, y), color, `at (${x}, ${y})`);
  }

  // Moves the window with that title to the corner, so that its coordinates are the screen's, and gives its id.
  function takeWindow(title) {
    const id = xdotool(`search --sync --onlyvisible --name ^${title}$`);
    xdotool(`windowmove ${id} 0 0 windowfocus ${id}`);
    return id;
  }

  return { colorAt, env, takeWindow, waitForColor, xdotool };
}

module.exports = { startDisplay };
