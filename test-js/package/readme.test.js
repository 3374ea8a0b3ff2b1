// The manual's code runs, and what it points to exists.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { ROOT, node } = require('../support/child.js');

const textOf = (file) => fs.readFileSync(path.join(ROOT, file), 'utf8');

test("the README's code prints what its comments say", async () => {
  const blocks = [...textOf('README.md').matchAll(/^```js\n([^]*?)^```/gm)].map((match) => match[1]);
  assert.ok(blocks.length > 0);
  for (const code of blocks) {
    const expected = [...code.matchAll(/console\.log\(.*\); \/\/ (.*\n)/g)].map((match) => match[1]).join('');
    assert.notEqual(expected, '');
    assert.deepEqual(await node(['--input-type=module', '-e', code]), { stdout: expected, stderr: '' });
  }
});

test('links in the manual lead to files', () => {
  const pages = [
    'README.md',
    ...fs
      .readdirSync(path.join(ROOT, 'docs'))
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${name}`),
  ];
  const broken = pages.flatMap((page) =>
    [
      ...textOf(page)
        .replace(/```[^]*?```|`.*?`/g, '')
        .matchAll(/(?:\]\(|^\[.*\]: )(?!https?:|#)([^)#\s]+)/gm),
    ]
      .filter(([, target]) => !fs.existsSync(path.join(ROOT, path.dirname(page), target)))
      .map(([, target]) => `${page}: ${target}`),
  );
  assert.deepEqual(broken, []);
});
