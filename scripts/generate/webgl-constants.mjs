// The constants of WebGL's two context interfaces, which glTF loaders read with no context.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { parse } from 'webidl2';

/** @param {string} file @param {string} mixin */
function constantsOf(file, mixin) {
  /** @type {any[]} */
  const definitions = parse(readFileSync(createRequire(import.meta.url).resolve(`@webref/idl/${file}`), 'utf8'));
  /** @type {any[]} */
  const members = definitions.find(({ name }) => name === mixin).members;
  return members.filter(({ type }) => type === 'const').map(({ name, value }) => `  ${name}: ${value.value},\n`);
}

export const jsWebGlConstants = () => `'use strict';

const webGl1 = {\n${constantsOf('webgl1.idl', 'WebGLRenderingContextBase').join('')}};
const webGl2 = {\n  ...webGl1,\n${constantsOf('webgl2.idl', 'WebGL2RenderingContextBase').join('')}};

module.exports = { WebGLRenderingContext: webGl1, WebGL2RenderingContext: webGl2 };
`;
