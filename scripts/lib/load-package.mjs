// Loads any WebGPU package that exports `create` and `globals`, so that the same tools measure ours and a rival.
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

/** @param {string} path A file, or the folder of a package. */
export const importPath = (path) => import(pathToFileURL(createRequire(import.meta.url).resolve(resolve(path))).href);

/**
 * Defines navigator.gpu and the WebGPU globals from the package in a folder.
 * @param {string} folder
 * @returns {Promise<GPU>}
 */
export async function installPackage(folder) {
  const loaded = await importPath(folder);
  const { create, globals } = loaded.create ? loaded : loaded.default;
  const gpu = create([]);
  Object.assign(globalThis, globals, { self: globalThis });
  if (!globalThis.navigator) Object.assign(globalThis, { navigator: {} });
  Object.defineProperty(navigator, 'gpu', { value: gpu, configurable: true });
  return gpu;
}
