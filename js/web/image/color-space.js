'use strict';
// Conversion between sRGB and Display P3, as CSS Color 4 defines them. Values outside [0, 1] pass through.

/** @type {readonly PredefinedColorSpace[]} */
const colorSpaces = ['srgb', 'display-p3'];

/** Row-major matrices from the linear values of the other space to those of the named one. */
const matrixTo = {
  srgb: [
    1.2249401762805598, -0.2249401762805598, 0, -0.042056954709688, 1.042056954709688, 0, -0.019637554590334,
    -0.078636045550632, 1.098273600140966,
  ],
  'display-p3': [
    0.8224619687143623, 0.1775380312856377, 0, 0.0331941988509616, 0.9668058011490384, 0, 0.01708263072112,
    0.0723974406639635, 0.9105199286149165,
  ],
};

/** Both spaces have this transfer function, mirrored for negative values. @param {number} value */
function toLinear(value) {
  const size = Math.abs(value);
  return size <= 0.04045 ? value / 12.92 : Math.sign(value) * ((size + 0.055) / 1.055) ** 2.4;
}

/** @param {number} value */
function fromLinear(value) {
  const size = Math.abs(value);
  return size <= 0.0031308 ? value * 12.92 : Math.sign(value) * (1.055 * size ** (1 / 2.4) - 0.055);
}

/**
 * Converts unpremultiplied RGBA values in place, from the other colour space.
 * @param {Float64Array} values @param {PredefinedColorSpace} colorSpace
 */
function convertColorsTo(values, colorSpace) {
  const matrix = matrixTo[colorSpace];
  for (let i = 0; i < values.length; i += 4) {
    const r = toLinear(values[i]);
    const g = toLinear(values[i + 1]);
    const b = toLinear(values[i + 2]);
    for (let c = 0; c < 3; c++) {
      values[i + c] = fromLinear(matrix[3 * c] * r + matrix[3 * c + 1] * g + matrix[3 * c + 2] * b);
    }
  }
}

module.exports = { colorSpaces, convertColorsTo };
