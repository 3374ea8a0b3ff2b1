// Starts one worker for each GPU of this machine, and ends when they all have. With no GPU, it starts one on the CPU.
import { fork } from 'node:child_process';
import { listAdapters } from 'navigator-gpu';

// GPUs come first in the list, so a GPU's position is its adapterIndex. Identical ones cannot be told apart by name.
const gpus = (await listAdapters()).filter(({ info }) => !info.isFallbackAdapter);

for (let index = 0; index < Math.max(gpus.length, 1); index++) {
  const env = { ...process.env, NAVIGATOR_GPU_ADAPTER_INDEX: `${index}` };
  const worker = fork(new URL('./worker.js', import.meta.url), { env });
  console.log(`started worker ${worker.pid} on ${gpus[index]?.info.description ?? 'the CPU'}`);
  worker.on('exit', (status) => status === 0 || (process.exitCode = 1));
  process.once('SIGTERM', () => worker.kill());
}
