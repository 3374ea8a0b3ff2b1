// The encoders' operations that do more in JS than write their command.
'use strict';

const { prepareBindGroup } = require('./bind-group.js');
const { wordsOf } = require('./bytes.js');
const { requireFormatFeature } = require('./features.js');
const { commands } = require('./generated.js');

/** @typedef {import('./stream.js').Handle} Handle */

/** @param {string} name An interface that takes bind groups. */
function bindingSteps(name) {
  const { setBindGroup: writeBindGroup, setImmediates } = commands[name];
  const call = `${name}.setImmediates`;

  /** @param {Handle} self @param {number} index @param {Handle | null} group @param {number[]} offsets */
  function setBindGroup(self, index, group, offsets) {
    prepareBindGroup(self, group);
    writeBindGroup(self, index, group, offsets);
  }

  return {
    setBindGroup,

    /** @param {Handle} self @param {number} index @param {Handle | null} group @param {Uint32Array} data @param {number} start @param {number} count */
    setBindGroupWith5Arguments(self, index, group, data, start, count) {
      if (start + count > data.length) {
        throw new RangeError(
          `${name}.setBindGroup: ${count} offsets from index ${start} are not within the ${data.length} given.`,
        );
      }
      const offsets = new Array(count);
      for (let i = 0; i < count; i++) offsets[i] = data[start + i];
      setBindGroup(self, index, group, offsets);
    },

    /** @param {Handle} self @param {number} rangeOffset @param {ArrayBufferView} data @param {number} offset @param {number | undefined} size */
    setImmediates: (self, rangeOffset, data, offset, size) =>
      setImmediates(self, rangeOffset, wordsOf(call, data, offset, size)),
  };
}

/**
 * For the call that uses an encoder up.
 * @type {(write: Function) => (self: Handle, descriptor?: object) => unknown}
 */
const spending = (write) => (self, descriptor) => {
  const made = write(self, descriptor);
  self.spend();
  return made;
};

/** @param {Handle} self @param {Handle} source @param {Handle} destination @param {number | undefined} size */
const copyBufferToBufferWith3Arguments = (self, source, destination, size) =>
  commands.GPUCommandEncoder.copyBufferToBuffer(self, source, 0, destination, 0, size);

/** @param {Handle} self @param {{ colorFormats: (string | null)[], depthStencilFormat?: string }} descriptor */
function createRenderBundleEncoder(self, descriptor) {
  for (const format of [...descriptor.colorFormats, descriptor.depthStencilFormat]) requireFormatFeature(self, format);
  return commands.GPUDevice.createRenderBundleEncoder(self, descriptor);
}

module.exports = { bindingSteps, copyBufferToBufferWith3Arguments, createRenderBundleEncoder, spending };
