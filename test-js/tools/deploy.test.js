'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { ROOT, node, temporaryFolder, underSanitizer } = require('../support/child.js');

const { exports: entries, optionalDependencies } = require('../../package.json');

const REGISTER = path.join(ROOT, 'js/register.js');
const ASK = `navigator.gpu.requestAdapter().then((adapter) => console.log(Boolean(adapter)), (error) => console.log(error.message));`;
const options = { skip: underSanitizer && 'the tools are not built for it' };

for (const format of ['cjs', 'esm']) {
  test(`a bundle (${format}) says to mark the package external`, options, async (t) => {
    const outfile = path.join(temporaryFolder(t), format === 'esm' ? 'app.mjs' : 'app.cjs');
    const banner = `import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);`;
    require('esbuild').buildSync({
      stdin: { contents: `require(${JSON.stringify(REGISTER)}); ${ASK}`, resolveDir: ROOT },
      banner: { js: format === 'esm' ? banner : '' },
      bundle: true,
      platform: 'node',
      logLevel: 'error',
      format,
      outfile,
    });
    assert.match((await node([outfile])).stdout, /has been bundled.*--external:navigator-gpu/);
  });
}

test('under the permission model, the error names the flag that is missing', options, async () => {
  const flag = process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission';
  const args = [flag, '--allow-fs-read=*', '-r', REGISTER, '-e', ASK];
  assert.match((await node(args)).stdout, /--allow-addons/);
  assert.equal((await node(['--allow-addons', ...args])).stdout, 'true\n');
});

test('a traced deployment holds all that each entry point loads', options, async (t) => {
  const files = Object.values(entries)
    .flatMap((entry) => [entry.default?.default ?? entry.default, entry.import?.default])
    .filter(Boolean);
  // The libraries trace as they do anywhere. Here it matters that they are reached.
  const isInLibrary = (file) => file.startsWith('node_modules/');
  const reached = new Set();
  const { fileList } = await require('@vercel/nft').nodeFileTrace(
    files.map((file) => path.join(ROOT, file)),
    { base: ROOT, ignore: (file) => isInLibrary(file) && Boolean(reached.add(file)) },
  );
  const deployment = temporaryFolder(t);
  for (const file of fileList) fs.cpSync(path.join(ROOT, file), path.join(deployment, file));

  for (const name of Object.keys(optionalDependencies)) {
    assert.ok(
      [...reached].some((file) => file.startsWith(`node_modules/${name}/`)),
      name,
    );
  }
  assert.ok(![...fileList].some((file) => /^(core|test|docs)\b/.test(file)), 'it takes no sources along');
  const requires = files.filter((file) => file.endsWith('.js')).map((file) => `require('${file}');`);
  assert.equal((await node(['-e', `${requires.join('')} ${ASK}`], { cwd: deployment })).stdout, 'true\n');
});
