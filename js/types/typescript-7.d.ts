// The DOM library of later versions has the whole standard, and @webgpu/types would clash with it.

export {};
