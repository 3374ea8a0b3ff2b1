'use strict';

require('navigator-gpu/web');
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { temporaryFolder } = require('../support/child.js');
const { assertNear, pngOf, valuesOfPng } = require('./support.js');

test('three.js renders a texture from a PNG file', async (t) => {
  const colors = [255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255, 200, 150, 100, 255];
  const file = path.join(temporaryFolder(t), 'quarters.png');
  fs.writeFileSync(file, pngOf(colors, 2));

  const THREE = await import('three/webgpu');
  const renderer = await new THREE.WebGPURenderer().init();
  t.after(() => renderer.dispose());
  assert.ok(renderer.backend.isWebGPUBackend);
  renderer.setSize(8, 8);
  const map = await new THREE.TextureLoader().loadAsync(file);
  Object.assign(map, { colorSpace: THREE.SRGBColorSpace, magFilter: THREE.NearestFilter });
  const quad = new THREE.Mesh(new THREE.PlaneGeometry(2, 2), new THREE.MeshBasicMaterial({ map }));
  renderer.render(new THREE.Scene().add(quad), new THREE.OrthographicCamera(-1, 1, 1, -1, -1, 1));

  const picture = valuesOfPng(Buffer.from(renderer.domElement.toDataURL().split(',')[1], 'base64'));
  const at = (x, y) => picture.slice((y * 8 + x) * 4, (y * 8 + x + 1) * 4);
  assertNear([...at(1, 1), ...at(6, 1), ...at(1, 6), ...at(6, 6)], colors, 1);
});
