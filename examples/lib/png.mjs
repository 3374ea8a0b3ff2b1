// Saving a texture as a PNG file.
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { PNG } from 'pngjs';

/**
 * @param {GPUDevice} device
 * @param {GPUTexture} texture Of format rgba8unorm or rgba8unorm-srgb, with usage COPY_SRC.
 * @param {string} file
 */
export async function savePng(device, texture, file) {
  const { width, height } = texture;
  const bytesPerRow = Math.ceil((width * 4) / 256) * 256; // Copies need rows padded to 256 bytes.
  const buffer = device.createBuffer({
    size: bytesPerRow * height,
    usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST,
  });
  const encoder = device.createCommandEncoder();
  encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow }, [width, height]);
  device.queue.submit([encoder.finish()]);
  await buffer.mapAsync(GPUMapMode.READ);

  const rows = buffer.getMappedRange();
  const png = new PNG({ width, height });
  for (let y = 0; y < height; y++) png.data.set(new Uint8Array(rows, y * bytesPerRow, width * 4), y * width * 4);
  buffer.destroy();

  await mkdir(dirname(file), { recursive: true });
  await writeFile(file, PNG.sync.write(png));
  console.log(`Wrote ${file}`);
}
