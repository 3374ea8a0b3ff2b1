// The package's entry for import. It is the same instance as require() gives.
import entry from './index.js';

export const {
  crashGpuProcess,
  create,
  expireAdapters,
  findings,
  globals,
  gpu,
  install,
  listAdapters,
  loseDevice,
  memoryUsage,
} = entry;
export default entry;
