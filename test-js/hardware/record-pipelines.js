// Preloaded into the tests: writes each pipeline that they ask for, with its shaders and layouts, as a JSON file in the
// folder NAVIGATOR_GPU_PIPELINES. replay-pipelines.js makes them again.
'use strict';

const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { isProxy } = require('node:util').types;
const { observeCalls } = require('./observe-calls.js');

const folder = process.env.NAVIGATOR_GPU_PIPELINES;

// From each shader module and layout to the call that made it.
const recipes = new WeakMap();

// Tests count how often their getters and iterators run, so a descriptor that has any is not read again.
function copyOf(value) {
  if (value === null || typeof value !== 'object') return value;
  if (recipes.has(value)) return recipes.get(value);
  if (isProxy(value) || Object.prototype.toString.call(value).startsWith('[object GPU')) throw new TypeError();
  const members = Object.entries(Object.getOwnPropertyDescriptors(value)).filter(([key]) => key !== 'label');
  if (members.some(([, member]) => member.get)) throw new TypeError();
  if (Array.isArray(value)) return Array.from({ length: value.length }, (_, index) => copyOf(value[index]));
  return Object.fromEntries(members.map(([key, member]) => [key, copyOf(member.value)]));
}

function observe(call, keep) {
  observeCalls('GPUDevice', call, (made, [descriptor], device) => {
    let recipe;
    try {
      recipe = { call: call.replace(/Async$/, ''), descriptor: copyOf(descriptor) };
    } catch {
      return;
    }
    keep(recipe, made, device);
  });
}

for (const call of ['createShaderModule', 'createBindGroupLayout', 'createPipelineLayout']) {
  observe(call, (recipe, made) => recipes.set(made, recipe));
}

function save(recipe) {
  if (process.permission?.has('fs.write', folder) === false) return;
  const text = JSON.stringify(recipe, (_, value) => (typeof value === 'bigint' ? Number(value) : value));
  fs.writeFileSync(path.join(folder, `${createHash('sha1').update(text).digest('hex')}.json`), text);
}

for (const kind of ['ComputePipeline', 'RenderPipeline']) {
  observe(`create${kind}`, save);
  // One that is refused may be past the limits of a software driver on purpose, and can exhaust any compiler's memory.
  observe(`create${kind}Async`, (recipe, made) =>
    made.then(
      () => save(recipe),
      () => {},
    ),
  );
}
