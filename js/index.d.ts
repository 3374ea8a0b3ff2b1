// The public surface of `navigator-gpu` beyond the WebGPU standard.
/// <reference lib="dom" />
import '#standard-types'; // package.json picks one of types/ by the version of TypeScript.

/**
 * What a browser decides for its user, the host program decides here. Every string, number and boolean
 * option also reads an environment variable (`watchdogMs`: NAVIGATOR_GPU_WATCHDOG_MS), so unmodified
 * scripts can be steered. An option given in code wins over the environment, which wins over the preset.
 * An unknown option or a bad value is a TypeError that names it and lists the choices.
 */
export interface Options {
  /**
   * 'trusted' (default): the defaults below.
   * 'untrusted': a sandboxed GPU process, masked identifiers, tiered limits, a 10 s watchdog, a 2 GiB budget,
   * 100 µs timestamps, 2 losses in 120 s, and a random cache partition.
   */
  preset?: 'trusted' | 'untrusted';
  /** false: requestAdapter() gives null, as under a permissions policy. Default true. */
  enabled?: boolean;
  /** Only adapters whose name contains this, in any letter case. */
  adapter?: string;
  /**
   * Only the adapter at this position, from 0, in what listAdapters() gives under the other options. It tells identical
   * GPUs apart.
   */
  adapterIndex?: number;
  /**
   * The software driver inside the package, on linux-x64. It is offered when the system has no usable driver (for
   * forceFallbackAdapter: no software one), or when `adapter` names it ('swiftshader'), so that a program can have the
   * same pixels on every machine. Options that rule out the system's adapters still give null. Default true.
   */
  embeddedDriver?: boolean;
  /** Adapters never to offer, on top of the built-in list. Every field given must match. */
  blocklist?: { vendor?: string; architecture?: string; name?: string; driverBelow?: string }[];
  /**
   * 'full' (default). 'masked': vendor and architecture only. 'none': all four strings empty.
   * vendor, architecture and device are lower-case ASCII words joined by single hyphens, or ''.
   */
  identifiers?: 'full' | 'masked' | 'none';
  /**
   * Asked when adapter.requestAdapterInfo(hints) names masked fields that have a value. Yes unmasks them for all
   * later adapters of this GPU object; no, or no callback, rejects with NotAllowedError. Never asked under 'none'.
   */
  allowUnmask?: (fields: string[]) => boolean | Promise<boolean>;
  /**
   * 'native' (default): the driver's own. 'tiered': the best of at most 32 fixed sets of limits and features that the
   * driver meets. 'minimum': the standard's defaults and no optional feature, to prove a program portable.
   */
  limits?: 'native' | 'tiered' | 'minimum';
  /** Optional features to withhold. */
  hideFeatures?: string[];
  /**
   * 'process': the driver and the shader compiler run in a sandboxed child process. Default 'none'; 'process' under
   * 'untrusted'. Where no child can be started, the preset warns and does without, but setting this gives no adapter.
   */
  isolation?: 'none' | 'process';
  /** false: the GPU process is not confined, for a driver that does not work in the sandbox. Default true. */
  sandbox?: boolean;
  /**
   * Lose the device (reason 'unknown') when one submission runs longer. Default 0: never. With `isolation: 'process'`
   * it kills the process, and also times each compilation.
   */
  watchdogMs?: number;
  /** Bytes of buffers and textures, over all devices of this GPU object, past which creation is a GPUOutOfMemoryError. */
  memoryBudget?: number;
  /** Round timestamp queries down to a multiple of this. Default 0: exact. */
  timestampStepNs?: number;
  /** After `count` losses not caused by destroy() within `withinMs`, requestAdapter() gives null until they age out. */
  lossLimit?: { count: number; withinMs: number };
  /** Mixed into every shader, so that no cache, the driver's included, is shared between partitions. */
  cachePartition?: string;
  /** Checks that cost time, for development and tests. `true` (in the environment, 1) is all of them. Default none. */
  diagnostics?: boolean | Diagnostic[];
  /** Writes a Chrome trace (JSON) of calls, compiles, submissions and the GPU time of each pass to this file. */
  trace?: string;
  /** Receives what a browser prints to its console: uncaptured errors, why there is no adapter. Default: stderr, with repeats capped. */
  onWarning?: (message: string) => void;
}

export type Diagnostic = 'stacks' | 'bounds' | 'races' | 'print' | 'leaks';

export interface Finding {
  kind: 'bounds' | 'race' | 'print' | 'leak' | 'loop-limit';
  /** Whole, as it is also passed to onWarning. */
  message: string;
  /** Of the shader module, or of the leaked object. */
  label: string;
  /** In the shader, from 1. 0 for a leak. */
  line: number;
  column: number;
  /** How often it happened there. */
  count: number;
}

/** A new, independent GPU object. A string array is read as the flags of the npm package `webgpu`. */
export function create(options?: Options | string[]): GPU;
/** The default GPU object. Loading the package opens no driver; the first requestAdapter() does. */
export const gpu: GPU;
/** GPUBufferUsage, GPUDevice, GPUValidationError and every other WebGPU global, by name. */
export const globals: Record<string, unknown>;
/** Defines navigator.gpu and the globals. `navigator-gpu/register` is this call with no options. */
export function install(options?: Options): GPU;

/** Every adapter that the options allow, best first. */
export function listAdapters(gpu?: GPU): Promise<GPUAdapter[]>;
/** A real loss on demand: reason 'unknown', mapped buffers stay mapped, earlier adapters expire, lossLimit counts it. */
export function loseDevice(device: GPUDevice, message?: string): void;
/** Kills the process of a GPU object that has `isolation: 'process'`, as a driver's crash would. */
export function crashGpuProcess(gpu?: GPU): void;
/** Adapters handed out so far now give devices that start out lost. */
export function expireAdapters(gpu?: GPU): void;
/** Bytes held by live buffers and textures, and bytes taken from the driver. */
export function memoryUsage(device: GPUDevice): { buffers: number; textures: number; reserved: number };
/** Waits for the work submitted so far, and gives what was found since the last call. */
export function findings(device: GPUDevice): Promise<Finding[]>;

declare global {
  interface GPUAdapter {
    /**
     * The older spelling of `info`. Naming masked fields in `unmaskHints` asks the host's `allowUnmask` for them.
     * @deprecated Read `info`, unless you mean to ask.
     */
    requestAdapterInfo(unmaskHints?: Iterable<string>): Promise<GPUAdapterInfo>;
    /** @deprecated Read `info.isFallbackAdapter`. */
    readonly isFallbackAdapter: boolean;
  }
}
