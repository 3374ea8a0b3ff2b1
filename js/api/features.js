// The checks of optional features that the specification makes TypeErrors, as if their enum values did not exist.
'use strict';

/** @typedef {import('./stream.js').Handle} Handle */

/** @param {Handle} object Any object of the device. @returns {import('./device.js').Device} */
const deviceOf = (object) => object.stream.device.state;

/** @param {Handle} object @param {string} feature @param {string} user What needs it. */
function requireFeature(object, feature, user) {
  const device = deviceOf(object);
  if (device.featureNames.has(feature)) return;
  const remedy = device.adapterFeatures.includes(feature)
    ? `The adapter has it: ask with requestDevice({ requiredFeatures: ['${feature}'] }).`
    : 'The adapter does not have it.';
  throw new TypeError(`${user} needs the feature '${feature}', which this device was not given. ${remedy}`);
}

/** @param {Handle} object @param {string | null | undefined} format */
function requireFormatFeature(object, format) {
  const feature = format && deviceOf(object).lockedFormats.get(format);
  if (feature) requireFeature(object, feature, `The texture format '${format}'`);
}

/** @param {Handle} object */
const isCompatibilityMode = (object) => !deviceOf(object).featureNames.has('core-features-and-limits');

module.exports = { isCompatibilityMode, requireFeature, requireFormatFeature };
