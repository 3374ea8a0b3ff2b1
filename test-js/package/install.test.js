// Installs the package into empty folders outside the checkout, as a user would. Needs the npm registry.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { ROOT, run, start, temporaryFolder, underSanitizer } = require('../support/child.js');

const skip = underSanitizer && 'packages carry the release build';
const BUILD_MS = 1_200_000;

// The variables of a surrounding `npm test` would tie the npm that we start to this checkout.
const env = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) => /^(npm_(command|config_local_prefix|lifecycle|package)|INIT_CWD|NAVIGATOR_GPU_ADDON)/.test(name))
    .map((name) => [name, undefined]),
);
const npm = (cwd, ...args) =>
  run('npm', [...args, '--prefer-offline', '--no-audit', '--no-fund'], { cwd, env, timeout: BUILD_MS });

function emptyProject(t) {
  const folder = temporaryFolder(t);
  fs.writeFileSync(path.join(folder, 'package.json'), '{ "private": true }');
  return folder;
}

async function assertComputes(cwd, node = process.execPath) {
  const example = fs.readFileSync(path.join(ROOT, 'examples/compute.mjs'), 'utf8');
  const required = example.replace(/^import (.*) from (.*);$/m, 'const $1 = require($2);');
  fs.writeFileSync(path.join(cwd, 'compute.mjs'), example);
  fs.writeFileSync(path.join(cwd, 'compute.cjs'), `(async () => {${required}})();`);
  for (const file of ['compute.mjs', 'compute.cjs']) {
    const { stdout, stderr } = await run(node, [file], { cwd, env });
    assert.match(stdout, /78498 primes .*correct/);
    assert.equal(stderr, '');
  }
}

const CONSUMER = `
  import { create, globals, gpu, install, listAdapters, loseDevice, expireAdapters, memoryUsage, type Options } from 'navigator-gpu';
  import 'navigator-gpu/register';
  import 'navigator-gpu/web';

  export async function main(options: Options = { preset: 'untrusted', lossLimit: { count: 1, withinMs: 5 } }) {
    const all: GPU[] = [gpu, navigator.gpu, create(['backend=vulkan']), install(options)];
    const [adapter] = await listAdapters(all[0]);
    const device: GPUDevice = await adapter.requestDevice();
    device.createBuffer({ size: memoryUsage(device).buffers, usage: GPUBufferUsage.STORAGE });
    loseDevice(device, (await adapter.requestAdapterInfo(['device'])).device);
    expireAdapters();
    new OffscreenCanvas(1, 1).getContext('webgpu')?.configure({ device, format: 'rgba8unorm' });
    // @ts-expect-error
    create({ limits: 'highest' });
    return [globals, adapter.isFallbackAdapter];
  }`;

test('the tarball', { skip }, async (t) => {
  const cwd = emptyProject(t);
  const [packed] = Object.values(JSON.parse((await npm(ROOT, 'pack', '--json', '--pack-destination', cwd)).stdout));
  await npm(cwd, 'install', `./${packed.filename}`, '--ignore-scripts', '--omit=optional');

  await t.test('is under 4 MB, with the embedded driver, and has no install script', () => {
    assert.ok(packed.size < 4e6, `${packed.size} bytes`);
    assert.doesNotMatch(
      fs.readFileSync(path.join(cwd, 'package-lock.json'), 'utf8'),
      /"node_modules\/navigator-gpu": \{[^}]*hasInstallScript/,
    );
  });

  await t.test('has an addon that needs only the C library, and exports only its entry', async () => {
    const addon = path.join(cwd, `node_modules/navigator-gpu/dist/linux-${process.arch}/navigator_gpu.node`);
    const needed = [...(await run('readelf', ['-d', addon])).stdout.matchAll(/NEEDED.*\[(.*)\]/g)].map(
      (match) => match[1],
    );
    assert.deepEqual(
      needed.filter((name) => !/^(lib[cm]\.so|ld-linux)/.test(name)),
      [],
    );
    const exported = (await run('nm', ['-D', '--defined-only', '--format=just-symbols', addon])).stdout;
    assert.match(exported, /^((napi_register_module_v1|node_api_module_get_api_version_v1)\n)+$/);
  });

  await t.test('has the command', async () => {
    assert.match((await run('node_modules/.bin/navigator-gpu', ['info'], { cwd, env })).stdout, /maxBindGroups/);
  });

  // The first has no WebGPU types of its own, the second some, and the third all.
  for (const version of ['5.9.3', '6.0.3', '7.1.2']) {
    await t.test(`has types that tsc --strict of TypeScript ${version} accepts`, async (t) => {
      const home = emptyProject(t);
      await npm(home, 'install', `typescript@${version}`);
      const tsc = [path.join(home, 'node_modules/typescript/bin/tsc'), '--strict', '--noEmit', '--lib', 'es2022'];
      for (const name of ['consumer.mts', 'consumer.cts']) fs.writeFileSync(path.join(cwd, name), CONSUMER);
      await run(process.execPath, [...tsc, '--module', 'nodenext', 'consumer.mts', 'consumer.cts'], { cwd });
    });
  }

  for (const version of [20, 22, 24]) {
    await t.test(`runs on Node ${version}`, async (t) => {
      const home = emptyProject(t);
      await npm(home, 'install', `node-linux-${process.arch}@${version}`);
      const node = path.join(home, `node_modules/node-linux-${process.arch}/bin/node`);
      await assertComputes(cwd, node);
      const script = ['-r', 'navigator-gpu/register', '-p', 'parseInt(process.versions.node) + " " + navigator.gpu'];
      assert.equal((await run(node, script, { cwd, env })).stdout, `${version} [object GPU]\n`);
    });
  }
});

// A repository with the files as they are now, committed or not.
async function snapshot(t) {
  const cwd = temporaryFolder(t);
  const git = (...args) => run('git', [`--git-dir=${cwd}/.git`, `--work-tree=${ROOT}`, ...args]);
  await run('git', ['init', '--quiet'], { cwd });
  await git('add', '--all');
  await git('-c', 'user.name=test', '-c', 'user.email=', 'commit', '--quiet', '--no-gpg-sign', '--message=Snapshot');
  return `git+file://${cwd}`;
}

test('an install from git', { skip }, async (t) => {
  const url = await snapshot(t);

  await t.test('builds', async (t) => {
    const cwd = emptyProject(t);
    await npm(cwd, 'install', url, '--omit=optional');
    await assertComputes(cwd);
    if (process.arch !== 'x64') return;
    const { stdout } = await run(process.execPath, ['compute.cjs'], {
      cwd,
      env: { ...env, NAVIGATOR_GPU_ADAPTER: 'swiftshader' },
    });
    assert.match(stdout, /78498 primes .*correct/);
  });

  await t.test('says which command builds it, where npm ran no scripts', async (t) => {
    const cwd = emptyProject(t);
    await npm(cwd, 'install', url, '--omit=optional', '--ignore-scripts');
    const home = path.join(cwd, 'node_modules/navigator-gpu');
    // Some versions of npm run `prepare` regardless.
    fs.rmSync(path.join(home, 'dist'), { recursive: true, force: true });
    const { status, stderr } = await start(process.execPath, ['-e', "require('navigator-gpu').gpu.requestAdapter()"], {
      cwd,
      env,
    }).ended;
    assert.equal(status, 1);
    const [, command] =
      /has not been built[^]*?\n\n {2}(.*scripts\/build' --install)\n/.exec(stderr) ?? assert.fail(stderr);
    await run('sh', ['-c', command], { cwd, env, timeout: BUILD_MS });
    await assertComputes(cwd);
  });
});

test('a build with a tool or header missing says which command installs it', { skip }, async (t) => {
  const bin = temporaryFolder(t);
  for (const name of fs.readdirSync('/usr/bin')) {
    if (!['c++', 'cmake', 'ninja'].includes(name)) fs.symlinkSync(path.join('/usr/bin', name), path.join(bin, name));
  }
  fs.writeFileSync(path.join(bin, 'c++'), '#!/bin/sh\nexec /usr/bin/c++ -nostdinc "$@"\n', { mode: 0o755 });
  const { status, stderr } = await start('scripts/build', [], { env: { PATH: bin } }).ended;
  assert.equal(status, 1);
  assert.match(stderr, /(apt-get install -y|then try again:) cmake ninja-build libuv1-dev libvulkan-dev .*\n/);
});
