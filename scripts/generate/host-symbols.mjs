// platform/host_symbols.h: the functions that the addon may take from the program that loads it.
import { createRequire } from 'node:module';

const LIBUV = ['uv_async_init', 'uv_async_send', 'uv_close', 'uv_ref', 'uv_unref'];

export function cppHostSymbols() {
  /** @type {Record<string, string[]>} As NAPI_VERSION in binding/CMakeLists.txt. */
  const nodeApi = createRequire(import.meta.url)('node-api-headers').symbols.v8;
  const names = [...Object.values(nodeApi).flat(), ...LIBUV];
  return `#pragma once\n\n#define NGPU_HOST_SYMBOLS(X) ${names.map((name) => `X(${name})`).join(' ')}\n`;
}
