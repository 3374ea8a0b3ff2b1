// Short ways to open a device, run a shader and read the result. Loading this defines the WebGPU globals.
'use strict';

const { create, globals } = require('navigator-gpu');

Object.assign(globalThis, globals);

// A GPU object whose warnings are collected in an array.
function createQuiet(options = {}) {
  const warnings = [];
  return { gpu: create({ onWarning: (message) => warnings.push(message), ...options }), warnings };
}

async function openDevice(gpu = create(), descriptor = {}) {
  return (await gpu.requestAdapter()).requestDevice(descriptor);
}

const storageBuffer = (device, size) =>
  device.createBuffer({ size, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST });

const readBuffer = (device, size) =>
  device.createBuffer({ size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });

function submit(device, encode) {
  const encoder = device.createCommandEncoder();
  encode(encoder);
  device.queue.submit([encoder.finish()]);
}

async function read(device, source, Type = Int32Array) {
  const copy = readBuffer(device, source.size);
  submit(device, (encoder) => encoder.copyBufferToBuffer(source, copy));
  await copy.mapAsync(GPUMapMode.READ);
  const values = [...new Type(copy.getMappedRange())];
  copy.destroy();
  return values;
}

const computePipeline = (device, code, constants) =>
  device.createComputePipeline({ layout: 'auto', compute: { module: device.createShaderModule({ code }), constants } });

function dispatch(device, pipeline, buffers, workgroups = [1]) {
  const entries = buffers.map((resource, binding) => ({ binding, resource }));
  submit(device, (encoder) => {
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    pass.dispatchWorkgroups(...workgroups);
    pass.end();
  });
}

// What a shader makes of 6: 42 on a device that works.
async function timesSeven(device) {
  const code = `@group(0) @binding(0) var<storage, read_write> n: i32;
    @compute @workgroup_size(1) fn main() { n *= 7; }`;
  const buffer = storageBuffer(device, 4);
  device.queue.writeBuffer(buffer, 0, Int32Array.of(6));
  dispatch(device, computePipeline(device, code), [buffer]);
  return (await read(device, buffer))[0];
}

// Keeps the GPU busy for a time in proportion to the workgroups, each about a tenth of a millisecond on a CPU.
function keepBusy(device, ...workgroups) {
  const code = `@group(0) @binding(0) var<storage, read_write> n: u32;
    @compute @workgroup_size(1) fn main(@builtin(workgroup_id) id: vec3u) {
      var x = n + id.x;
      for (var i = 0u; i < 50000; i++) { x = (x ^ (x >> 7)) * 747796405 + i; }
      n = x;
    }`;
  dispatch(device, computePipeline(device, code), [storageBuffer(device, 4)], workgroups);
}

// Days of work, also on a driver that cuts loops short. Nothing can stop it, so it belongs in a child process.
const runAway = (device) => keepBusy(device, 65535, 65535);

async function errorOf(device, body, filter = 'validation') {
  device.pushErrorScope(filter);
  body();
  return device.popErrorScope();
}

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

// Needs --expose-gc, which child processes have.
async function collect() {
  for (let i = 0; i < 4; i++) {
    globalThis.gc();
    await sleep(10);
  }
}

module.exports = {
  collect,
  computePipeline,
  createQuiet,
  dispatch,
  errorOf,
  keepBusy,
  openDevice,
  read,
  readBuffer,
  runAway,
  sleep,
  storageBuffer,
  submit,
  timesSeven,
};
