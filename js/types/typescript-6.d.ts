// What the DOM library of TypeScript 6.0 and 7.0 leaves out of the standard.

type Flags<Name extends string> = Readonly<Record<Name, number>>;
type Copy = 'COPY_SRC' | 'COPY_DST';

declare global {
  const GPUBufferUsage: Flags<
    Copy | 'MAP_READ' | 'MAP_WRITE' | 'INDEX' | 'VERTEX' | 'UNIFORM' | 'STORAGE' | 'INDIRECT' | 'QUERY_RESOLVE'
  >;
  const GPUColorWrite: Flags<'RED' | 'GREEN' | 'BLUE' | 'ALPHA' | 'ALL'>;
  const GPUMapMode: Flags<'READ' | 'WRITE'>;
  const GPUShaderStage: Flags<'VERTEX' | 'FRAGMENT' | 'COMPUTE'>;
  const GPUTextureUsage: Flags<
    Copy | 'TEXTURE_BINDING' | 'STORAGE_BINDING' | 'RENDER_ATTACHMENT' | 'TRANSIENT_ATTACHMENT'
  >;

  interface HTMLCanvasElement {
    getContext(contextId: 'webgpu'): GPUCanvasContext | null;
  }
  interface OffscreenCanvas {
    getContext(contextId: 'webgpu'): GPUCanvasContext | null;
  }
}

export {};
