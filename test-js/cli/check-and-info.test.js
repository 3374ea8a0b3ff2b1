'use strict';

const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { findDriverlessGpus } = require('../../js/cli/system-gpus.js');
const { temporaryFolder } = require('../support/child.js');
const { MAIN, command } = require('./support.js');

const noDriver = {
  VK_ICD_FILENAMES: '/nonexistent.json',
  VK_DRIVER_FILES: '/nonexistent.json',
  NAVIGATOR_GPU_EMBEDDED_DRIVER: '0',
};
const good = 'enable f16;\n// Größe\nconst size = 1h;\n';
const bad = '// Größe\nfn main() {\n  let größe = missing;\n}\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

test('check is silent on a good file, and needs no driver', async (t) => {
  const { status, stdout, stderr } = await command(t, ['check', 'a.wgsl'], { 'a.wgsl': good }, noDriver);
  assert.deepEqual([status, stdout, stderr], [0, '', '']);
});

test('check gives file, line and column, however the file was saved', async (t) => {
  const files = {
    'plain.wgsl': bad,
    'mit Größe.WGSL': bad,
    'bom.wgsl': `\ufeff${bad}`,
    'crlf.wgsl': bad.replaceAll('\n', '\r\n'),
    'utf16.wgsl': utf16(`\ufeff${bad}`),
    'utf16be.wgsl': utf16(`\ufeff${bad}`).swap16(),
    'unmarked.wgsl': utf16(bad),
  };
  const { status, stdout } = await command(t, ['check', ...Object.keys(files)], files);
  assert.equal(status, 1);
  assert.deepEqual(
    stdout.match(/^.*: error(?=: .*missing)/gm),
    Object.keys(files).map((name) => `${name}:3:15: error`),
  );
});

test('check --json goes on past a file that it cannot read', async (t) => {
  const files = { 'latin1.wgsl': Buffer.from(good, 'latin1'), 'bad.wgsl': bad };
  const { status, stdout } = await command(t, ['check', '--json', 'absent.wgsl', ...Object.keys(files)], files);
  assert.equal(status, 1);
  const [absent, latin1, { message, ...place }] = JSON.parse(stdout);
  assert.match(absent.message, /no such file/);
  assert.equal(latin1.line, 2);
  assert.match(latin1.message, /not valid UTF-8/);
  assert.deepEqual(place, { file: 'bad.wgsl', line: 3, column: 15, length: 7, type: 'error' });
  assert.match(message, /missing/);
});

test('check reads standard input, and a warning is no failure', () => {
  const input = 'diagnostic(off, no_such_rule);';
  assert.match(`${execFileSync(process.execPath, [MAIN, 'check', '-'], { input })}`, /^-:1:\d+: warning: /);
});

test('info lists features, and limits beside the defaults', async (t) => {
  const { adapters, defaultLimits, whyNone } = JSON.parse((await command(t, ['info', '--json'])).stdout);
  const [{ name, features, limits, faults }] = adapters;
  assert.deepEqual([whyNone, defaultLimits.maxBindGroups], [null, 4]);
  assert.ok(features.includes('core-features-and-limits'));

  const { status, stdout } = await command(t, ['info']);
  assert.equal(status, 0);
  for (const text of [`Adapter 1: ${name}`, ...features, ...faults]) assert.ok(stdout.includes(text), text);
  assert.match(stdout, new RegExp(`maxBindGroups +${limits.maxBindGroups} +4\n`));
});

test('info says why there is no adapter, and what to install', async (t) => {
  const { status, stdout } = await command(t, ['info'], {}, noDriver);
  assert.equal(status, 1);
  assert.match(stdout, /^No adapter\. .*mesa-vulkan-drivers/s);
});

test('info names each GPU of the system that has no Vulkan driver', (t) => {
  const sysfs = temporaryFolder(t);
  const pci = (slot, kind, vendor, device) => {
    const folder = path.join(sysfs, 'bus/pci/devices', slot);
    fs.mkdirSync(folder, { recursive: true });
    for (const [name, text] of Object.entries({ class: kind, vendor, device })) {
      fs.writeFileSync(path.join(folder, name), `${text}\n`);
    }
  };
  assert.deepEqual(findDriverlessGpus([], sysfs), []);
  pci('1', '0x030000', '0x1002', '0x73bf');
  pci('2', '0x030200', '0x10de', '0x2330');
  pci('3', '0x030200', '0x10de', '0x2330');
  pci('4', '0x030000', '0x1a03', '0x2000'); // A server's console.
  pci('5', '0x020000', '0x8086', '0x1521'); // A network card.
  assert.deepEqual(findDriverlessGpus([0x100273bf, 0x10de2330, 0x10de2330], sysfs), []);
  const [only, ...others] = findDriverlessGpus([0x100273bf, 0x10de2330], sysfs);
  assert.match(only, /NVIDIA 10de:2330 at 3\) for which no Vulkan driver loaded.*libegl1 and libxext6.*graphics/);
  assert.deepEqual(others, []);

  const device = path.join(sysfs, 'class/drm/renderD128/device');
  fs.mkdirSync(device, { recursive: true });
  fs.symlinkSync('../../bus/platform/drivers/v3d', path.join(device, 'driver'));
  assert.match(findDriverlessGpus([], sysfs).at(-1), /\(v3d\).*mesa-vulkan-drivers/);
});
