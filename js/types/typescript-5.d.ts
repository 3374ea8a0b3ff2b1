// The standard's types for TypeScript 5, whose DOM library has none. Also the entry where `exports` is not read.
/// <reference types="@webgpu/types" />

export * from '../index.js';
