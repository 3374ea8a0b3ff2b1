#!/usr/bin/env node
// Holds the layout that docs/architecture.md describes: which layer may use which, in C++ and in JS.
//   scripts/check-layers.mjs [ROOT]
//
// Also: only core/platform knows the operating system, JS has no cycle, and no folder is too full to take in.
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import ts from 'typescript';

const MAX_FILES_IN_FOLDER = 30;

/** What each layer of C++ may include, beside itself. @type {Record<string, string[]>} */
const CPP_LAYERS = {
  base: [],
  platform: ['base'],
  wgsl: ['base'],
  loop: ['base', 'platform'],
  model: ['base', 'platform'],
  policy: ['base', 'platform', 'model', 'wgsl'],
  protocol: ['base', 'model', 'policy'],
  vulkan: ['base', 'platform', 'model'],
  gpu: ['base', 'platform', 'wgsl', 'loop', 'model', 'policy', 'protocol', 'vulkan'],
  remote: ['base', 'platform', 'loop', 'model', 'policy', 'protocol', 'gpu'],
  binding: ['base', 'platform', 'wgsl', 'loop', 'model', 'policy', 'protocol', 'gpu', 'remote'],
};

/** Who may include each library. Any other header with an extension is the system's. @type {[RegExp, string[]][]} */
const LIBRARIES = [
  [/^fmt\//, Object.keys(CPP_LAYERS)],
  [/^xxhash\.h$/, ['base']],
  [/^spirv\//, ['wgsl', 'vulkan']],
  [/^vulkan\//, ['vulkan']],
  [/^uv\.h$/, ['loop']],
  [/^(napi|node_api)\.h$/, ['binding']],
];
const SYSTEM_TEST = /^\s*#\s*(?:el)?if.*\b(_WIN32|__linux__|__APPLE__|__GLIBC__|__unix__)\b/gm;

/** Each may use those before it. '' is the package's entry files, which lie in js/ itself. */
const JS_LAYERS = ['generated', 'api', 'host', 'web', '', 'page', 'cli'];

const root = process.argv[2] ?? '.';
/** @type {string[]} */
const problems = [];

/** @param {string} folder @returns {string[]} */
function filesUnder(folder) {
  const entries = readdirSync(join(root, folder), { withFileTypes: true });
  const count = entries.filter((entry) => entry.isFile()).length;
  if (count > MAX_FILES_IN_FOLDER)
    problems.push(`${folder} has ${count} files, and ${MAX_FILES_IN_FOLDER} is the limit.`);
  return entries.flatMap((entry) =>
    entry.isDirectory() ? filesUnder(`${folder}/${entry.name}`) : [`${folder}/${entry.name}`],
  );
}

/** @param {string} file */
const cppLayerOf = (file) => file.replace(/^core\//, '').split('/')[0];

/** @param {string} file @param {string[]} files */
function checkCpp(file, files) {
  const layer = cppLayerOf(file);
  if (!(layer in CPP_LAYERS)) return void problems.push(`${file} is in no layer.`);
  const text = readFileSync(join(root, file), 'utf8');
  for (const [, bracket, header] of text.matchAll(/^\s*#\s*include\s*([<"])([^>"]+)/gm)) {
    const sibling = posix.join(posix.dirname(file), header);
    const used = cppLayerOf(bracket === '"' && files.includes(sibling) ? sibling : header);
    const library = LIBRARIES.find(
      ([pattern]) => bracket === '<' && pattern.test(header) && !files.includes(`core/${header}`),
    );
    if (library) {
      if (!library[1].includes(layer)) problems.push(`${file} includes ${header}, which ${layer} may not use.`);
    } else if (used in CPP_LAYERS) {
      if (used !== layer && !CPP_LAYERS[layer].includes(used)) {
        problems.push(`${file} includes ${header}, but ${layer} may not use ${used}.`);
      }
    } else if (header.includes('.') && layer !== 'platform') {
      problems.push(`${file} includes the system's ${header}, which only platform may.`);
    }
  }
  if (layer === 'platform') return;
  for (const [, macro] of text.matchAll(SYSTEM_TEST)) problems.push(`${file} tests ${macro}, which only platform may.`);
}

/** @param {string} file */
const jsLayerOf = (file) => file.split('/').slice(1, -1)[0] ?? '';

/** @param {string} file @param {string[]} files @returns {string[]} The files that it loads. */
function checkJs(file, files) {
  const layer = JS_LAYERS.indexOf(jsLayerOf(file));
  if (layer < 0) problems.push(`${file} is in no layer.`);
  const text = readFileSync(join(root, file), 'utf8');
  /** @param {string[]} specifiers */
  const resolve = (specifiers) =>
    specifiers
      .filter((specifier) => specifier.startsWith('.'))
      .map((specifier) => posix.join(posix.dirname(file), specifier))
      .map((path) => [path, `${path}.js`, posix.join(path, 'index.js')].find((one) => files.includes(one)) ?? path)
      .filter((path) => path.startsWith('js/'));
  const loaded = resolve(ts.preProcessFile(text, true, true).importedFiles.map(({ fileName }) => fileName));
  // Types count for the direction, and not for cycles. index.d.ts declares the public ones for every layer.
  const types = resolve([...text.matchAll(/\bimport\('([^']+)'\)/g)].map(([, specifier]) => specifier));
  for (const used of new Set([...loaded, ...types.filter((path) => path !== 'js/index.js')])) {
    if (JS_LAYERS.indexOf(jsLayerOf(used)) > layer) problems.push(`${file} uses ${used}, which is in a layer above.`);
  }
  return loaded;
}

/** @param {Map<string, string[]>} graph */
function checkCycles(graph) {
  const done = new Set();
  /** @param {string} file @param {string[]} path */
  const visit = (file, path) => {
    if (path.includes(file)) problems.push(`A cycle: ${[...path.slice(path.indexOf(file)), file].join(' -> ')}.`);
    if (path.includes(file) || done.has(file)) return;
    for (const used of graph.get(file) ?? []) visit(used, [...path, file]);
    done.add(file);
  };
  for (const file of graph.keys()) visit(file, []);
}

const files = ['core', 'binding', 'js'].flatMap(filesUnder);
for (const file of files.filter((name) => /\.(h|cpp)$/.test(name))) checkCpp(file, files);
const scripts = files.filter((name) => /\.[cm]?js$/.test(name) && jsLayerOf(name) !== 'generated');
checkCycles(new Map(scripts.map((file) => [file, checkJs(file, files)])));

for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
