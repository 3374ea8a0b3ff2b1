// Makes and reads video files with FFmpeg.
'use strict';

const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

// `words` is split at spaces, and the rest is passed as it is. Gives the standard output.
const ffmpeg = (words, ...rest) =>
  execFileSync('ffmpeg', ['-loglevel', 'error', ...words.split(' '), ...rest], { maxBuffer: 1 << 28 });

// An MP4 file of 3 seconds at 10 frames a second, with its index at the end. Frame n has the colour (8n, 128, 64).
function rampVideo() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'navigator-gpu-'));
  const file = path.join(folder, 'ramp.mp4');
  try {
    ffmpeg('-f lavfi -i color=s=16x8:r=10:d=3,format=gbrp,geq=r=N*8:g=128:b=64 -pix_fmt yuv420p -g 8 -qp 1', file);
    return fs.readFileSync(file);
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

module.exports = { ffmpeg, rampVideo };
