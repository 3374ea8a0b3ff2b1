// The examples' pictures, against pixels that are worked out here without matrices or a rasterizer.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { PNG } = require('pngjs');
const { node, temporaryFolder } = require('../support/child.js');

// `shade(x, y)` names the surface at a point of the picture and gives its colour. Pixels near an edge between two
// surfaces are left out. Gives the surfaces that were compared.
async function compare(t, example, size, shade) {
  const file = path.join(temporaryFolder(t), 'picture.png');
  assert.equal((await node([`examples/${example}`, file])).stderr, '');
  const { width, height, data } = PNG.sync.read(fs.readFileSync(file));
  assert.deepEqual([width, height], size);

  const compared = new Set();
  for (let y = 0; y < height; y += 3) {
    for (let x = 0; x < width; x += 3) {
      const { surface, color } = shade(x + 0.5, y + 0.5);
      const around = [-3, 0, 3].flatMap((dx) => [-3, 0, 3].map((dy) => shade(x + 0.5 + dx, y + 0.5 + dy)));
      if (around.some((near) => near.surface !== surface)) continue;
      const actual = [...data.subarray((y * width + x) * 4).subarray(0, 4)];
      const expected = [...color, 1].map((channel) => Math.round(channel * 255));
      const close = expected.every((channel, i) => Math.abs(channel - actual[i]) <= 2);
      assert.ok(close, `${surface} at ${x}, ${y} is ${actual}, not ${expected}`);
      compared.add(surface);
    }
  }
  return [...compared].sort();
}

test('the triangle', async (t) => {
  const surfaces = await compare(t, 'triangle.mjs', [300, 300], (x, y) => {
    const red = (270 - y) / 240;
    const blue = (x - 30) / 240 - red / 2;
    const color = [red, 1 - red - blue, blue];
    return Math.min(...color) > 0 ? { surface: 'triangle', color } : { surface: 'background', color: [0.2, 0.2, 0.2] };
  });
  assert.deepEqual(surfaces, ['background', 'triangle']);
});

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => a.map((_, i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
const along = (from, direction, distance) => from.map((value, i) => value + direction[i] * distance);
const unit = (vector) => along([0, 0, 0], vector, 1 / Math.hypot(...vector));
const toSrgb = (linear) => (linear <= 0.0031308 ? 12.92 * linear : 1.055 * linear ** (1 / 2.4) - 0.055);

function hitBall(from, direction) {
  const offset = along(from, [-1.5, 1, 0], -1);
  const distance = -dot(offset, direction) - Math.sqrt(dot(offset, direction) ** 2 - dot(offset, offset) + 1);
  return { name: 'ball', distance, normal: along(offset, direction, distance), color: [0.9, 0.15, 0.1] };
}

function hitBox(from, direction) {
  const planes = (side) =>
    [1.5, 0.75, 0.5].map((centre, i) => (centre + side * 0.75 * Math.sign(direction[i]) - from[i]) / direction[i]);
  const entries = planes(-1);
  const distance = Math.max(...entries);
  const normal = entries.map((entry, i) => (entry === distance ? -Math.sign(direction[i]) : 0));
  const name = `box ${'xyz'[entries.indexOf(distance)]}`;
  return { name, distance: distance < Math.min(...planes(1)) ? distance : NaN, normal, color: [0.1, 0.35, 0.9] };
}

function hitFloor(from, direction) {
  const distance = -from[1] / direction[1];
  const [x, , z] = along(from, direction, distance);
  const white = (Math.floor(x) + Math.floor(z)) % 2 === 0;
  return {
    name: white ? 'white check' : 'grey check',
    distance: Math.max(Math.abs(x), Math.abs(z)) < 4 ? distance : NaN,
    normal: [0, 1, 0],
    color: [0.8, 0.8, 0.7].map((channel) => channel * (white ? 1 : 0.4)),
  };
}

const nearestHit = (from, direction) =>
  [hitBall, hitBox, hitFloor]
    .map((hit) => hit(from, direction))
    .filter(({ distance }) => distance > 1e-6)
    .sort((a, b) => a.distance - b.distance)[0];

test('the lit, textured, shadowed scene', async (t) => {
  const eye = [3, 5, 9];
  const forward = unit([-3, -5, -9]);
  const right = unit(cross(forward, [0, 1, 0]));
  const up = cross(right, forward);
  const toSun = unit([-2, 3, 1]);
  const perPixel = Math.tan(Math.PI / 10) / 200;

  const surfaces = await compare(t, 'scene.mjs', [640, 400], (x, y) => {
    const direction = unit(along(along(forward, right, (x - 320) * perPixel), up, (200 - y) * perPixel));
    const hit = nearestHit(eye, direction);
    if (!hit) return { surface: 'sky', color: [0.35, 0.55, 0.8].map(toSrgb) };
    const facing = dot(hit.normal, toSun);
    const lit = facing > 0 && !nearestHit(along(eye, direction, hit.distance), toSun);
    const light = 0.2 + (lit ? 0.8 * facing : 0);
    return {
      surface: `${hit.name}, ${lit ? 'lit' : 'dark'}`,
      color: hit.color.map((channel) => toSrgb(channel * light)),
    };
  });
  assert.deepEqual(surfaces, [
    'ball, dark',
    'ball, lit',
    'box x, dark',
    'box y, lit',
    'box z, lit',
    'grey check, dark',
    'grey check, lit',
    'sky',
    'white check, dark',
    'white check, lit',
  ]);
});
