'use strict';

const assert = require('node:assert/strict');
const { after, before, test } = require('node:test');
const { inspect } = require('node:util');
const vm = require('node:vm');
const { markAsUntransferable } = require('node:worker_threads');
const { globals } = require('navigator-gpu');
const { createQuiet, errorOf, openDevice, read, readBuffer, storageBuffer, submit } = require('../support/gpu.js');
const { sceneOf } = require('./scene.js');

const { gpu } = createQuiet();
let device, scene;
before(async () => (scene = sceneOf((device = await openDevice(gpu)))));
after(() => device.destroy());

const sizeOf = (size) => {
  const { width, height, depthOrArrayLayers } = scene.texture('COPY_SRC', { size });
  return [width, height, depthOrArrayLayers];
};

test('every interface has its tag and enumerable members, and most cannot be constructed', () => {
  for (const [name, type] of Object.entries(globals)) {
    assert.equal(Object.prototype.toString.call(type.prototype ?? type), `[object ${name}]`);
    if (!type.prototype) continue;
    assert.deepEqual(
      Object.keys(type.prototype),
      Object.getOwnPropertyNames(type.prototype).filter((key) => key !== 'constructor'),
    );
    assert.throws(() => new type(), TypeError, name);
  }
});

test('attributes are getters of the prototype, which for…in and console.log still show', () => {
  const buffer = device.createBuffer({ label: 'b', size: 4, usage: 1 });
  assert.deepEqual(Reflect.ownKeys(buffer), []);
  assert.throws(() => (buffer.size = 8), TypeError);
  assert.throws(() => (GPUBufferUsage.MAP_READ = 0), TypeError);
  const limits = [];
  for (const name in device.limits) limits.push(name);
  assert.ok(limits.includes('maxBindGroups'));
  assert.equal(inspect(buffer), "GPUBuffer { size: 4, usage: 1, mapState: 'unmapped', label: 'b' }");
  assert.equal(inspect(device.features), "GPUSupportedFeatures [ 'core-features-and-limits' ]");
});

test('methods check their receiver and count their arguments', async () => {
  assert.throws(() => GPUBuffer.prototype.destroy.call(scene.texture('COPY_SRC')), TypeError);
  assert.throws(() => device.createBuffer(), /needs 1 argument, and got 0/);
  assert.throws(() => scene.inCompute((pass) => pass.setBindGroup(0, null, new Uint32Array(), 0)), /needs 5 arguments/);
  await assert.rejects(GPUQueue.prototype.onSubmittedWorkDone.call({}), TypeError);
  assert.deepEqual(
    [GPUQueue.prototype.writeBuffer.length, GPUCommandEncoder.prototype.copyBufferToBuffer.length],
    [3, 2],
  );
});

test('numbers are truncated, and refused when out of range', () => {
  const sizeFrom = (size) => device.createBuffer({ size, usage: 4 }).size;
  assert.deepEqual(['8', 8.9, -0.5, true, { valueOf: () => 12 }].map(sizeFrom), [8, 8, 0, 1, 12]);
  for (const size of [-1, NaN, Infinity, 2 ** 53, 4n, Symbol('4'), 'four']) {
    assert.throws(() => sizeFrom(size), { name: 'TypeError', message: /^GPUBufferDescriptor.size must be a number/ });
  }
  assert.throws(() => device.createSampler({ lodMaxClamp: 1e39 }), /finite 32-bit float/);
  assert.throws(() => device.createBuffer({ size: 4 }), /GPUBufferDescriptor.usage is required/);
});

test('enums and labels are converted to strings', () => {
  assert.equal(scene.texture('COPY_SRC', { format: { toString: () => 'r8unorm' } }).format, 'r8unorm');
  assert.throws(() => scene.texture('COPY_SRC', { format: 'rgba8' }), /Choices include 'rgba8unorm'/);
  assert.equal(scene.buffer('COPY_SRC', 4, { label: 'a\ud800\0b' }).label, 'a\ufffd\0b');
  assert.equal(Object.assign(device.queue, { label: null }).label, 'null');
});

test('what needs a missing feature is a TypeError that says how to get it', () => {
  const format = 'depth32float-stencil8';
  const message = /requiredFeatures: \['depth32float-stencil8'\]/;
  assert.throws(() => scene.texture('COPY_SRC', { format }), { name: 'TypeError', message });
  assert.throws(() => scene.texture('COPY_SRC', { viewFormats: [format] }), message);
  assert.throws(() => scene.texture('COPY_SRC').createView({ format }), message);
  assert.throws(() => scene.layout({ storageTexture: { format } }), message);
  assert.throws(() => scene.render({ depthStencil: { format } }), message);
  assert.throws(() => scene.bundle(() => {}, { depthStencilFormat: format }), message);
  assert.throws(() => device.createQuerySet({ type: 'timestamp', count: 1 }), /'timestamp-query'/);
  assert.throws(() => scene.texture('COPY_SRC').createView({ swizzle: 'rgb' }), TypeError);
});

test('a sequence is any iterable, of any realm', () => {
  const generated = (function* () {
    yield* [2, 3];
  })();
  for (const size of [
    new Set([2, 3]),
    Uint8Array.of(2, 3),
    generated,
    vm.runInNewContext('[2, 3]'),
    { width: 2, height: 3 },
  ]) {
    assert.deepEqual(sizeOf(size), [2, 3, 1]);
  }
  for (const size of [[], [1, 1, 1, 1], 4, {}]) assert.throws(() => sizeOf(size), TypeError);
  const endless = { [Symbol.iterator]: () => ({ next: () => ({ value: 1 }) }) };
  assert.throws(() => sizeOf(endless), RangeError);
});

test('members are read once, in order, from prototypes too', () => {
  const reads = [];
  const descriptor = new Proxy({ size: 4, usage: 4 }, { get: (target, key) => (reads.push(key), target[key]) });
  assert.equal(device.createBuffer(Object.create(descriptor)).size, 4);
  assert.deepEqual(reads, ['label', 'mappedAtCreation', 'size', 'usage']);
});

test('arguments are copied at the call, and a getter may call back in or throw', async () => {
  const buffer = storageBuffer(device, 8);
  const data = Int32Array.of(1);
  const reentrant = { valueOf: () => (device.queue.writeBuffer(buffer, 0, Int32Array.of(7, 7)), 4) };
  const error = await errorOf(device, () => {
    assert.throws(
      () =>
        scene.group(scene.layout({ buffer: {} }), {
          buffer,
          get size() {
            throw new RangeError();
          },
        }),
      RangeError,
    );
    device.queue.writeBuffer(buffer, reentrant, data);
    data[0] = 2;
  });
  assert.equal(error, null);
  assert.deepEqual(await read(device, buffer), [7, 1]);
});

test('the stream survives a stack that overflows in the middle of a command', async () => {
  const buffer = storageBuffer(device, 4);
  function descend() {
    try {
      descend();
    } finally {
      device.queue.writeBuffer(buffer, 0, Int32Array.of(1));
      device.createSampler({ label: 'deep' });
    }
  }
  assert.throws(descend, RangeError);
  device.queue.writeBuffer(buffer, 0, Int32Array.of(5));
  assert.deepEqual(await read(device, buffer), [5]);
});

test('writes of every size arrive, in order, with the bits that they had', async () => {
  const words = 1_200_000;
  const buffer = storageBuffer(device, 4 * words);
  const expected = new Int32Array(words);
  for (const count of [words, 70_000, 8193, 8192, 300, 1, 0]) {
    // As floats these are signalling NaNs.
    const data = Int32Array.from({ length: count }, (_, i) => 0x7f800001 + ((count + i) % 1000));
    expected.set(data);
    device.queue.writeBuffer(buffer, 0, new Float32Array(data.buffer));
  }
  assert.ok((await read(device, buffer)).every((value, i) => value === expected[i]));
  assert.throws(() => device.queue.writeBuffer(buffer, 0, new Int32Array(2), 1, 2), { name: 'OperationError' });
  assert.throws(() => device.queue.writeBuffer(buffer, 0, new Uint8Array(3)), { name: 'OperationError' });
});

test('an encoder that is kept over many ticks and flushes still works', async () => {
  const [source, target] = [storageBuffer(device, 4), storageBuffer(device, 4)];
  device.queue.writeBuffer(source, 0, Int32Array.of(3));
  const encoder = device.createCommandEncoder();
  for (let i = 0; i < 3; i++) {
    for (let j = 0; j < 3000; j++) submit(device, () => {});
    await device.queue.onSubmittedWorkDone();
  }
  encoder.copyBufferToBuffer(source, target);
  device.queue.submit(new Set([encoder.finish()]));
  assert.deepEqual(await read(device, target), [3]);
});

test('promises settle in the order that the specification gives', async () => {
  const buffer = readBuffer(device, 4);
  submit(device, (encoder) => encoder.clearBuffer(buffer));
  const order = [];
  const waits = [
    buffer.mapAsync(GPUMapMode.READ),
    device.queue.onSubmittedWorkDone(),
    device.queue.onSubmittedWorkDone(),
  ];
  await Promise.all(waits.map((wait, i) => wait.then(() => order.push(i))));
  assert.deepEqual(order, [0, 1, 2]);
});

test('a second mapAsync is refused with a validation error, and leaves the first alone', async () => {
  const buffer = readBuffer(device, 4);
  const first = buffer.mapAsync(GPUMapMode.READ);
  let second;
  const error = errorOf(device, () => (second = buffer.mapAsync(GPUMapMode.READ)));
  await assert.rejects(second, { name: 'OperationError' });
  assert.match((await error).message, /already 'pending'/);
  await first;
  assert.equal(buffer.mapState, 'mapped');
});

test('mapped ranges may touch, and may not overlap', () => {
  const buffer = scene.buffer('COPY_SRC', 64, { mappedAtCreation: true });
  for (const range of [[16, 16], [0, 16], [32, 0], [32, 8], [64]]) buffer.getMappedRange(...range);
  for (const range of [[24, 0], [24, 4], [32, 4], [8], [44, 4], [48, 2], [48, 20]]) {
    assert.throws(() => buffer.getMappedRange(...range), { name: 'OperationError' }, `${range}`);
  }
  assert.throws(() => scene.buffer('COPY_SRC', 6, { mappedAtCreation: true }), RangeError);
  assert.throws(() => scene.buffer('COPY_SRC', 2 ** 52, { mappedAtCreation: true }), RangeError);
});

test('large ranges are copies of their own, however often the buffer is mapped', async () => {
  const half = 5 << 20;
  const buffer = readBuffer(device, 2 * half);
  for (const fill of [1, 2, 3]) {
    device.queue.writeBuffer(buffer, 0, new Uint8Array(2 * half).fill(fill).fill(fill + 10, half));
    for (let again = 0; again < 2; again++) {
      await buffer.mapAsync(GPUMapMode.READ);
      const [low, high] = [0, half].map((start) => Buffer.from(buffer.getMappedRange(start, half - 4)));
      assert.ok(low.equals(Buffer.alloc(half - 4, fill)) && high.equals(Buffer.alloc(half - 4, fill + 10)));
      high.fill(99);
      buffer.unmap();
      assert.equal(high.length, 0);
    }
  }
  buffer.destroy();
});

test('unmap() copes with a range that the program has pinned or taken', async () => {
  // Node 24 itself aborts at exit if any addon's external ArrayBuffer is still pinned then.
  const pins = parseInt(process.versions.node) < 24 ? [markAsUntransferable] : [];
  for (const meddle of [...pins, (range) => range.transfer?.()]) {
    const buffer = scene.buffer('COPY_SRC', 16, { mappedAtCreation: true });
    const [meddled, kept] = [buffer.getMappedRange(0, 8), buffer.getMappedRange(8)];
    new Int32Array(kept).fill(5);
    const taken = meddle(meddled);
    buffer.unmap();
    if (taken) new Int32Array(taken).fill(9);
    assert.deepEqual(await read(device, buffer), [0, 0, 5, 5]);
  }
});

test('features are set-like', () => {
  const { features } = device;
  const seen = [];
  features.forEach(function (value, key, set) {
    seen.push([this, value, key, set]);
  }, 'this');
  const core = 'core-features-and-limits';
  assert.deepEqual(seen, [['this', core, core, features]]);
  assert.deepEqual(
    [features.size, features.has(core), [...features.entries()], 'add' in features],
    [1, true, [[core, core]], false],
  );
});

test('an error that nobody handles is printed, and one whose event is cancelled is not', async () => {
  const { gpu, warnings } = createQuiet();
  const own = await openDevice(gpu);
  own.createBuffer({ label: 'first', size: 4, usage: 0 });
  await own.queue.onSubmittedWorkDone();
  own.onuncapturederror = () => false;
  own.createBuffer({ label: 'second', size: 4, usage: 0 });
  await own.queue.onSubmittedWorkDone();
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /Uncaptured GPUValidationError: GPUDevice.createBuffer of GPUBuffer "first"/);
  own.destroy();
});
