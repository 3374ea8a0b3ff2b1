// Where the layers above plug in. js/api requires none of them.
'use strict';

/**
 * The halves of two operations that need to know what an image is. They take and give the objects that programs see.
 * @typedef {object} ExternalImages
 * @property {(device: GPUDevice, source: any, destination: any, size: any) => void} copyExternalImageToTexture
 * @property {(device: GPUDevice, descriptor: any) => GPUExternalTexture} importExternalTexture
 */

/** Every entry point sets both. */
const providers = /** @type {{ loadAddon(): any, externalImages(): ExternalImages }} */ ({});

/** Told of the devices of every GPU object. */
const observers = {
  /** @type {Set<(device: GPUDevice) => void>} */
  deviceCreated: new Set(),
  /** For errors whose event was not cancelled. @type {Set<(error: any, device: GPUDevice) => void>} */
  uncapturedError: new Set(),
  /** For each occurrence of what a diagnostic finds. @type {Set<(finding: any, device: GPUDevice) => void>} */
  finding: new Set(),
  /** For each piece of work that the core has timed. @type {Set<(span: any, device: GPUDevice) => void>} */
  span: new Set(),
  /** @type {Set<() => void>} */
  submitted: new Set(),
};

module.exports = { observers, providers };
