// The official WebGPU IDL and this project's stream.idl, parsed and indexed by name.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { parse } from 'webidl2';

const official = readFileSync(createRequire(import.meta.url).resolve('@webref/idl/webgpu.idl'), 'utf8');
const own = readFileSync(new URL('stream.idl', import.meta.url), 'utf8');

/** @type {any[]} */
export const definitions = [...parse(official), ...parse(own)];

/** @param {string} type */
export const ofType = (type) => definitions.filter((definition) => definition.type === type && !definition.partial);

/** @param {string} name */
export const named = (name) => definitions.find((definition) => definition.name === name && !definition.partial);

/** GPUTextureFormat is TextureFormat in C++. @param {string} name */
export const shortName = (name) => name.replace(/^GPU(?=.)/, '');

/** 'depth24plus-stencil8' is Depth24plusStencil8, '2d-array' is D2Array, MAP_READ is MapRead. @param {string} text */
export const pascalCase = (text) =>
  text
    .toLowerCase()
    .replace(/^(\d)d/, 'd$1')
    .replace(/(\d)-(?=\d+(-|$))/g, '$1_')
    .replace(/(?:^|-|_(?=[a-z]))(.)/g, (_, letter) => letter.toUpperCase());
