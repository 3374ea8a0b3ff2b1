// Runs one workload on one package and prints its figures as JSON. It can be run under a profiler.
//   node bench/measure.mjs FOLDER WORKLOAD [SCALE]
import { installPackage } from '../scripts/lib/load-package.mjs';
import { COLD_WORKLOADS, workloads } from './workloads/index.mjs';

const [folder, name, scale = '1'] = process.argv.slice(2);
if (COLD_WORKLOADS.includes(name)) process.env.MESA_SHADER_CACHE_DISABLE = 'true';
const loadedAt = performance.now();
const gpu = await installPackage(folder);
const adapter = await gpu.requestAdapter();
if (!adapter) throw new Error('This package finds no adapter. Dawn needs a newer lavapipe than that of Debian 12.');
const device = await adapter.requestDevice();

device.pushErrorScope('validation');
const figures = await workloads[name](device, { loadedAt, scale: Number(scale) });
const error = await device.popErrorScope();
if (error) throw new Error(error.message);
console.log(JSON.stringify(figures));
process.exit(0);
