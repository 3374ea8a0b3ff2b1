'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { start, temporaryFolder } = require('../support/child.js');

const SOUND = {
  'core/base/status.h': '#include <fmt/core.h>\n#include <string>',
  'core/platform/pages.cpp': '#ifdef _WIN32\n#include <windows.h>\n#endif\n#include "base/status.h"',
  'core/vulkan/device.h': '#include <vulkan/vulkan_core.h>\n#include "model/enums.h"',
  'binding/values.h': '#include <napi.h>',
  'binding/devices.cpp': '#include "values.h"\n#include "gpu/host.h"',
  'js/api/device.js': "require('./queue.js'); require('node:util');",
  'js/api/queue.js': "/** @type {import('./device.js')} */",
  'js/web/index.js': "require('../api/device.js');",
};

const FAULTS = [
  [{ 'core/model/a.h': '#include "vulkan/device.h"' }, 'model may not use vulkan'],
  [{ 'core/model/b.h': '#include "../vulkan/device.h"' }, 'b.h includes ../vulkan/device.h, but model may not'],
  [{ 'core/gpu/a.cpp': '#include <unistd.h>' }, "the system's unistd.h"],
  [{ 'core/gpu/b.cpp': '#include <napi.h>' }, 'napi.h, which gpu may not use'],
  [{ 'core/loop/a.cpp': '#if defined(__linux__)\n#endif' }, 'tests __linux__'],
  [{ 'core/other/a.h': '' }, 'core/other/a.h is in no layer'],
  [{ 'js/api/a.js': "const lazy = () => require('../web');" }, 'js/api/a.js uses js/web/index.js'],
  [{ 'js/host/a.mjs': "import '../cli/main.js';" }, 'js/host/a.mjs uses js/cli/main.js'],
  [{ 'js/web/a.js': "/** @type {import('../page/run.js').Page} */" }, 'js/web/a.js uses js/page/run.js'],
  [
    { 'js/page/a.js': "require('./b');", 'js/page/b.js': "require('./a.js');" },
    'A cycle: js/page/a.js -> js/page/b.js',
  ],
  [Object.fromEntries(Array.from({ length: 31 }, (_, i) => [`core/wgsl/${i}.h`, ''])), 'core/wgsl has 31 files'],
];

function check(t, files) {
  const root = temporaryFolder(t);
  for (const [file, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(root, file)), { recursive: true });
    fs.writeFileSync(path.join(root, file), text);
  }
  return start(process.execPath, ['scripts/check-layers.mjs', root], { env: { LD_PRELOAD: '' } }).ended;
}

test('the layer check passes a tree whose dependencies point one way', async (t) => {
  const { status, stderr } = await check(t, SOUND);
  assert.deepEqual([status, stderr], [0, '']);
});

test('the layer check names each dependency that points the wrong way', async (t) => {
  const { status, stderr } = await check(t, Object.assign({}, SOUND, ...FAULTS.map(([files]) => files)));
  assert.equal(status, 1);
  for (const [, message] of FAULTS) assert.ok(stderr.includes(message), `${message}\n${stderr}`);
  assert.equal(stderr.trim().split('\n').length, FAULTS.length, stderr);
});
