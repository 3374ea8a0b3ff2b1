// The video element of `navigator-gpu/web`, in real time.
'use strict';

const { assertNear, upload } = require('./support.js');
const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const path = require('node:path');
const { test } = require('node:test');
const { pathToFileURL } = require('node:url');
const { ROOT, node, temporaryFolder } = require('../support/child.js');
const { ffmpeg, rampVideo } = require('../support/video.js');

const long = { skip: !process.env.NAVIGATOR_GPU_LONG_TESTS && 'NAVIGATOR_GPU_LONG_TESTS is not set' };
const ramp = rampVideo();
const urlOf = (bytes) => URL.createObjectURL(new Blob([bytes]));

async function load(t, src) {
  const video = Object.assign(document.createElement('video'), { src });
  t.after(() => video.removeAttribute('src'));
  await new Promise((resolve) => Object.assign(video, { onloadeddata: resolve, onerror: resolve }));
  return video;
}

function colorOf(source, x = 0, y = 0) {
  const context = new OffscreenCanvas(1, 1).getContext('2d');
  context.drawImage(source, -x, -y);
  return [...context.getImageData(0, 0, 1, 1).data];
}

test('seeking shows the frame for the time, and the last of several seeks counts', async (t) => {
  const video = await load(t, urlOf(ramp));
  assert.deepEqual([video.videoWidth, video.videoHeight, video.duration, video.readyState], [16, 8, 3, 4]);
  for (const [times, frame] of [
    [[0.35], 3],
    [[2.8], 28],
    [[2, 0.1, 1.19], 11],
    [[99], 29],
  ]) {
    for (const time of times) video.currentTime = time;
    assert.equal(video.seeking, true);
    await once(video, 'seeked');
    assertNear(colorOf(video), [frame * 8, 128, 64, 255], 3);
    assert.equal(new VideoFrame(video).timestamp, frame * 100_000);
  }
  assert.deepEqual([video.currentTime, video.ended], [3, true]);
  assert.throws(() => (video.currentTime = NaN), TypeError);
});

test('a video is a source for textures, and an imported one expires with its task', async (t) => {
  const device = await (await navigator.gpu.requestAdapter()).requestDevice();
  t.after(() => device.destroy());
  const video = await load(t, urlOf(ramp));
  assertNear(await upload(device, video, { size: [1, 1], premultipliedAlpha: true }), [0, 128, 64, 255], 3);

  const layout = device.createBindGroupLayout({ entries: [{ binding: 0, visibility: 4, externalTexture: {} }] });
  const resource = device.importExternalTexture({ source: video });
  const group = device.createBindGroup({ layout, entries: [{ binding: 0, resource }] });
  function use() {
    device.pushErrorScope('validation');
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setBindGroup(0, group);
    pass.end();
    device.queue.submit([encoder.finish()]);
    return device.popErrorScope();
  }
  assert.equal(await use(), null);
  await new Promise(setImmediate);
  assert.match((await use()).message, /has expired/);

  device.pushErrorScope('validation');
  device.importExternalTexture({ source: document.createElement('video') });
  assert.match((await device.popErrorScope()).message, /no picture/);
});

test('a video keeps its alpha, its turn and the shape of its pixels', long, async (t) => {
  const folder = temporaryFolder(t);
  const [clear, wide, turned] = ['clear.webm', 'wide.mp4', 'turned.mp4'].map((name) => path.join(folder, name));
  ffmpeg('-f lavfi -i color=red@0.5:16x8:d=0.04,format=yuva420p -c:v libvpx-vp9', clear);
  assertNear(colorOf(await load(t, clear)), [255, 0, 0, 127], 4);

  ffmpeg('-f lavfi -i color=red:8x16:d=0.04,pad=16:16:color=blue,setsar=2', wide);
  // The track header's matrix, set to a quarter turn clockwise.
  const bytes = fs.readFileSync(wide);
  [0, 1, 0, -1, 0].forEach((value, i) => bytes.writeInt32BE(value << 16, bytes.indexOf('tkhd') + 44 + 4 * i));
  fs.writeFileSync(turned, bytes);
  const video = await load(t, turned);
  assert.deepEqual([video.videoWidth, video.videoHeight], [16, 32]);
  assertNear([...colorOf(video, 14, 2), ...colorOf(video, 2, 30)], [255, 0, 0, 255, 0, 0, 255, 255], 6);
});

test('a name is never an option or a protocol, and contents open nothing else', async (t) => {
  const folder = temporaryFolder(t);
  const write = (name, contents) => {
    fs.writeFileSync(path.join(folder, name), contents);
    return pathToFileURL(path.join(folder, name)).href;
  };
  for (const name of ['-i.mp4', 'concat:a|b $(c) %d.mp4']) assert.equal((await load(t, write(name, ramp))).duration, 3);

  let requests = 0;
  const server = http.createServer((_, response) => response.end(ramp, () => requests++)).listen(0, '127.0.0.1');
  t.after(() => server.close());
  await once(server, 'listening');
  write('other.mp4', ramp);
  const address = `http://127.0.0.1:${server.address().port}/a.mp4`;
  for (const contents of [
    'ffconcat version 1.0\nfile other.mp4\n',
    `#EXTM3U\n#EXT-X-TARGETDURATION:3\n#EXTINF:3,\n${address}\n#EXT-X-ENDLIST\n`,
  ]) {
    const video = await load(t, write('list.m3u8', contents));
    assert.equal(video.error.code, 4);
    await assert.rejects(video.play(), { name: 'NotSupportedError', message: /not an MP4, WebM or Ogg file/ });
  }
  assert.equal(requests, 0);
  assert.match((await load(t, path.join(folder, 'none.mp4'))).error.message, /no such file/);
});

test(
  'a playing video holds the process until it ends, and without ffmpeg the error says what to install',
  long,
  async (t) => {
    const cwd = temporaryFolder(t);
    fs.writeFileSync(path.join(cwd, 'ramp.mp4'), ramp);
    const script = `require(${JSON.stringify(path.join(ROOT, 'js/web/index.js'))});
    const [once, endless] = [false, true].map((loop) => Object.assign(document.createElement('video'), { loop }));
    once.src = endless.src = 'ramp.mp4';
    once.playbackRate = 16;
    once.onended = () => console.log('ended at', once.currentTime, once.paused);
    Promise.all([once.play(), endless.play()]).catch((error) => console.log(error.message));`;
    assert.equal((await node(['-e', script], { cwd })).stdout, 'ended at 3 true\n');
    const { stdout } = await node(['-e', script], { cwd, env: { PATH: cwd } });
    assert.match(stdout, /Playing a video needs the program ffprobe, which is not on PATH\. .*ffmpeg/i);
  },
);
