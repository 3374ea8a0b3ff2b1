// CDN addresses served from node_modules, and --allow-net against a server on the loopback.
'use strict';

const assert = require('node:assert/strict');
const { createHash } = require('node:crypto');
const { once } = require('node:events');
const http = require('node:http');
const { test } = require('node:test');
const { parsePackageAddress } = require('../../js/page/network/cdn.js');
const { foldersAbove } = require('../../js/page/network/site.js');
const { command, pageOf, runPage } = require('./support.js');

test('the folders above a page end at the root of its drive or share', () => {
  const above = (url) => foldersAbove(new URL(url)).map(String);
  assert.deepEqual(above('file:///C:/a/b.html?x'), ['file:///C:/a/', 'file:///C:/']);
  assert.deepEqual(above('file://server/share/b.html'), ['file://server/share/', 'file://server/']);
});

test('an address names a package only on a CDN for npm, and never a folder outside it', () => {
  for (const address of [
    'https://unpkg.com.example.invalid/lib',
    'https://cdn.jsdelivr.net/gh/user/lib/a.js',
    'https://esm.sh/gh/user/lib',
    'https://unpkg.com/..%2f..%2fsecret',
    'https://unpkg.com/.bin/tool',
  ]) {
    assert.equal(parsePackageAddress(new URL(address)), null, address);
  }
});

const library = {
  'node_modules/@a/lib/package.json': JSON.stringify({
    version: '1.2.3',
    unpkg: 'umd.js',
    exports: { '.': { node: './node.js', import: './src/main.js' }, './extras/*': './src/extra-*.js' },
  }),
  'node_modules/@a/lib/umd.js': "var fromClassic = 'umd';",
  'node_modules/@a/lib/style.css': 'canvas { width: 77px }',
  'node_modules/@a/lib/src/main.js': "export { default } from './name';",
  'node_modules/@a/lib/src/name.js': "export default 'main';",
  'node_modules/@a/lib/src/extra-one.js': "export default 'one';",
};

test('the addresses of CDNs are served from node_modules', async (t) => {
  const head = `<script src="//unpkg.com/@a/lib@^1.2"></script>
    <link rel=stylesheet href="https://cdn.jsdelivr.net/npm/@a/lib@1/style.min.css">
    <script type=importmap>{"imports": {"lib/": "https://unpkg.com/@a/lib@1.2.3/src/"}}</script>`;
  const script = `paint(0);
    const modules = await Promise.all([
      'lib/main.js',
      'https://esm.sh/@a/lib@latest?bundle',
      'https://cdn.jsdelivr.net/npm/@a/lib/+esm',
      'https://cdn.skypack.dev/@a/lib@2.0.0',
      'https://esm.sh/v135/@a/lib@1.2/extras/one',
    ].map((name) => import(name)));
    const missing = await fetch('https://unpkg.com/@a/lib/gone.txt');
    console.log(fromClassic, canvas.clientWidth, new Set(modules).size, modules[0].default, modules[4].default, missing.status);`;
  const { lines, stderr } = await runPage(t, { 'site/a.html': pageOf(script, head), ...library });
  assert.deepEqual(lines, ['umd 77 2 main one 404']);
  assert.deepEqual(stderr.match(/asks for \S+, and gets [\d.]+/g), ['asks for @a/lib@2.0.0, and gets 1.2.3']);
});

test('a package that is not installed gives the command that installs it', async (t) => {
  const page = '<script type=module>import "https://unpkg.com/not-installed@^2.1/a.js"</script>';
  const { status, stderr } = await command(t, ['run', 'a.html'], { 'a.html': page });
  assert.equal(status, 1);
  assert.match(stderr, /npm install "not-installed@\^2\.1"/);
});

// Serves `files`, echoes at /echo, redirects /old, and greets a WebSocket that it then leaves open.
async function serve(t, files) {
  const requests = [];
  const server = http.createServer(async (request, response) => {
    const { url, method, headers } = request;
    requests.push(url);
    if (url === '/echo') return response.end(`${method} ${headers['x-word']} ${(await request.toArray()).join('')}`);
    if (url === '/old') return response.writeHead(302, { location: '/app/' }).end();
    return response.writeHead(url in files ? 200 : 404).end(files[url]);
  });
  server.on('upgrade', ({ headers }, socket) => {
    const key = `${headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`;
    const accept = `Sec-WebSocket-Accept: ${createHash('sha1').update(key).digest('base64')}`;
    const head = `HTTP/1.1 101 Switching\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n${accept}\r\n\r\n`;
    socket
      .on('error', () => {})
      .on('end', () => socket.destroy())
      .resume()
      .write(`${head}\x81\x02hi`, 'latin1');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close());
  return { origin: `http://127.0.0.1:${server.address().port}`, requests };
}

test('with --allow-net, a page may be an address', async (t) => {
  const script = `
    const { default: red } = await import('./red.ts');
    const post = await fetch('/echo', { method: 'POST', headers: { 'x-word': 'a' }, body: 'b' });
    const put = new XMLHttpRequest();
    put.open('put', '/echo', false);
    put.setRequestHeader('x-word', 'c');
    put.send('d');
    const message = await new Promise((resolve) => (new WebSocket('ws://' + location.host).onmessage = resolve));
    console.log([await post.text(), put.responseText, message.data, canvas.clientWidth, (await fetch('gone')).status].join());
    paint(red);`;
  const { origin } = await serve(t, {
    '/app/': pageOf(script, '<link rel=stylesheet href=a.css>'),
    '/app/a.css': 'canvas { width: 9px }',
    '/app/red.ts': 'export default 42;',
  });
  const { status, stdout, stderr, picture } = await command(t, ['run', `${origin}/old`, '--allow-net']);
  assert.equal(status, 0, stderr);
  assert.match(stdout, /^POST a b,PUT c d,hi,9,404\n/);
  assert.deepEqual(picture().at(0, 0), [42, 0, 0, 255]);

  const missing = await command(t, ['run', `${origin}/gone`, '--allow-net']);
  assert.equal(missing.status, 1);
  assert.match(missing.stderr, /gone: The server answered 404/);
});

test('without --allow-net, nothing of a page reaches the network', async (t) => {
  const { origin, requests } = await serve(t, {});
  const head = `<link rel=stylesheet href=${origin}/a onerror="console.log('sheet')"><img src=${origin}/b>
    <script async src=${origin}/c></script><iframe src=${origin}/d></iframe><style>@import "${origin}/e";</style>`;
  const script = `paint(canvas.clientWidth);
    const xhr = new XMLHttpRequest();
    xhr.open('GET', '${origin}/f', false);
    const attempts = [() => xhr.send(), () => fetch('${origin}/g'), () => import('${origin}/h'), () => new WebSocket('${origin}')];
    for (const attempt of attempts) await (async () => attempt())().catch((error) => console.log(error.name));`;
  const { lines } = await runPage(t, { 'a.html': pageOf(script, head) });
  assert.deepEqual(lines.sort(), ['NetworkError', 'ReferenceError', 'TypeError', 'TypeError', 'sheet']);
  assert.deepEqual(requests, []);
});
