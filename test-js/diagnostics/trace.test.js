'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { create } = require('navigator-gpu');
const { command } = require('../cli/support.js');
const { startChild, temporaryFolder } = require('../support/child.js');
const { errorOf, openDevice } = require('../support/gpu.js');

const spansOf = (file) => JSON.parse(fs.readFileSync(file, 'utf8')).traceEvents.filter(({ ph }) => ph === 'X');

test('a trace has every kind of span and each pass by its label, also after an uncaught exception', async (t) => {
  const file = path.join(temporaryFolder(t), 'new folder', 'trace.json');
  const { status, stderr } = await startChild(
    async ({ assert, create, openDevice, submit, timesSeven }) => {
      const device = await openDevice(create());
      assert.deepEqual([...device.features], ['core-features-and-limits']);
      assert.equal(await timesSeven(device), 42);
      submit(device, (encoder) => {
        for (let i = 0; i < 20; i++) encoder.beginComputePass({ label: `step ${i}` }).end();
      });
      await device.queue.onSubmittedWorkDone();
      device.queue.writeBuffer(device.createBuffer({ size: 4, usage: 8 }), 0, new Int32Array(1));
      throw new Error('planned');
    },
    { env: { NAVIGATOR_GPU_TRACE: file } },
  ).ended;
  assert.equal(status, 1);
  assert.match(stderr, /Error: planned/);
  const spans = spansOf(file);
  const namesOf = (category) => spans.filter(({ cat }) => cat === category).map(({ name }) => name);
  assert.deepEqual(namesOf('pass'), ['compute pass', ...Array.from({ length: 20 }, (_, i) => `step ${i}`)]);
  assert.deepEqual(namesOf('compile'), ['shader module', 'pipeline']);
  assert.deepEqual(namesOf('wait'), ['GPUBuffer.mapAsync', 'GPUQueue.onSubmittedWorkDone']);
  assert.equal(namesOf('transfer').filter((name) => name === 'GPUQueue.writeBuffer').length, 2);
  assert.ok(namesOf('validation').length > 0 && namesOf('js').length > 0);
  // All share one clock.
  const [first, last] = [spans.find(({ cat }) => cat === 'js'), spans.findLast(({ cat }) => cat === 'js')];
  for (const { ts, dur, name } of spans) assert.ok(dur >= 0 && ts >= first.ts && ts <= last.ts + last.dur, name);
});

test("tracing leaves the program's errors as they are", async (t) => {
  const trace = path.join(temporaryFolder(t), 'trace.json');
  const devices = [await openDevice(create()), await openDevice(create({ trace }))];
  for (const ends of [false, true]) {
    const [plain, traced] = await Promise.all(
      devices.map((device) =>
        errorOf(device, () => {
          const encoder = device.createCommandEncoder();
          const pass = encoder.beginComputePass();
          if (ends) [pass.dispatchWorkgroups(1), pass.end()];
          device.queue.submit([encoder.finish()]);
        }),
      ),
    );
    assert.equal(traced.message, plain.message);
  }
  assert.throws(() => devices[1].createQuerySet({ type: 'timestamp', count: 1 }), /timestamp-query/);
  assert.throws(() => create({ trace: path.join(trace, 'below a file.json') }), /trace option .* cannot be written/);
});

const PAGE = (index) => `<script type="module">
  const device = await (await navigator.gpu.requestAdapter()).requestDevice();
  const code = 'var<workgroup> a: array<u32, 4>; @compute @workgroup_size(1) fn main(@builtin(local_invocation_index) i: u32) { a[i + ${index}] = 1; }';
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass({ label: 'fill' });
  pass.setPipeline(device.createComputePipeline({ label: 'filler', layout: 'auto', compute: { module: device.createShaderModule({ code }) } }));
  pass.dispatchWorkgroups(1);
  pass.end();
  device.queue.submit([encoder.finish()]);
</script>`;

test('run prints the costliest passes and compiles, and fails on a bounds finding', async (t) => {
  const args = ['run', 'page.html', '--diagnostics', '--trace', 'trace.json'];
  const [sound, faulty] = await Promise.all([3, 4].map((index) => command(t, args, { 'page.html': PAGE(index) })));
  assert.deepEqual([sound.status, faulty.status], [0, 1], sound.stderr + faulty.stderr);
  assert.match(sound.stdout, /passes[^]* ms +1 +fill\n[^]*compiles[^]* ms +1 +pipeline "filler"/);
  assert.match(faulty.stderr, /a\[i \+ 4\]/);
});
