// The release tarball, as a user gets it. scripts/test-release makes it, and names it in NAVIGATOR_GPU_TARBALL.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { ROOT, run, temporaryFolder } = require('../support/child.js');

const tarball = process.env.NAVIGATOR_GPU_TARBALL;
const matches = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

const bytesUnder = (folder) =>
  fs
    .readdirSync(folder, { recursive: true })
    .map((file) => fs.lstatSync(path.join(folder, file)))
    .reduce((sum, entry) => sum + (entry.isFile() ? entry.size : 0), 0);

test('the release', async (t) => {
  const cwd = temporaryFolder(t);
  fs.writeFileSync(path.join(cwd, 'package.json'), '{ "private": true }');
  const { stderr } = await run('npm', ['install', tarball, '--omit=optional', '--no-audit', '--no-fund'], { cwd });
  const dist = path.join(cwd, 'node_modules/navigator-gpu/dist');
  fs.copyFileSync(path.join(ROOT, 'examples/compute.mjs'), path.join(cwd, 'compute.mjs'));

  await t.test('is small, has no script, and draws no warning from npm', () => {
    assert.ok(fs.statSync(tarball).size < 7e6);
    assert.ok(bytesUnder(path.join(cwd, 'node_modules')) < 20e6);
    assert.equal(JSON.parse(fs.readFileSync(path.join(dist, '../package.json'))).scripts, undefined);
    assert.doesNotMatch(stderr, /warn/i);
    assert.match(fs.readFileSync(path.join(dist, 'THIRD_PARTY_LICENSES.txt'), 'utf8'), /SwiftShader[^]*Apache License/);
  });

  await t.test('needs no more of Linux than glibc 2.28', async () => {
    for (const file of [
      'linux-x64/navigator_gpu.node',
      'linux-x64/navigator_gpu_process',
      'linux-x64/libvk_swiftshader.so',
      'linux-arm64/navigator_gpu.node',
      'linux-arm64/navigator_gpu_process',
    ]) {
      const { stdout } = await run('readelf', [
        '--wide',
        '--dynamic',
        '--version-info',
        '--dyn-syms',
        path.join(dist, file),
      ]);
      assert.ok(Math.max(...matches(stdout, /GLIBC_2\.(\d+)/g).map(Number)) <= 28, file);
      assert.ok(matches(stdout, /GLIBC_(2)/g).length > 0, file);
      for (const name of matches(stdout, /NEEDED.*\[(.*)\]/g))
        assert.match(name, /^(lib(c|m|dl|pthread|rt|gcc_s)\.so|ld-linux)/);
      // A symbol with no version would come from whatever the process happens to have.
      for (const name of matches(stdout, /GLOBAL +DEFAULT +UND ([^@\s]+)$/gm)) assert.match(name, /^(napi|uv)_/);
    }
  });

  await t.test('needs only libraries that Windows has, and no program of a certain name', async () => {
    const { stdout } = await run('llvm-objdump', ['-p', path.join(dist, 'win32-x64/navigator_gpu.node')]);
    const libraries = matches(stdout, /DLL Name: (.*)/g);
    assert.ok(libraries.length > 0);
    for (const name of libraries) assert.match(name, /^(kernel32|msvcrt|advapi32)\.dll$/i);
  });

  await t.test('computes with no driver', async () => {
    const env = { VK_ICD_FILENAMES: '/nonexistent.json' };
    const { stdout, stderr } = await run(process.execPath, ['compute.mjs'], { cwd, env });
    assert.match(stdout, /78498 primes .*correct/);
    assert.match(stderr, /^navigator-gpu: WebGPU runs on the CPU.*\n$/);
  });

  // QEMU's user mode starts no program of its guest's kind unless the system is set up for that.
  for (const platform of ['windows', 'node24', 'bun', 'deno']) {
    await t.test(`computes in a GPU process on ${platform}`, async () => {
      const options = { cwd, timeout: 900_000, env: { NAVIGATOR_GPU_ISOLATION: 'process' } };
      const { stdout } = await run(path.join(ROOT, 'scripts/with-node'), [platform, 'compute.mjs'], options);
      assert.match(stdout, /78498 primes .*correct/);
    });
  }

  for (const platform of ['windows', 'arm64', 'debian11', 'node24', 'bun', 'deno']) {
    await t.test(`computes on ${platform}`, async () => {
      const { stdout } = await run(path.join(ROOT, 'scripts/with-node'), [platform, 'compute.mjs'], {
        cwd,
        timeout: 900_000,
      });
      assert.match(stdout, /78498 primes .*correct/);
    });
  }
});
