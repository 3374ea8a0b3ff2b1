// For preloaded modules: watches a method of the WebGPU classes, without loading the package before the program does.
'use strict';

const Module = require('node:module');

const waiting = [];
const load = Module._load;
Module._load = function (...args) {
  const loaded = Reflect.apply(load, this, args);
  if (waiting.length > 0 && /index\.js$|navigator-gpu|\/$|^\//.test(args[0]) && loaded?.globals?.GPUDevice) {
    for (const wrap of waiting.splice(0)) wrap(loaded.globals);
  }
  return loaded;
};

// Calls `listener(result, args, receiver)` after each call that returns. A proxy keeps the method's name and length.
function observeCalls(className, method, listener) {
  waiting.push((globals) => {
    const { prototype } = globals[className];
    prototype[method] = new Proxy(prototype[method], {
      apply(target, receiver, args) {
        const result = Reflect.apply(target, receiver, args);
        listener(result, args, receiver);
        return result;
      },
    });
  });
}

module.exports = { observeCalls };
