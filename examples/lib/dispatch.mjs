// Running a compute pipeline, and reading what it wrote.

/**
 * @param {GPUDevice} device
 * @param {GPUComputePipeline} pipeline
 * @param {GPUBuffer[]} buffers Bindings 0, 1, ... of group 0.
 * @param {number} workgroups
 */
export function dispatch(device, pipeline, buffers, workgroups) {
  const entries = buffers.map((resource, binding) => ({ binding, resource }));
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.dispatchWorkgroups(workgroups);
  pass.end();
  device.queue.submit([encoder.finish()]);
}

/**
 * Rejects when the device is lost first, so what it resolves to is always a real result.
 * @param {GPUDevice} device
 * @param {GPUBuffer} buffer With usage COPY_SRC.
 */
export async function readWords(device, buffer) {
  const copy = device.createBuffer({ size: buffer.size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
  const encoder = device.createCommandEncoder();
  encoder.copyBufferToBuffer(buffer, copy);
  device.queue.submit([encoder.finish()]);
  try {
    await copy.mapAsync(GPUMapMode.READ);
    return new Uint32Array(copy.getMappedRange().slice(0));
  } finally {
    copy.destroy();
  }
}
