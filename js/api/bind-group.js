// GPUBindGroup, which most programs make, use once and drop.
//
// A finalizer for each would cost more than all the rest of its life. So a new group gives its id back at the end of its
// batch, and JS keeps its descriptor. Only a group that is used after that is made again, this time with a finalizer.
'use strict';

const { commands } = require('./generated.js');

/** @typedef {import('./stream.js').Handle} Handle */

/** @param {Handle} self @param {object} descriptor */
function createBindGroup(self, descriptor) {
  const group = commands.GPUDevice.createBindGroup(self, descriptor);
  group.state = descriptor;
  self.stream.releasedAtFlush.push(group);
  return group;
}

/** The second one is as valid as the first, whose error has been reported. @param {Handle} group */
function restore(group) {
  const { device } = group.stream;
  commands.GPUDevice.pushErrorScope(device, 'validation');
  const lasting = commands.GPUDevice.createBindGroup(device, { ...group.state, label: group.label });
  commands.GPUDevice.discardErrorScope(device);
  group.state = lasting;
  group.id = lasting.id;
}

/** Makes sure that a group has an id for the next command. @param {Handle} encoder @param {Handle | null} group */
function prepareBindGroup({ stream }, group) {
  // If the command itself had to flush, that would take the id away.
  if (stream.committed >= stream.limit) stream.makeRoom();
  if (group?.id === 0 && group.stream === stream) restore(group);
}

module.exports = { createBindGroup, prepareBindGroup };
