// Whole libraries, unmodified. Each is loaded only by its own workload.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import v8 from 'node:v8';
import { now, sample, timeWork } from './common.mjs';

/** @typedef {import('./common.mjs').Workload} Workload */

/**
 * Untyped, so that checking this file does not need the libraries installed.
 * @param {string} name
 */
const library = (name) => import(name);

/**
 * TensorFlow.js: a small convolutional classifier of 32 x 32 images, run on 10 images one after another.
 * @type {Workload}
 */
export async function tfjs(_, { scale }) {
  const tf = (await library('@tensorflow/tfjs-core')).default;
  await library('@tensorflow/tfjs-backend-cpu');
  await library('@tensorflow/tfjs-backend-webgpu');
  tf.env().set('WEBGPU_CPU_FORWARD', false); // Or small tensors would be computed on the CPU.

  const buildModel = () => {
    let seed = 1;
    /** @param {number[]} shape */
    const random = (...shape) => tf.randomUniform(shape, -0.4, 0.4, 'float32', seed++);
    const image = random(1, 32, 32, 3);
    const stem = random(3, 3, 3, 16);
    const blocks = Array.from({ length: 6 }, () => [random(3, 3, 16, 1), random(1, 1, 16, 16), random(16)]);
    const dense = random(16, 10);
    return () => {
      let x = tf.relu(tf.conv2d(image, stem, 2, 'same'));
      for (const [depthwise, pointwise, bias] of blocks) {
        const mixed = tf.conv2d(tf.relu(tf.depthwiseConv2d(x, depthwise, 1, 'same')), pointwise, 1, 'same');
        x = tf.add(x, tf.add(mixed, bias));
      }
      return tf.softmax(tf.matMul(tf.mean(x, [1, 2]), dense));
    };
  };
  /** @type {(model: () => unknown) => Promise<Float32Array>} */
  const predict = async (model) => {
    const output = tf.tidy(model);
    const values = await output.data();
    output.dispose();
    return values;
  };

  await tf.setBackend('cpu');
  const expected = await predict(buildModel());
  const start = now();
  assert.ok(await tf.setBackend('webgpu'));
  const model = buildModel();
  const actual = await predict(model);
  const first = now() - start;
  assert.ok(expected.every((value, i) => Math.abs(actual[i] - value) < 1e-4));

  const warm = await sample(5, async () => {
    const start = now();
    for (let i = 0; i < 10 * scale; i++) await predict(model);
    return { 'later predictions, ms': now() - start };
  });
  return { 'first prediction, ms': first, ...warm };
}

/** @type {<T>(work: () => Promise<T>) => Promise<[T, number]>} */
async function withCpuTime(work) {
  const before = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(before);
  return [result, (user + system) / 1000];
}

/**
 * LiteRT.js: MediaPipe's pretrained selfie segmenter, whose 42 shaders the driver has never seen.
 * @type {Workload}
 */
export async function model(_, { scale }) {
  const modules = fileURLToPath(new URL('../node_modules', import.meta.url));
  // Otherwise V8 optimises the WebAssembly in the background, and that counts as CPU time.
  v8.setFlagsFromString('--liftoff-only');
  // LiteRT.js loads its Emscripten module as a worker would.
  const importScripts = (/** @type {string} */ file) => {
    const load = new Function('require', '__filename', '__dirname', `${readFileSync(file)}; return ModuleFactory`);
    Object.assign(globalThis, { ModuleFactory: load(createRequire(file), file, dirname(file)) });
  };
  Object.assign(globalThis, { importScripts });
  const { loadLiteRt, loadAndCompile, Tensor } = await library('@litertjs/core');
  await loadLiteRt(`${modules}/@litertjs/core/wasm/`);
  const file = new Uint8Array(readFileSync(`${modules}/@mediapipe/selfie_segmentation/selfie_segmentation.tflite`));

  // A head and shoulders in front of a wall.
  const picture = new Float32Array(256 * 256 * 3).map((_, i) => {
    const [x, y] = [Math.floor(i / 3) % 256, Math.floor(i / 768)];
    if (Math.hypot(x - 128, (y - 100) * 0.8) < 42) return [0.85, 0.62, 0.5][i % 3];
    return Math.hypot((x - 128) * 0.9, y - 256) < 105 ? [0.1, 0.15, 0.4][i % 3] : 0.9 - y / 1500;
  });
  /** @type {(segmenter: any) => Promise<Float32Array>} */
  const segment = async (segmenter) => {
    const [mask] = await segmenter.run([new Tensor(picture, [1, 256, 256, 3])]);
    return (await mask.data()).slice();
  };

  const expected = await segment(await loadAndCompile(file, { accelerator: 'wasm' }));
  const [[segmenter, actual], first] = await withCpuTime(async () => {
    const segmenter = await loadAndCompile(file, { accelerator: 'webgpu' });
    return [segmenter, await segment(segmenter)];
  });
  assert.ok(segmenter.isFullyAccelerated);
  assert.ok(expected.some((value) => value > 0.1));
  assert.ok(expected.every((value, i) => Math.abs(actual[i] - value) < 1e-3));
  const warm = await sample(5 * scale, async () => ({
    'later result, CPU ms': (await withCpuTime(() => segment(segmenter)))[1],
  }));
  return { 'first result, CPU ms': first, ...warm };
}

/**
 * three.js: 2,000 lit, turning boxes of 20 materials, drawn into a render target of 256 x 256.
 * @type {Workload}
 */
export async function three(device, { scale }) {
  // The renderer wants a frame loop and a canvas, though this draws with neither.
  Object.assign(globalThis, { requestAnimationFrame: () => 0, cancelAnimationFrame: () => {} });
  const canvas = { width: 256, height: 256, style: {}, getContext: () => ({ configure() {} }) };
  const THREE = await library('three/webgpu');
  const renderer = new THREE.WebGPURenderer({ canvas, device });
  await renderer.init();
  assert.ok(renderer.backend.isWebGPUBackend);

  const count = 2000 * scale;
  const side = Math.ceil(Math.sqrt(count));
  const geometry = new THREE.BoxGeometry(0.6, 0.6, 0.6);
  const materials = Array.from(
    { length: 20 },
    (_, i) => new THREE.MeshStandardMaterial({ color: new THREE.Color().setHSL(i / 20, 0.8, 0.5) }),
  );
  const scene = new THREE.Scene();
  const meshes = Array.from({ length: count }, (_, i) => {
    const mesh = new THREE.Mesh(geometry, materials[i % materials.length]);
    mesh.position.set((i % side) + 0.5, Math.floor(i / side) + 0.5, -5);
    scene.add(mesh);
    return mesh;
  });
  scene.add(new THREE.AmbientLight(0xffffff, 1), new THREE.DirectionalLight(0xffffff, 2));
  const camera = new THREE.OrthographicCamera(0, side, side, 0, 1, 10);
  const target = new THREE.RenderTarget(256, 256);
  renderer.setRenderTarget(target);

  const frame = () =>
    timeWork(device, () => {
      for (const mesh of meshes) mesh.rotation.x += 0.05;
      renderer.render(scene, camera);
    });
  const first = await frame();
  const figures = await sample(9, frame);

  /** @type {Uint8Array} */
  const pixels = await renderer.readRenderTargetPixelsAsync(target, 0, 0, 256, 256);
  const covered = pixels.filter((value, i) => i % 4 === 3 && value === 255).length / 256 ** 2;
  const { x: angle } = meshes[0].rotation;
  const expected = (count * 0.36 * (Math.abs(Math.sin(angle)) + Math.abs(Math.cos(angle)))) / side ** 2;
  assert.ok(Math.abs(covered - expected) < 0.03, `the boxes cover ${covered} of the picture, not ${expected}`);
  return { 'first frame, ms': first['until done, ms'], ...figures };
}
