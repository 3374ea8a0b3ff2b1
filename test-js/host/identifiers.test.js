'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { create } = require('navigator-gpu');
const { inChild, withDebug } = require('../support/child.js');
const { createQuiet, openDevice } = require('../support/gpu.js');

const stringsOf = (info) => [info.vendor, info.architecture, info.device, info.description];
const fullStrings = async () => stringsOf((await create().requestAdapter()).info);

test('full identifiers are normalized, under the older spellings too', async () => {
  const adapter = await create().requestAdapter({ forceFallbackAdapter: true });
  const [vendor, architecture, device, description] = stringsOf(adapter.info);
  for (const identifier of [vendor, architecture, device]) assert.match(identifier, /^[a-z0-9]+(-[a-z0-9]+)*$/);
  assert.match(description, /llvmpipe|SwiftShader/);
  assert.deepEqual(stringsOf(await adapter.requestAdapterInfo()), stringsOf(adapter.info));
  assert.deepEqual([adapter.isFallbackAdapter, adapter.info.isFallbackAdapter], [true, true]);
});

test('what is masked stays out of the adapter and the device', async () => {
  const [vendor, architecture] = await fullStrings();
  for (const [options, expected] of [
    [{ identifiers: 'masked' }, [vendor, architecture, '', '']],
    [{ preset: 'untrusted' }, [vendor, architecture, '', '']],
    [{ identifiers: 'none' }, ['', '', '', '']],
  ]) {
    const adapter = await create(options).requestAdapter();
    const device = await adapter.requestDevice();
    for (const info of [adapter.info, await adapter.requestAdapterInfo(), device.adapterInfo]) {
      assert.deepEqual(stringsOf(info), expected);
    }
  }
});

test('what is masked stays out of warnings and loss messages', async () => {
  const names = /llvmpipe|swiftshader|llvm|mesa \d/i;
  const { gpu, warnings } = createQuiet({ identifiers: 'masked', adapter: 'absent' });
  await gpu.requestAdapter();
  assert.match(warnings[0], /An adapter was passed over/);
  assert.doesNotMatch(warnings[0], names);

  const messages = await inChild(
    async ({ createQuiet, openDevice, timesSeven }) => {
      const { gpu, warnings } = createQuiet({ identifiers: 'none' });
      const device = await openDevice(gpu);
      await timesSeven(device).catch(() => {});
      return [(await device.lost).message, ...warnings];
    },
    { env: withDebug('fail=vkQueueSubmit2:device-lost') },
  );
  assert.doesNotMatch(String(messages), names);
});

test('consent unmasks the named fields for later adapters of that GPU object', async () => {
  const [vendor, architecture, device] = await fullStrings();
  const asked = [];
  const options = { identifiers: 'masked', allowUnmask: async (fields) => asked.push(fields) > 0 };
  const gpu = create(options);
  const adapter = await gpu.requestAdapter();
  await adapter.requestAdapterInfo(['vendor', 'no-such-field']);
  assert.deepEqual(asked, []);

  const unmasked = [vendor, architecture, device, ''];
  assert.deepEqual(stringsOf(await adapter.requestAdapterInfo(['vendor', 'device', 'device'])), unmasked);
  assert.equal(adapter.info.device, '', 'info never changes');
  const later = await gpu.requestAdapter();
  assert.deepEqual(stringsOf(later.info), unmasked);
  assert.deepEqual(stringsOf(await later.requestAdapterInfo(['device'])), unmasked);
  assert.deepEqual(stringsOf((await openDevice(gpu)).adapterInfo), unmasked);
  assert.deepEqual(asked, [['device']]);
  assert.equal((await create(options).requestAdapter()).info.device, '');
});

test('without consent, asking rejects with NotAllowedError', async () => {
  for (const allowUnmask of [undefined, () => false, async () => false]) {
    const gpu = create({ identifiers: 'masked', allowUnmask });
    await assert.rejects((await gpu.requestAdapter()).requestAdapterInfo(['description']), { name: 'NotAllowedError' });
    assert.equal((await gpu.requestAdapter()).info.description, '');
  }
});

test("the host is never asked under 'none' or 'full'", async (t) => {
  const allowUnmask = t.mock.fn(() => true);
  const ask = async (identifiers) =>
    stringsOf(
      await (await create({ identifiers, allowUnmask }).requestAdapter()).requestAdapterInfo(['device', 'vendor']),
    );
  assert.deepEqual(await ask('none'), ['', '', '', '']);
  assert.deepEqual(await ask('full'), await fullStrings());
  assert.equal(allowUnmask.mock.callCount(), 0);
});
