// The types of `navigator-gpu/window`. Loading it also defines the globals of `navigator-gpu/web`.
/// <reference lib="dom" />
import './index.js';

export interface WindowOptions {
  /** In pixels. Default 800. */
  width?: number;
  /** In pixels. Default 600. */
  height?: number;
  title?: string;
  /** False copies each picture through the CPU, even where the driver offers a swapchain. Default true. */
  swapchain?: boolean;
}

export interface WindowCanvas extends HTMLCanvasElement {
  /** Closes the window, and sends 'close'. */
  close(): void;
  readonly closed: boolean;
  /** How the last picture reached the window. Null before the first. */
  readonly presentMethod: 'swapchain' | 'copy' | null;
}

/**
 * A canvas that is shown in a window of the desktop. It has a 'webgpu' context, and sends the DOM's pointer, mouse,
 * wheel and keyboard events, and 'resize' and 'close'. requestAnimationFrame() then follows the display.
 */
export function openWindow(options?: WindowOptions): Promise<WindowCanvas>;
