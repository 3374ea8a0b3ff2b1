// GPUQueue.
'use strict';

const { allBytes, wordsOf } = require('./bytes.js');
const { commands } = require('./generated.js');
const { observers } = require('./hooks.js');

/** @typedef {import('./stream.js').Handle} Handle */

const queueSteps = {
  /** @param {Handle} self @param {Handle[]} commandBuffers */
  submit(self, commandBuffers) {
    commands.GPUQueue.submit(self, commandBuffers);
    for (const commandBuffer of commandBuffers) commandBuffer.spend();
    self.stream.flush();
    self.stream.wordsSinceSubmit = 0;
    if (self.stream.device.state.awaitsReports) queueSteps.onSubmittedWorkDone(self);
    if (observers.submitted.size > 0) for (const observer of observers.submitted) observer();
  },

  /** @param {Handle} self */
  onSubmittedWorkDone: (self) =>
    new Promise((resolve) => {
      self.stream.request(
        (request) => commands.GPUQueue.onSubmittedWorkDone(self, request),
        () => resolve(undefined),
        true,
      );
    }),

  /** @param {Handle} self @param {Handle} buffer @param {number} bufferOffset @param {ArrayBufferView} data @param {number} offset @param {number | undefined} size */
  writeBuffer: (self, buffer, bufferOffset, data, offset, size) =>
    commands.GPUQueue.writeBuffer(self, buffer, bufferOffset, wordsOf('GPUQueue.writeBuffer', data, offset, size)),

  /** @param {Handle} self @param {object} destination @param {ArrayBufferView} data @param {object} layout @param {object} size */
  writeTexture: (self, destination, data, layout, size) =>
    commands.GPUQueue.writeTexture(self, destination, allBytes(data), layout, size),
};

module.exports = { queueSteps };
