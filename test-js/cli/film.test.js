// `navigator-gpu run`: films out, and videos on the page's clock.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { ffmpeg, rampVideo } = require('../support/video.js');
const { command, pageOf, runPage } = require('./support.js');

const long = { skip: !process.env.NAVIGATOR_GPU_LONG_TESTS && 'NAVIGATOR_GPU_LONG_TESTS is not set' };

const fading = pageOf(`canvas.width = 15; canvas.height = 9;
  requestAnimationFrame(function frame(time) { paint(time / 4, 200, 40); requestAnimationFrame(frame); });`);

for (const [name, size, options = {}] of [
  ['-a b:c%d.mp4', '16x10'],
  ['films/a.webm', '16x10', long],
  ['a.gif', '15x9', long],
]) {
  test(`--out ${name} holds each frame at its time`, options, async (t) => {
    const args = [`--out=${name}`, '--frames', '5', '--fps', '10'];
    const { cwd, stdout } = await runPage(t, { 'index.html': fading }, args);
    assert.equal(stdout, `Saved 5 frames at 10 a second as ${name} (15x9)\n`);
    const file = path.join(cwd, name);
    assert.deepEqual(
      fs.readdirSync(path.dirname(file)).filter((each) => each !== 'index.html'),
      [path.basename(file)],
    );

    const listing = `${ffmpeg('-i', `file:${file}`, '-enc_time_base', '1:1000', '-f', 'framecrc', '-')}`;
    assert.match(listing, new RegExp(`#dimensions 0: ${size}`));
    const times = [...listing.matchAll(/^0, *\d+, *(\d+)/gm)].map(([, time]) => Number(time));
    assert.deepEqual(times, [0, 100, 200, 300, 400]);
    const colors = ffmpeg('-i', `file:${file}`, '-vf', 'format=rgb24,crop=1:1:2:2', '-f', 'rawvideo', '-');
    const expected = [25, 50, 75, 100, 125].flatMap((red) => [red, 200, 40]);
    assert.ok(
      expected.every((value, i) => Math.abs(value - colors[i]) <= 6),
      `${[...colors]}`,
    );
  });
}

test('a run that fails leaves an earlier film as it was, and nothing else', async (t) => {
  const failing = pageOf(`paint(1); setTimeout(() => { throw new Error('Broken'); }, 100);`);
  const { status, cwd } = await command(t, ['run', 'a.html', '--out', 'a.mp4'], { 'a.html': failing, 'a.mp4': 'old' });
  assert.equal(status, 1);
  assert.deepEqual(fs.readdirSync(cwd), ['a.html', 'a.mp4']);
  assert.equal(fs.readFileSync(path.join(cwd, 'a.mp4'), 'utf8'), 'old');
});

test('without ffmpeg, a film is refused before the page runs', async (t) => {
  const files = { 'a.html': '<script>console.log("ran")</script>' };
  const { status, stdout, stderr } = await command(t, ['run', 'a.html', '--out', 'a.gif'], files, { PATH: __dirname });
  assert.deepEqual([status, stdout], [1, '']);
  assert.match(stderr, /Writing a film needs the program ffmpeg, which is not on PATH\. .*ffmpeg/i);
});

test("a video plays and loops on the page's clock, into an external texture", async (t) => {
  const page = pageOf(
    `const { device } = paint;
    const module = device.createShaderModule({ code: \`
      @group(0) @binding(0) var video: texture_external;
      @vertex fn corner(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
        return vec4f(f32(i & 1) * 4 - 1, f32(i >> 1) * 4 - 1, 0, 1);
      }
      @fragment fn color() -> @location(0) vec4f { return textureLoad(video, vec2u()); }\` });
    const targets = [{ format: 'rgba8unorm' }];
    const pipeline = device.createRenderPipeline({ layout: 'auto', vertex: { module }, fragment: { module, targets } });
    const source = document.querySelector('video');
    source.playbackRate = 3.5;
    source.requestVideoFrameCallback(function frame(now, { mediaTime }) {
      console.log(now, source.currentTime.toFixed(2), mediaTime.toFixed(2));
      const entries = [{ binding: 0, resource: device.importExternalTexture({ source }) }];
      const view = canvas.getContext('webgpu').getCurrentTexture();
      const encoder = device.createCommandEncoder();
      const pass = encoder.beginRenderPass({ colorAttachments: [{ view, loadOp: 'clear', storeOp: 'store' }] });
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
      pass.draw(3);
      pass.end();
      device.queue.submit([encoder.finish()]);
      source.requestVideoFrameCallback(frame);
    });`,
    '<video autoplay loop><source src=none.webm><source src=ramp.mp4></video>',
  );
  const files = { 'index.html': page, 'ramp.mp4': rampVideo() };
  const { lines, picture } = await runPage(t, files, ['--fps', '4', '--frames', '5']);
  assert.deepEqual(lines, ['250 0.00 0.00', '500 0.88 0.80', '750 1.75 1.70', '1000 2.63 2.60', '1250 0.50 0.50']);
  const color = picture().at(0, 0);
  assert.ok(
    [40, 128, 64, 255].every((value, i) => Math.abs(value - color[i]) <= 3),
    `${color}`,
  );
});
