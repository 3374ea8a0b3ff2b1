// Every workload, by name. Each uses standard WebGPU only, checks its own result, and gives figures in which lower is
// better.
import * as compute from './compute.mjs';
import * as libraries from './libraries.mjs';
import * as render from './render.mjs';

/** @type {Record<string, import('./common.mjs').Workload>} */
export const workloads = { ...compute, ...render, ...libraries };

/** These run without the driver's cache of compiled shaders. */
export const COLD_WORKLOADS = ['model'];

/** These mean nothing on a GPU that executes nothing. */
export const EXECUTION_WORKLOADS = ['matmul', 'waiting', ...Object.keys(libraries)];
