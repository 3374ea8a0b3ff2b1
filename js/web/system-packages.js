'use strict';
// How to install a program or library of the system, in the words of this system's package manager.

const fs = require('node:fs');

/** @typedef {'ffmpeg' | 'sdl2' | 'fonts' | 'cjkFonts' | 'emojiFonts'} SystemPackage */

/**
 * By Node's name for the platform or, on Linux, by the ID or ID_LIKE of /etc/os-release.
 * @type {Record<string, Partial<Record<SystemPackage, string>> | undefined>}
 */
const commands = {
  alpine: {
    ffmpeg: 'apk add ffmpeg',
    sdl2: 'apk add sdl2',
    fonts: 'apk add font-noto',
    cjkFonts: 'apk add font-noto-cjk',
    emojiFonts: 'apk add font-noto-emoji',
  },
  arch: { ffmpeg: 'pacman -S ffmpeg', sdl2: 'pacman -S sdl2-compat' },
  darwin: { ffmpeg: 'brew install ffmpeg', sdl2: 'brew install sdl2' },
  debian: {
    ffmpeg: 'apt-get install ffmpeg',
    sdl2: 'apt-get install libsdl2-2.0-0',
    fonts: 'apt-get install fonts-noto-core',
    cjkFonts: 'apt-get install fonts-noto-cjk',
    emojiFonts: 'apt-get install fonts-noto-color-emoji',
  },
  fedora: { ffmpeg: 'dnf install ffmpeg-free', sdl2: 'dnf install SDL2' },
  suse: { ffmpeg: 'zypper install ffmpeg', sdl2: 'zypper install libSDL2-2_0-0' },
  win32: { ffmpeg: 'winget install Gyan.FFmpeg' },
};

/** @type {Record<SystemPackage, string>} */
const otherwise = {
  cjkFonts: 'Install a font that has it, such as Noto Sans CJK.',
  emojiFonts: 'Install a font that has it, such as Noto Color Emoji.',
  fonts: 'Install a font that has it, such as Noto Sans.',
  ffmpeg: 'Install FFmpeg from https://ffmpeg.org.',
  sdl2: 'Install SDL 2 from https://libsdl.org, and set NAVIGATOR_GPU_SDL to the path of its library.',
};

function systemNames() {
  if (process.platform !== 'linux') return [process.platform];
  try {
    const lines = fs.readFileSync('/etc/os-release', 'utf8').matchAll(/^ID(?:_LIKE)?=["']?([\w .-]*)/gm);
    return [...lines].flatMap(([, names]) => names.split(' '));
  } catch {
    return [];
  }
}

/** @param {SystemPackage} name @returns {string} A sentence. */
function installCommand(name) {
  const command = systemNames()
    .map((system) => commands[system]?.[name])
    .find(Boolean);
  const needsSudo = process.platform === 'linux' && process.getuid?.() !== 0;
  return command ? `Run: ${needsSudo ? 'sudo ' : ''}${command}` : otherwise[name];
}

module.exports = { installCommand };
